"""Compare a class's traces. Correct answers to one variant are alike by nature, and are no evidence."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from grader.language import Language, Text, joined, tr
from grader.marking.likeness.traces import surprise
from grader.marking.result import Result
from grader.sheets.labels import term
from grader.tasks.choices import Choice

LIKENESSES = "likenesses.json"
# One chance in a thousand, in bits. It is raised by the number of pairs, so that it holds for a whole class.
UNLIKELY = 10
# What a tenth of the submissions share comes from the course, not from each other; at least 6, at most 30.
WIDESPREAD, FEW, MANY = 0.1, 6, 30
UNUSUAL_SLIP = 3
CODE_SHARE, LEAST_RUNS = 0.7, 100
FIGURES_SHARE, LEAST_FIGURES = 0.7, 6
SHOWN, PAIRS_SHOWN = 6, 3

Group = Sequence[Result]  # submissions whose traces of one kind are the very same
ModelChoices = Callable[[Result], Iterable[Choice]]


@dataclass(frozen=True)
class Likeness:
    kind: str
    results: Group
    evidence: Text

    @property
    def label(self) -> Text:
        return {
            "model-choices": tr("The model answer's free choices"),
            "choices": tr("The same free choices"),
            "slip": tr("The same unusual slip"),
            "numbers": tr("The same numbers in different variants"),
            "code": tr("The same code, names aside"),
        }[self.kind]

    @property
    def students(self) -> Text:
        return joined(*(result.student for result in self.results), by=", ")

    def as_json(self, lang: Language) -> dict[str, object]:
        students = [
            {"student": r.student, "student_id": r.student_id, "source": r.source, "variant": r.variant}
            for r in self.results
        ]
        return {
            "kind": self.kind,
            "assignment": self.results[0].assignment,
            "submissions": students,
            "evidence": lang.say(self.evidence),
        }


def likenesses(results: Sequence[Result], model_choices: ModelChoices) -> tuple[Likeness, ...]:
    found: list[Likeness] = []
    for own in _grouped(results, lambda result: result.assignment):
        variants = _grouped(own, lambda result: (result.variant, result.traces.seed))
        pairs = sum(math.comb(len(variant), 2) for variant in variants)
        found += _model_choices(own, model_choices)
        for variant in variants:
            found += _circles(_choices(variant, UNLIKELY + math.log2(pairs or 1))) + _circles(_slips(variant))
        found += _circles(_numbers(own)) + _circles(_code(own))
    # Older Moodles give each member a copy of the group's work.
    return tuple(
        own for own in found if {result.team for result in own.results} != {own.results[0].team or ""}
    )


def _circles(pairs: Iterable[Likeness]) -> list[Likeness]:
    """Pairs that share a student become one likeness, with the evidence of its first few pairs."""
    circles: list[tuple[dict[int, Result], list[Likeness]]] = []
    for pair in pairs:
        members, links = {id(result): result for result in pair.results}, [pair]
        for circle in [circle for circle in circles if circle[0].keys() & members.keys()]:
            members, links = circle[0] | members, circle[1] + links
            circles = [other for other in circles if other is not circle]
        circles.append((members, links))

    def evidence(links: Sequence[Likeness]) -> Text:
        told = (joined(link.students, link.evidence, by=": ") for link in links[:PAIRS_SHOWN])
        return (
            joined(*told, "…" if links[PAIRS_SHOWN:] else None, by=". ") if links[1:] else links[0].evidence
        )

    return [Likeness(links[0].kind, list(members.values()), evidence(links)) for members, links in circles]


def _grouped(results: Iterable[Result], key: Callable[[Result], Hashable]) -> list[list[Result]]:
    groups = defaultdict(list)
    for result in results:
        groups[key(result)].append(result)
    return [group for own, group in groups.items() if own]


def _sharing(
    results: Group,
    traces: Callable[[Result], Iterable[Hashable]],
    most: int | None = None,
    is_suspect: Callable[[Result], bool] = lambda result: True,
) -> Iterator[tuple[Group, Group, set[Hashable]]]:
    """Each two groups with the rare traces that they share, and each group of several with itself.

    One of the two has to hold a suspect.
    """
    own = {id(result): frozenset(traces(result)) for result in results}
    groups = _grouped(results, lambda result: own[id(result)])
    most = most or min(max(FEW, round(WIDESPREAD * len(results))), MANY)
    holders = defaultdict(list)
    for at, group in enumerate(groups):
        for trace in own[id(group[0])]:
            holders[trace].append(at)
    shared, suspects = (
        defaultdict(set),
        {at for at, group in enumerate(groups) if any(map(is_suspect, group))},
    )
    for trace, places in holders.items():
        for at in suspects.intersection(places) if len(places) <= most else ():
            for other in places:
                if other != at or len(groups[at]) > 1:
                    shared[min(at, other), max(at, other)].add(trace)
    yield from ((groups[i], groups[j] if i != j else (), shared[i, j]) for i, j in sorted(shared))


def _told(choices: Iterable[Choice]) -> Text:
    return joined(
        *(joined(joined(term(c.key), c.values, by=" = "), f"({c.where})") for c in choices), by="; "
    )


def _among(result: Result, wanted: set[Hashable]) -> list[Choice]:
    """Each once, as a start may stand above several tables."""
    return list({(c.key, c.values): c for c in result.traces.choices if (c.key, c.values) in wanted}.values())


def _model_choices(results: Group, model_choices: ModelChoices) -> Iterator[Likeness]:
    for result in results:
        # Solving a variant takes time, and a round choice cannot be the model's.
        if any(surprise(choice) >= UNLIKELY for choice in result.traces.choices):
            drawn = (choice for choice in model_choices(result) if surprise(choice) >= UNLIKELY)
            if same := _among(result, {(choice.key, choice.values) for choice in drawn}):
                yield Likeness("model-choices", [result], _told(same))


def _choices(results: Group, least: float) -> Iterator[Likeness]:
    for first, second, shared in _sharing(results, lambda r: ((c.key, c.values) for c in r.traces.choices)):
        same = _among(first[0], shared)
        if sum(map(surprise, same)) >= least:
            yield Likeness("choices", [*first, *second], _told(same))


def _slips(results: Group) -> Iterator[Likeness]:
    def slips(result: Result) -> list[Hashable]:
        return [(slip.item, slip.values) for slip in result.traces.slips]

    for first, second, shared in _sharing(results, slips, UNUSUAL_SLIP):
        told = (
            joined(joined(slip.item, slip.values[:SHOWN], by=": "), f"({slip.where})")
            for slip in first[0].traces.slips
            if (slip.item, slip.values) in shared
        )
        if len(first) + len(second) <= FEW:
            yield Likeness("slip", [*first, *second], joined(*told, by="; "))


def _numbers(results: Group) -> Iterator[Likeness]:
    """Two variants may share data by design, so one of the two sheets has to be mostly wrong."""

    def is_astray(result: Result) -> bool:
        return 2 * result.score < result.max_score - result.pending and bool(result.faults)

    for first, second, shared in _sharing(results, lambda result: result.traces.figures, None, is_astray):
        both = [*first, *second]
        astray = next(filter(is_astray, both), None) if len(shared) >= LEAST_FIGURES else None
        if not astray or len({(r.variant, r.traces.seed) for r in both}) == 1:
            continue
        figures = astray.traces.figures
        if len(shared) >= max(LEAST_FIGURES, FIGURES_SHARE * len(figures)):
            evidence = tr(
                "{n} of the {total} longer numbers of {student}, such as {values}",
                n=len(shared),
                total=len(figures),
                student=astray.student,
                values=tuple(sorted(figures & shared)[-SHOWN:]),
            )
            yield Likeness("numbers", both, evidence)


def _code(results: Group) -> Iterator[Likeness]:
    def runs(result: Result) -> set[int]:
        return {run for own in result.traces.code for run in own.runs}

    for first, second, shared in _sharing(results, runs):
        both = [*first, *second]
        others = both[-1].traces.code
        same = [
            (own, twin)
            for own in (first[0].traces.code if len(shared) >= LEAST_RUNS else ())
            if len(own.runs & shared) >= CODE_SHARE * len(own.runs)
            and len(own.runs & (twin := max(others, key=lambda other: len(own.runs & other.runs))).runs)
            >= CODE_SHARE * max(len(own.runs), len(twin.runs))
        ]
        if sum(len(own.runs) for own, _ in same) >= LEAST_RUNS:
            told = (f"{a.name} ({a.where}) ≈ {b.name} ({b.where})" for a, b in same[:SHOWN])
            yield Likeness("code", both, joined(*told, "…" if same[SHOWN:] else None, by="; "))
