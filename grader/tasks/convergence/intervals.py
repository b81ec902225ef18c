"""Judge the lines above a table: the kind of extremum, the expansion and its interval."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from grader.checks.convergence.variations import Case
from grader.checks.digits import HONEST_DIFFERENCE, Written, written
from grader.checks.landscape import Extremum
from grader.checks.localisation import Expanded, expansions, explanation, rounding_of
from grader.findings import Outcome, Verdict
from grader.language import Text, joined, span, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.convergence.expansions import Declared, diagnose
from grader.sheets.form import Block
from grader.sheets.labels import term
from grader.tasks.base import absent
from grader.tasks.convergence.matching import interval_of
from grader.tasks.convergence.rules import Setting

KIND_SHARE = 0.5


class Choices:
    """What one block declares."""

    def __init__(self, setting: Setting, extremum: Extremum, block: Block) -> None:
        self.setting, self.extremum, self.block = setting, extremum, block
        self.interval = interval_of(block)
        self.parameters = self._numbers("expansion-parameters", 3)
        self.ends = sorted(self._numbers("interval", 2, as_column=True), key=lambda end: end.value)
        self.start = next(iter(self._numbers("start", 1)), None)
        if not self.parameters and self.start and (step := self._numbers("step-size", 1)):
            self.parameters, self.start = [self.start, *step], None  # "start" meant the expansion's
        self.expanded: Expanded | None = None
        if len(self.parameters) >= 2 and len(self.ends) == 2:
            self.expanded = explanation(setting.f, extremum.is_maximum, self.parameters, self.ends)

    def _numbers(self, key: str, most: int, as_column: bool = False) -> list[Written]:
        cells = self.block.fields[key].values[:most] if key in self.block.fields else ()
        columns = [cells] if as_column else [[cell] for cell in cells]
        return [number for column in columns for number in written(column, self.setting.precision) if number]

    @property
    def by_the_book(self) -> Expanded | None:
        values = tuple(parameter.value for parameter in self.parameters)
        return (
            next(expansions(self.setting.f, self.extremum.is_maximum, values), None)
            if len(values) >= 2
            else None
        )

    @cached_property
    def case(self) -> Case:
        intervals = [self.interval] if self.interval else []
        computed = self.expanded or self.by_the_book
        if computed and not (
            self.interval
            and max(abs(p - q) for p, q in zip(computed.interval, self.interval, strict=True)) < 1e-12
        ):
            intervals.append(computed.interval)
        declared = [*self.ends, *filter(None, [self.start])]
        return Case(
            self.setting.f,
            self.extremum.is_maximum,
            tuple(intervals),
            self.parameters[0].value if self.parameters else None,
            self.start.value if self.start else None,
            max(map(rounding_of, declared), default=0.0),
        )

    def addresses(self, *keys: str) -> list[str]:
        return [
            cell.address for key in keys if key in self.block.fields for cell in self.block.fields[key].values
        ]


def judge_intervals(
    choices: Mapping[Extremum, Choices], unread: str | None, is_rough: bool
) -> dict[Extremum, Outcome]:
    outcomes = {e: _unusable(c, unread) or _broken_rule(c) or _kind(c) for e, c in choices.items()}
    outcomes |= {} if is_rough else _with_mistakes(choices, outcomes)
    # An overlap takes two, but one change mends it: blame the likelier culprit alone.
    standing = [
        c
        for e, c in choices.items()
        if c.interval and not (outcomes[e].verdict.is_fault and not outcomes[e].credit)
    ]
    while clashes := {c: [o for o in standing if o is not c and _overlap(c, o)] for c in standing}:
        culprit = max(
            standing, key=lambda c: (len(clashes[c]), _strays(c), c.ends[1].value - c.ends[0].value)
        )
        if not clashes[culprit]:
            break
        other = culprit.setting.name_of(clashes[culprit][0].extremum)[1]
        message = tr(
            "The intervals must be disjoint, but this one overlaps another ({other}). Try a smaller Δx.",
            other=other,
        )
        outcomes[culprit.extremum] = _wrong(culprit, message, Mistake.INTERVALS_OVERLAP)
        standing.remove(culprit)
    return outcomes


def _with_mistakes(
    choices: Mapping[Extremum, Choices], outcomes: Mapping[Extremum, Outcome]
) -> dict[Extremum, Outcome]:
    lines = {
        extremum: Declared(c.setting.f, extremum.is_maximum, c.parameters, c.ends, c.expanded is not None)
        for extremum, c in choices.items()
        if len(c.parameters) >= 2 and len(c.ends) == 2
    }
    found = zip(lines, diagnose(list(lines.values())), strict=True)
    return {e: diagnosis.told(outcomes[e], outcomes[e].message) for e, diagnosis in found if diagnosis}


def _overlap(first: Choices, second: Choices) -> bool:
    """Sharing an end is within the slack of the digits, and so no overlap."""
    low, high = max(first.ends[0].value, second.ends[0].value), min(first.ends[1].value, second.ends[1].value)
    return high - low > _slack(first) + _slack(second)


def _slack(choices: Choices) -> float:
    return max(max(rounding_of(end), HONEST_DIFFERENCE * max(1.0, abs(end.value))) for end in choices.ends)


def _strays(choices: Choices) -> int:
    a, b = (end.value for end in choices.ends)
    return sum(a < other.x < b for other in choices.setting.extrema if other != choices.extremum)


def _wrong(choices: Choices, message: Text, mistake: Mistake | None = None, key: str = "interval") -> Outcome:
    cells = choices.addresses(key) or choices.addresses("step-size")
    return Outcome(Verdict.WRONG, message, cells[0], mistake=mistake, marked=frozenset(cells))


def _unusable(choices: Choices, unread: str | None) -> Outcome | None:
    for key, numbers in (("interval", choices.ends), ("expansion-parameters", choices.parameters)):
        entry = choices.block.fields.get(key)
        if len(numbers) >= 2:
            continue
        if entry is None or not entry.values:
            message = tr("The line “{label}” is not filled in.", label=term(key))
            return absent(message, unread, entry.address if entry else None)
        message = tr("The line “{label}” should hold two numbers, each in its own cell.", label=term(key))
        is_doubtful = any(cell.mangled or "," in cell.text for cell in entry.values)
        verdict = Verdict.REVIEW if is_doubtful else Verdict.UNREADABLE
        return Outcome(verdict, message, entry.address, marked=frozenset(choices.addresses(key)))
    return None


def _broken_rule(choices: Choices) -> Outcome | None:
    a, b = (end.value for end in choices.ends)
    if choices.expanded is None:
        if choices.parameters[1].value <= 0:
            return _wrong(choices, tr("The step Δx must be positive."), key="expansion-parameters")
        outcome = _wrong(
            choices, tr("The Box–Davies–Swann expansion does not give this interval from your x₀ and Δx.")
        )
        book = choices.by_the_book
        return replace(
            outcome, expected=tr("Expected: {value}.", value=span(*book.interval)) if book else None
        )
    least = choices.setting.rules.min_width
    if b - a < least - 2 * _slack(choices):
        message = tr(
            "The interval is {width} wide, but must be at least {least}. Use a larger Δx.",
            width=round(b - a, 10),
            least=least,
        )
        return _wrong(choices, message, Mistake.INTERVAL_TOO_NARROW)
    if not a - _slack(choices) <= choices.extremum.x <= b + _slack(choices):
        return _wrong(choices, tr("The interval does not hold this extremum."))
    if _strays(choices):
        message = tr(
            "The interval holds more than one extremum, so the intervals cannot be disjoint. Try a smaller "
            "Δx."
        )
        return _wrong(choices, message, Mistake.INTERVALS_OVERLAP)
    return None


def _kind(choices: Choices) -> Outcome:
    entry = choices.block.fields.get("extremum")
    if entry is None or not entry.values:
        message = tr("The line “{label}” is not filled in.", label=term("extremum"))
        return Outcome(Verdict.MISSING, message, entry.address if entry else None, credit=1 - KIND_SHARE)
    if entry.choice is None:
        message = tr("“{text}” cannot be read as an answer here.", text=entry.values[0].text[:40])
        return Outcome(Verdict.REVIEW, message, entry.address)
    if entry.choice != choices.extremum.kind:
        message = tr("The extremum in this interval is of the other kind.")
        return replace(_wrong(choices, message, Mistake.WRONG_KIND, "extremum"), credit=1 - KIND_SHARE)
    remarks = choices.expanded.remarks if choices.expanded else ()
    message = joined(
        tr("The interval follows from your x₀ and Δx and meets the task's rules."),
        tr("Conventions found: {remarks}.", remarks=remarks) if remarks else None,
    )
    return Outcome(Verdict.CORRECT, message, choices.addresses("interval")[0])
