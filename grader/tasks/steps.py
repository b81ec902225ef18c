"""Work that is marked step by step: the flaws of a step, and the likeliest reading of a whole path."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

from grader.checks.digits import Precision
from grader.checks.exact import differing, numbers
from grader.findings import Outcome, Step, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.catalogue import Mistake
from grader.sheets.grid import Cell
from grader.tasks.base import absent

MOST_STEPS = 200
READINGS_KEPT = 6
TOLD_FLAWS = 3

S = TypeVar("S", bound=Hashable)
R = TypeVar("R")

FOLLOWS = tr("This follows from your earlier work.")
TOO_LONG = Outcome(Verdict.REVIEW, tr("This has more than 200 steps, so a person has to look."))


@dataclass(frozen=True)
class Flaw:
    message: Text
    cells: Sequence[Cell] = ()
    expected: Text | None = None
    mistake: Mistake | None = None
    verdict: Verdict = Verdict.WRONG
    candidates: tuple[Mistake, ...] = ()  # where several mistakes fit


def left_blank(name: Text) -> Flaw:
    return Flaw(tr("“{label}” is not filled in.", label=name), verdict=Verdict.MISSING)


def not_understood(name: Text, cells: Sequence[Cell]) -> Flaw:
    message = tr("“{label}” could not be read in the form that the task asks for.", label=name)
    return Flaw(message, cells[:1], verdict=Verdict.REVIEW)


def expecting(name: Text, value: object) -> Text:
    return tr("Expected: {value}.", value=joined(name, value, by=" = "))


def compared(
    name: Text, cells: Sequence[Cell], precision: Precision, *accepted: Sequence[Fraction]
) -> list[Flaw]:
    """The cells against each accepted row of values. The first of those is the one to show."""
    if not cells:
        return [left_blank(name)]
    found = numbers(cells, precision)
    fitting = [values for values in accepted if len(values) == len(cells)]
    if not fitting or None in found:
        return [not_understood(name, cells)]
    values = min(fitting, key=lambda values: len(differing(found, values)))
    wrong = differing(found, values)
    if not wrong:
        return []
    is_coarse = all(
        (number := found[at]) and number.cell.text and number.rounds(float(values[at])) for at in wrong
    )
    few = tr("“{label}” has too few digits; give fractions or four decimals.", label=name)
    return [
        Flaw(
            few if is_coarse else tr("“{label}” is not right.", label=name),
            [cells[at] for at in wrong],
            expecting(name, tuple(values[at] for at in wrong[:6]) + ("…",) * (len(wrong) > 6)),
            Mistake.SLIP_IN_ONE_CELL if len(wrong) == 1 < len(cells) and not is_coarse else None,
        )
    ]


def outcome_of(
    flaws: Sequence[Flaw], where: str, right: Text, *, is_astray: bool = False, asked: int = 1
) -> Outcome:
    """Of `asked` things, those left blank cost their share; anything wrong costs all."""
    if not flaws:
        return (
            Outcome(Verdict.FOLLOWS, FOLLOWS, where) if is_astray else Outcome(Verdict.CORRECT, right, where)
        )
    verdict = next(
        v for v in (Verdict.WRONG, Verdict.REVIEW, Verdict.MISSING) if any(f.verdict is v for f in flaws)
    )
    told = [flaw for flaw in flaws if flaw.verdict is verdict]
    cells = [cell.address for flaw in told for cell in flaw.cells]
    expected = [flaw.expected for flaw in told[:TOLD_FLAWS] if flaw.expected]
    named = (f.mistake for f in told if f.mistake is not Mistake.SLIP_IN_ONE_CELL or len(told) == 1)
    mistake = next(filter(None, named), None)
    return Outcome(
        verdict,
        joined(*(flaw.message for flaw in told[:TOLD_FLAWS])),
        next(iter(cells), where),
        joined(*expected) if expected else None,
        mistake,
        max(0.0, 1 - len(told) / asked) if verdict is Verdict.MISSING else 0.0,
        frozenset(cells if verdict is Verdict.WRONG else ()),
        candidates=() if mistake else next((flaw.candidates for flaw in told if flaw.candidates), ()),
    )


def followed(outcome: Outcome) -> Outcome:
    """For work that is right only after an earlier fault."""
    is_right = outcome.verdict is Verdict.CORRECT
    return replace(outcome, verdict=Verdict.FOLLOWS, message=FOLLOWS) if is_right else outcome


def unfinished(key: str, count: int, message: Text, where: str) -> Step:
    return Step(f"{key} / rest", tr("The remaining steps"), Outcome(Verdict.MISSING, message, where), count)


def in_steps(steps: Sequence[Step], unread: str | None) -> Outcome:
    """The item that the steps make up."""
    steps = [replace(step, outcome=unless_unread(step.outcome, unread)) for step in steps]
    order = (
        Verdict.WRONG,
        Verdict.UNREADABLE,
        Verdict.MISSING,
        Verdict.REVIEW,
        Verdict.FOLLOWS,
        Verdict.CORRECT,
    )
    worst = min((step.outcome for step in steps), key=lambda outcome: order.index(outcome.verdict))
    return replace(
        worst,
        credit=1 - cost_of(steps)[0] / sum(step.weight for step in steps),
        marked=frozenset(address for step in steps for address in step.outcome.marked),
        steps=tuple(steps),
    )


def unless_unread(outcome: Outcome, unread: str | None) -> Outcome:
    return absent(outcome.message, unread) if unread and outcome.verdict is Verdict.MISSING else outcome


def cost_of(steps: Sequence[Step]) -> tuple[float, int, int]:
    """What makes one reading of the work less likely than another."""
    return (
        sum(step.loss for step in steps),
        sum(step.outcome.verdict is not Verdict.CORRECT for step in steps),
        sum(len(step.outcome.marked) for step in steps),
    )


def likeliest(
    starts: Iterable[S],
    rows: Sequence[R],
    follow: Callable[[S, R], Iterable[tuple[Step, S]]],
    finish: Callable[[S], Sequence[Step]],
) -> tuple[list[Step], S]:
    """The kindest reading of a path, and its last state.

    A wrong cell may be a mere typing error or may have been carried on, and only later rows tell which.
    """
    paths: dict[S, list[Step]] = {start: [] for start in starts}
    for row in rows:
        grown = [
            (after, [*steps, step]) for state, steps in paths.items() for step, after in follow(state, row)
        ]
        grown.sort(key=lambda path: cost_of(path[1]))
        paths = {}
        for state, steps in grown:
            if len(paths) < READINGS_KEPT and cost_of(steps)[0] <= cost_of(grown[0][1])[0] + 1:
                paths.setdefault(state, steps)
    ended = (([*steps, *finish(state)], state) for state, steps in paths.items())
    return min(ended, key=lambda path: cost_of(path[0]))
