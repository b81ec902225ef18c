"""Students of the papers that are worked by hand: the exercises, the five tests and the examination."""

import tomllib
from dataclasses import dataclass, field, replace
from functools import cache

from tests.fairness import Work
from tests.fairness.problems_forms import FORMS, IN_THE_ANSWER, STEPS
from tests.fairness.problems_lines import changes, copy_out, split
from tests.students import ASSIGNMENTS
from tests.students_by_hand import LANGUAGES, SOLVERS, Problem, Style
from tests.students_by_hand_faults import Stuck, need

UNLISTED = 0.15
TRIES = 12  # to plant a drawn mistake, as many forms change nothing in many problems
CARRYING = 0.03  # More than three decimals, carried on, move any number in these problems.


@cache
def methods_by_paper(generated):
    patterns = ("taganrog/test-*.toml", "sgh/exam.toml") if generated else ("taganrog/ex-*.toml",)
    found = {}
    for path in sorted(path for pattern in patterns for path in ASSIGNMENTS.parent.glob(pattern)):
        problems = tomllib.loads(path.read_text(encoding="utf-8"))["problems"]
        forms = [problem | form for problem in problems for form in problem.get("forms", [{}])]
        found[f"{path.parent.name}/{path.stem}"] = [form["method"] for form in forms]
    return found


@cache
def problems_of(papers, name, variant):
    return papers.data(name, variant)


def draw_style(rng):
    return Style(
        language=rng.choice(LANGUAGES),
        fractions=rng.choice(("", "plain", "plain", "mixed")),
        short_fractions=rng.random() < 0.2,
        book=rng.random() < 0.4,
        trials=rng.random() < 0.6,
        answers=rng.choice(("cells", "beside", "inline")),
        contrary=rng.random() < 0.4,
        quotients=rng.random() < 0.4,
        form=rng.choice(("expanded", "typeset", "raw")),
        places=rng.choice((3, 3, 3, 4)),
        ratio=rng.choice(("0.618", "0.618", "0.618034")),
        mirrors=rng.random() < 0.25,
    )


@dataclass
class Paper:
    name: str
    variant: int
    problems: list
    style: Style
    faults: dict = field(default_factory=dict)  # by the problem's index: each form and its seed
    neighbours: dict = field(default_factory=dict)  # by the problem's index: another variant's problem

    def lines(self, index, without=None):
        """One problem's working and answer."""
        faults = {form: seed for form, seed in self.faults.get(index, {}).items() if form != without}
        given = self.neighbours[index] if "neighbour" in faults else self.problems[index]
        style = (
            replace(self.style, places=1, short_fractions=False) if "one-decimal" in faults else self.style
        )
        problem = Problem(given, faults)
        working, answer = split(SOLVERS[given["method"]](problem, style), style)
        copy_out(working, problem.faults)
        if "problem-left-out" in faults:
            return [], []
        return [] if "working-left-out" in faults else working, answer

    def answer_suffices(self, index):
        given = self.problems[index]
        return given.get("working") == "optional" and given["method"] in STEPS.split()

    def shows(self, index, form):
        """Whether the fault changes what this problem is marked on."""
        (working, answer), (sound_working, sound_answer) = self.lines(index), self.lines(index, form)
        least = 0.3 if form == "one-decimal" else CARRYING
        if self.answer_suffices(index):
            # The task sheet gives a right answer all the points, whatever the working.
            return changes(answer, sound_answer, CARRYING) > 0 and (
                form != "one-decimal" or changes(working, sound_working, least) > 0
            )
        # A slip that reaches no other cell is a slip in one cell.
        fewest = 3 if form == "carried-slip" else 1
        return changes(working + answer, sound_working + sound_answer, least) >= fewest


def draw_paper(rng, papers, generated, method=None):
    by_paper = methods_by_paper(generated)
    name = rng.choice([name for name, methods in by_paper.items() if method in (None, *methods)])
    for _ in range(8):
        variant = papers.variant(name, rng) if generated else 1
        problems = problems_of(papers, name, variant)
        if method in (None, *(given["method"] for given in problems)):
            return Paper(name, variant, problems, draw_style(rng))
    raise Stuck


