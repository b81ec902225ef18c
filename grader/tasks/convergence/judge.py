"""Judge a whole sheet: for each extremum its interval, then each method that the task asks for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from grader.checks.convergence.assess import Standard
from grader.checks.convergence.habits import Accepted, against_habit, by_habit
from grader.checks.landscape import Extremum
from grader.findings import Outcome, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.catalogue import Mistake
from grader.sheets.form import Answers, Series
from grader.sheets.labels import term
from grader.tasks.base import absent
from grader.tasks.convergence.columns import Judged, judge_series, with_mistakes
from grader.tasks.convergence.intervals import Choices, judge_intervals
from grader.tasks.convergence.matching import match_blocks
from grader.tasks.convergence.rules import Rules, Setting

AT_THE_OPTIMUM = 1e-4
NUMBERS_IN_A_ROW = 3


@dataclass(frozen=True)
class Part:
    """One extremum. `columns` has an entry for each of the task's slots; an Outcome where it is empty."""

    extremum: Extremum
    choices: Choices | None
    interval: Outcome
    columns: tuple[Judged | Outcome, ...]
    spare: tuple[Judged, ...] = ()

    @property
    def outcomes(self) -> list[Outcome]:
        return [self.interval, *(c.outcome if isinstance(c, Judged) else c for c in self.columns)]


def judge_sheet(setting: Setting, answers: Answers, is_rough: bool) -> tuple[list[Part], list[Text]]:
    """With `is_rough`, no variation is tried and no mistake is named."""
    blocks, spare = match_blocks(answers.blocks, setting.extrema)
    choices = {extremum: Choices(setting, extremum, block) for extremum, block in blocks.items()}
    intervals = judge_intervals(choices, answers.unread(1), is_rough)
    unread = answers.unread(NUMBERS_IN_A_ROW)
    parts = []
    for extremum in setting.extrema:
        if extremum in choices:
            parts.append(_part(choices[extremum], intervals[extremum], unread, is_rough))
        else:
            message = tr(
                "The sheet has nothing on this extremum. Plot f: it has {n} extrema.", n=len(setting.extrema)
            )
            outcome = absent(message, unread, answers.file, Mistake.EXTREMUM_LEFT_OUT)
            parts.append(Part(extremum, None, outcome, (outcome,) * len(setting.rules.slots)))
    parts = parts if is_rough else [_held_to_habits(part, parts) for part in parts]
    for method in () if is_rough else setting.rules.methods:
        parts = _with_mistakes(parts, method)
    notes = [note for part in parts for note in _notes(setting, part)]
    if spare:
        notes.append(tr("Tables that repeat an extremum were not marked: {n}.", n=len(spare)))
    return parts, notes


def _part(choices: Choices, interval: Outcome, unread: str | None, is_rough: bool) -> Part:
    rules = choices.setting.rules
    given = [series for series in choices.block.series if not series.is_blank]
    judged = [
        judge_series(choices, s, s.method, is_rough=is_rough)
        for s in given
        if s.method and s.method in rules.methods
    ]
    for series in given:
        if series.method not in rules.methods:
            judged.append(
                _unlisted(choices, series, [m for m in rules.methods if m not in (j.method for j in judged)])
            )
    if interval.verdict is Verdict.WRONG and not interval.credit:
        judged = [_following(j) for j in judged]
    filled = _in_slots(judged, rules)

    def lacking(slot: Sequence[str]) -> Outcome:
        used = {column.method for column in filled.values()}
        names = joined(*(term(method) for method in slot if method not in used), by=" / ")
        return absent(
            tr("No columns were found for the method: {known}.", known=names), unread, interval.where
        )

    columns = [filled.get(at) or lacking(slot) for at, slot in enumerate(rules.slots)]
    columns[: rules.choose] = sorted(  # in the student's own order
        columns[: rules.choose], key=lambda c: given.index(c.series) if isinstance(c, Judged) else len(given)
    )
    spare = tuple(column for column in judged if column not in filled.values())
    return Part(choices.extremum, choices, interval, tuple(columns), spare)


