"""Code handed in for the function assignments: those of `tests/solutions`, mixed, varied and spoilt."""

import re
import tomllib
from collections import Counter
from functools import cache

from tests.fairness import Work
from tests.fairness.function_files import handed_in
from tests.solutions import FOLDERS, HERE, VARIANTS
from tests.solutions.definitions import files_of, language_of, needed
from tests.solutions.replacements import faults_of, variations_of

# Percentages of the cases. The large assignments are dear to mark, so their shares are fixed.
LARGE = {"sgh/functions": 12, "direct-search/functions": 15, "bialystok/1.1": 25, "bialystok/2.3": 14}
SMALL = {f"bialystok/{n}": share for n, share in {2.1: 5, 2.2: 4, 3.1: 9, 3.2: 8, 4.1: 5, 4.2: 3}.items()}
WITH_VARIANTS = ("bialystok/3.1", "bialystok/3.2")
LANGUAGES = {"python": 50, "matlab": 32, "r": 18}
UNCATALOGUED = 0.15
MIXED = 0.3  # of the submissions


@cache
def functions_of(assignment):
    path = HERE.parents[1] / "assignments" / f"{assignment}.toml"
    asked = tomllib.loads(path.read_text(encoding="utf-8"))["task"]["functions"]
    return [re.search(r"(\w+)\(", function["signature"])[1] for function in asked]


@cache
def faults_in(assignment):
    course = assignment.split("/")[0]
    return [fault for fault in faults_of(course) if fault.function in functions_of(assignment)]


@cache
def spread():
    """In how many assignments each mistake is planted."""
    return Counter(m for name in LARGE | SMALL for m in {fault.mistake for fault in faults_in(name)})


def draw_assignment(rng, faults):
    """Two faults go into two functions, so they need an assignment that has two."""
    small = {name: share for name, share in SMALL.items() if len(functions_of(name)) >= faults}
    shares = LARGE if rng.uniform(0, 100) < sum(LARGE.values()) else small
    return rng.choices(list(shares), shares.values())[0]


def by_language(rng, choices, styles):
    languages = [language_of(style) for style in styles]
    return rng.choices(choices, [LANGUAGES[name] / languages.count(name) for name in languages])[0]


def draw_fault(rng, faults):
    """The mistake is drawn first, and one that other assignments have too is drawn less often here."""
    mistakes = sorted({fault.mistake for fault in faults if fault.mistake})
    mistake = None
    if mistakes and (rng.random() >= UNCATALOGUED or all(fault.mistake for fault in faults)):
        mistake = rng.choices(mistakes, [spread()[name] ** -0.5 for name in mistakes])[0]
    forms = [fault for fault in faults if fault.mistake == mistake]
    return by_language(rng, forms, [fault.style for fault in forms])


class Submission:
    """The style in which each function is written, and the text of each style's files."""

    def __init__(self, assignment, style):
        self.assignment, self.course = assignment, assignment.split("/")[0]
        self.style_of = dict.fromkeys(functions_of(assignment), style)
        self.files = {name: files_of(self.course, name) for name in styles_of(self.course)}
        self.variant = VARIANTS[style] if assignment in WITH_VARIANTS else None
        self.faults, self.variations = [], []

    def parts(self):
        """The definitions handed in, by style."""
        return {
            style: needed([name for name, its in self.style_of.items() if its == style], self.files[style])
            for style in dict.fromkeys(self.style_of.values())
        }

    def has_rivals(self):
        """Whether a function is there twice, or a helper is there twice in one language."""
        names = [
            name if name in self.style_of else (name, language_of(style))
            for style, part in self.parts().items()
            for name in part
        ]
        return len(names) > len(set(names))

    def rewrite(self, function, style):
        """Take the function from that style, if it stands alone. Each style solves its own variant."""
        before = self.style_of[function]
        self.style_of[function] = style
        if style != before and (self.variant or self.has_rivals()):
            self.style_of[function] = before
        return self.style_of[function] == style

    def reaches(self, replacement, function):
        """Whether the replacement is in code that the function runs."""
        style = self.style_of[function]
        if style != replacement.style:
            return False
        files = files_of(self.course, style)
        return needed([function], files) != needed([function], replacement.applied(files))

    def apply(self, replacement):
        self.files[replacement.style] = replacement.applied(self.files[replacement.style])

    def plant(self, fault):
        """Neither of two faults may be in code that the other's function runs, where it could hide it."""
        others = self.faults
        if not fault.fits(self.files[fault.style]):
            return False
        if any(other.function == fault.function or self.reaches(fault, other.function) for other in others):
            return False
        before = self.style_of[fault.function]
        if not self.rewrite(fault.function, fault.style):
            return False
        if any(self.reaches(other, fault.function) for other in others):
            self.style_of[fault.function] = before
            return False
        self.apply(fault)
        self.faults.append(fault)
        return True

    def vary(self, variation):
        """A function has one variation of its method at most, and none beside a fault that it might undo."""
        if variation.style not in self.style_of.values() or not variation.fits(self.files[variation.style]):
            return
        reached = {function for function in self.style_of if self.reaches(variation, function)}
        taken = {other.function for other in self.faults + self.variations if not other.incidental}
        if not reached or (not variation.incidental and (reached | {variation.function}) & taken):
            return
        # The penalty methods were only tried on their own style's variant.
        if variation.variant and (self.faults or variation.function not in self.style_of):
            return
        self.apply(variation)
        self.variations.append(variation)
        self.variant = variation.variant or self.variant

    def story(self):
        styles = Counter(self.style_of.values())
        lines = [f"{self.assignment}: " + ", ".join(f"{n} from {style}" for style, n in styles.items())]
        lines += [f"varied {v.function} ({v.style}): {v.why}" for v in self.variations]
        lines += [f"FAULT in {f.function} ({f.style}): {f.why} [{f.mistake}]" for f in self.faults]
        return "\n".join(lines)


def styles_of(course):
    return [folder.name for folder in FOLDERS if folder.parent.name == course]


def with_faults(rng, assignment, count):
    styles = styles_of(assignment.split("/")[0])
    if not count:
        return Submission(assignment, by_language(rng, styles, styles))
    while True:
        first = draw_fault(rng, faults_in(assignment))
        submission = Submission(assignment, first.style)
        submission.plant(first)
        # Most people keep to one language.
        may_mix = rng.random() < MIXED
        others = [f for f in faults_in(assignment) if f != first and (may_mix or f.style == first.style)]
        if count == 1 or (others and any(submission.plant(draw_fault(rng, others)) for _ in range(8))):
            return submission


def make(rng, faults, papers):
    assignment = draw_assignment(rng, faults)
    submission = with_faults(rng, assignment, faults)
    if rng.random() < MIXED:
        styles = styles_of(submission.course)
        guest = by_language(rng, styles, styles)
        for function in functions_of(assignment):
            if rng.random() < 0.4 and all(fault.function != function for fault in submission.faults):
                submission.rewrite(function, guest)
    variations = variations_of(submission.course)
    for variation in rng.sample(variations, round(len(variations) * rng.choice((0.15, 0.3, 0.6)))):
        submission.vary(variation)
    files, form = handed_in(rng, submission.parts(), submission.files)
    options = ("--assignment", assignment, *(("--variant", submission.variant) if submission.variant else ()))
    mistakes = tuple(fault.mistake for fault in submission.faults)
    return Work(files, options, mistakes, f"{submission.story()}\n{form}")