def placings(methods, forms=FORMS):
    """For each mistake, its forms with the methods among these that they can occur in."""
    found = {}
    for name, form in forms.items():
        if fitting := [method for method in form.methods.split() if method in methods]:
            found.setdefault(form.mistake, {})[name] = fitting
    return found


def draw_mistake(rng, possible):
    listed = [mistake for mistake in possible if mistake]
    return None if None in possible and (not listed or rng.random() < UNLISTED) else rng.choice(listed)


def plant(rng, papers, paper, index, form):
    given = paper.problems[index]
    if form in ("neighbour", "problem-left-out"):
        need(len(paper.problems) > 1)
    if form == "neighbour":
        paper.neighbours[index] = problems_of(papers, paper.name, papers.variant(paper.name, rng))[index]
        need(paper.neighbours[index]["method"] == given["method"])
    if form == "relaxation-rounded":
        need(given.get("asks") != [])
    paper.faults.setdefault(index, {})[form] = rng.randrange(10**6)
    need(all(paper.shows(index, own) for own in paper.faults[index]))


def with_one_fault(rng, papers, generated):
    possible = placings({method for methods in methods_by_paper(generated).values() for method in methods})
    forms = possible[draw_mistake(rng, possible)]
    for _ in range(TRIES):
        form = rng.choice(list(forms))
        method = rng.choice(forms[form])
        try:
            paper = draw_paper(rng, papers, generated, method)
            plant(rng, papers, paper, [given["method"] for given in paper.problems].index(method), form)
        except (Stuck, ZeroDivisionError):
            continue
        return paper
    return None


def with_second_fault(rng, papers, paper):
    """It goes into another problem or, in an exercise, into the answer under a faulty working."""
    ((taken, (first,)),) = paper.faults.items()
    if len(paper.problems) == 1 and first in IN_THE_ANSWER:
        return None
    free = [i for i, given in enumerate(paper.problems) if i != taken and given["method"] != "essay"]
    for _ in range(TRIES):
        index = rng.choice(free or [taken])
        possible = placings([paper.problems[index]["method"]], FORMS if free else IN_THE_ANSWER)
        possible.pop(FORMS[first].mistake, None)
        if not possible:
            continue
        attempt = replace(paper, faults={taken: dict(paper.faults[taken])})
        try:
            plant(rng, papers, attempt, index, rng.choice(list(possible[draw_mistake(rng, possible)])))
        except (Stuck, ZeroDivisionError):
            continue
        return attempt
    return None


def written(rng, paper):
    style, order = paper.style, list(range(len(paper.problems)))
    if rng.random() < 0.2:
        rng.shuffle(order)
    rows = [[style.word("Assignment"), paper.name], [style.word("Variant"), paper.variant]]
    for index in order:
        working, answer = paper.lines(index)
        if paper.answer_suffices(index) and not paper.faults and rng.random() < 0.2:
            working = []
        if working or answer:
            heading = [[f"{style.word('Problem')} {index + 1}"]] * (len(order) > 1)
            rows += [[], *heading, *working, *answer]
    return rows


def make(rng, faults, papers):
    generated = rng.random() < 0.5
    paper = None if faults else draw_paper(rng, papers, generated)
    while paper is None:
        paper = with_one_fault(rng, papers, generated)
        if paper and faults > 1:
            paper = with_second_fault(rng, papers, paper)
    planted = [(index, form) for index, forms in paper.faults.items() for form in forms]
    story = f"{paper.name}, variant {paper.variant}, {paper.style}." + "".join(
        f"\nProblem {index + 1}, {paper.problems[index]['method']}: {FORMS[form].story} ({form})."
        for index, form in planted
    )
    return Work(
        {"answers": written(rng, paper)}, (), tuple(FORMS[form].mistake for _, form in planted), story
    )