def _in_slots(judged: Sequence[Judged], rules: Rules) -> dict[int, Judged]:
    """Where there are more columns than slots the best count, but never one method twice."""
    filled: dict[int, Judged] = {}
    for column in sorted(judged, key=lambda j: (j.method not in rules.methods, -_share(j.outcome))):
        if column.method and column.method in (other.method for other in filled.values()):
            continue
        fitting = (
            at
            for at, slot in enumerate(rules.slots)
            if column.method in slot or column.method not in rules.methods
        )
        if (at := next((at for at in fitting if at not in filled), None)) is not None:
            filled[at] = column
    return filled


def _held_to_habits(part: Part, parts: Sequence[Part]) -> Part:
    def accepted(column: Judged | Outcome, method: str | None) -> Accepted | None:
        if not isinstance(column, Judged) or column.method != method or column.standard is not Standard.RERUN:
            return None
        is_right = column.outcome.verdict in (Verdict.CORRECT, Verdict.FOLLOWS)
        return (
            Accepted(column.reruns, column.claims, column.variation)
            if is_right and column.reruns and column.variation
            else None
        )

    def held(column: Judged | Outcome) -> Judged | Outcome:
        if not (isinstance(column, Judged) and column.method and part.choices):
            return column
        own = accepted(column, column.method)
        others = [a for p in parts if p is not part for c in p.columns if (a := accepted(c, column.method))]
        found = against_habit(column.method, own, others) if own else None
        if column.outcome.verdict is Verdict.WRONG and column.reruns:
            rest = [
                (c.reruns, c.claims) for c in _columns(parts, column.method) if c is not column and c.reruns
            ]
            found = by_habit(column.method, column.reruns, column.claims, rest)
        return judge_series(part.choices, column.series, column.method, found) if found else column

    return replace(part, columns=tuple(map(held, part.columns)))


def _with_mistakes(parts: Sequence[Part], method: str) -> list[Part]:
    columns = _columns(parts, method)
    named = dict(zip(map(id, columns), with_mistakes(method, columns), strict=True))
    return [replace(part, columns=tuple(named.get(id(c), c) for c in part.columns)) for part in parts]


def _columns(parts: Sequence[Part], method: str) -> list[Judged]:
    return [c for part in parts for c in part.columns if isinstance(c, Judged) and c.method == method]


def _share(outcome: Outcome) -> float:
    return 0.99 if outcome.verdict.is_pending else outcome.credit if outcome.verdict.is_fault else 1.0


def _unlisted(choices: Choices, series: Series, unused: Sequence[str]) -> Judged:
    """Columns whose heading names no method of the task."""
    where = series.header.address
    if series.method:
        known = tuple(map(term, choices.setting.rules.methods))
        message = tr("The task does not ask for this method. It asks for: {known}.", known=known)
        return Judged(
            series.method, series, Outcome(Verdict.WRONG, message, where, marked=frozenset({where}))
        )
    for method in unused:
        if (judged := judge_series(choices, series, method)).outcome.verdict is Verdict.CORRECT:
            return judged
    message = tr("These columns name no method, and none of the task's methods reproduces them.")
    return Judged(None, series, Outcome(Verdict.REVIEW, message, where))


def _following(judged: Judged) -> Judged:
    is_right = judged.outcome.verdict is Verdict.CORRECT
    return replace(judged, outcome=replace(judged.outcome, verdict=Verdict.FOLLOWS)) if is_right else judged


def _notes(setting: Setting, part: Part) -> Iterator[Text]:
    name = setting.name_of(part.extremum)[1]
    if part.choices:
        case = part.choices.case
        if any(
            x is not None and abs(x - part.extremum.x) <= AT_THE_OPTIMUM for x in (case.origin, case.start)
        ):
            yield tr("{name}: the start is at the optimum, which makes the task easy.", name=name)
    for spare in part.spare:
        yield tr(
            "{name}: the extra columns at {where} were not counted.",
            name=name,
            where=spare.series.header.address,
        )
