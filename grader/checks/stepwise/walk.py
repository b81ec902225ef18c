"""Follow a table step by step.

A row is right if it matches the exact run, or follows from the student's previous row to within the
digits written. After a slip both stay in play: a typing error leaves the run intact, a real one does not.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from grader.checks.digits import Written
from grader.checks.stepwise.quantities import Quantity
from grader.checks.stepwise.successors import Guess, Stepper, moved
from reference.univariate.base import ScalarState
from reference.univariate.cubic import CubicInterpolation
from reference.univariate.dichotomy import Dichotomy
from reference.univariate.interval import Section
from reference.univariate.secant import Secant

BEAM = 6
# Values written to four decimals or fewer may have been compared as written.
BY_HAND = 5e-5
CLOSEST_PROBES = 9  # in last places, for work by hand
USELESS_RATIO = 0.1


@dataclass(frozen=True)
class Observation:
    row: int
    column: int
    quantity: Quantity
    written: Written


@dataclass(frozen=True)
class Miss:
    """`expected` is None where the method has no further step."""

    seen: Observation
    expected: float | None


@dataclass(frozen=True)
class Walked:
    misses: tuple[Miss, ...]
    following: frozenset[int]  # rows that are right only given an earlier slip
    states: tuple[ScalarState, ...]  # the student's own

    @property
    def faulty_rows(self) -> list[int]:
        return sorted({miss.seen.row for miss in self.misses})


def walk(
    stepper: Stepper,
    run: Sequence[ScalarState],
    seen: Mapping[int, Sequence[Observation]],
    give_up: float = math.inf,
) -> Walked:
    """`run` is the exact run, and `seen[k]` the cells that show the state after step k."""
    beam, own = [Guess(run[0])], None
    other_cut: list[Guess] = []  # where the row shows a tie, but not which side was dropped
    misses: list[Miss] = []
    following: set[int] = set()
    states: list[ScalarState] = []
    for k in range(max(seen, default=0) + 1):
        cells, band = seen.get(k, ()), _hand_band(stepper, seen.get(k, ()))
        plain = Guess(run[k], run[k - 1] if k else None) if k < len(run) else None
        exact = _distinct([g for old in beam for g in stepper.exact(old, band)]) if own else beam
        tried = [(guess, _misses(stepper, guess, own, plain, cells)) for guess in exact]
        if own and all(wrong for _, wrong in tried):
            tried += [
                (g, _misses(stepper, g, own, plain, cells))
                for start in (own, *other_cut)
                for g in (*stepper.uncertain(start, band), *stepper.by_hand(start))
            ]
        if not tried:
            misses += _past_the_end(seen, k)
            break
        best, wrong = min(tried, key=lambda pair: (len(pair[1]), pair[0].after_slip))
        if wrong:
            misses += _independent(wrong, cells, own)
            following.update(miss.seen.row for miss in wrong)
        elif best.after_slip:
            following.update(cell.row for cell in cells)
        own = replace(_own(best, cells), after_slip=best.after_slip or bool(wrong))
        fitting = [guess for guess, wrong in tried if not wrong and not guess.radius]
        other_cut = [_own(g, cells) for g, off in tried if not off and _is_other_cut(g.state, best.state)][:1]
        beam = (fitting or [own, *exact])[:BEAM]
        states.append(own.state)
        if len({miss.seen.row for miss in misses}) > give_up:
            break
    return Walked(tuple(misses), frozenset(following), tuple(states))


def _is_other_cut(state: ScalarState, other: ScalarState) -> bool:
    if not (isinstance(state, Section) and isinstance(other, Section)):
        return False
    return (state.a == state.x1) != (other.a == other.x1)


def _independent(wrong: list[Miss], cells: Sequence[Observation], previous: Guess | None) -> list[Miss]:
    """A step may span two rows. An end that merely takes over a wrong probe from the first is no new slip."""
    first = min(miss.seen.row for miss in wrong)
    if not any(miss.seen.row == first and miss.seen.quantity.position for miss in wrong):
        return wrong
    known = [cell.written.value for cell in cells if cell.row == first and cell.quantity.position]
    known += [x for end in "ab" if previous and (x := getattr(previous.state, end, None)) is not None]
    return [
        miss
        for miss in wrong
        if miss.seen.row == first
        or not (miss.seen.quantity.position and any(map(miss.seen.written.fits, known)))
    ]


def _distinct(guesses: list[Guess]) -> list[Guess]:
    kept: dict[ScalarState, Guess] = {}
    for guess in sorted(guesses, key=lambda guess: guess.after_slip):
        kept.setdefault(guess.state, guess)
    return list(kept.values())


def _hand_band(stepper: Stepper, cells: Sequence[Observation]) -> float:
    """How far apart two numbers may be and yet be compared either way in rounded work."""
    probes = [cell.written.value for cell in cells if cell.quantity.position in ("x1", "x2")]
    if len(probes) == 2 and probes[0] == probes[1]:
        return 0.0  # nobody compared these as they are printed
    compared = [cell for cell in cells if cell.quantity.is_value]
    if probes and all(cell.quantity.position in ("x1", "x2") for cell in cells):
        compared = list(cells)  # neither the values nor the cut are shown, so both sides stay in play
    coarsest = max((cell.written.tolerance for cell in compared), default=0.0)
    band = 2 * coarsest if coarsest >= BY_HAND else 0.0
    if not probes and _gap_of(stepper) < CLOSEST_PROBES * band:
        return 0.0  # with unseen probes so close, rounded values would leave every cut open
    if isinstance(stepper.method, Secant | CubicInterpolation):
        # The end that moves is chosen by the sign of f′ at the new point as it was written.
        points = [cell.written for cell in cells if cell.quantity.position == "x"]
        return max([band, *(abs(stepper.f.curvature(x.value)) * x.tolerance for x in points)])
    return band


def _gap_of(stepper: Stepper) -> float:
    method = stepper.method
    return (
        (method.gap or math.inf) if isinstance(method, Dichotomy) and method.probes == "close" else math.inf
    )


def _own(guess: Guess, cells: Sequence[Observation]) -> Guess:
    """The guess with the student's own positions put in."""
    shown = {c.quantity.position: c.written for c in cells if c.quantity.position}
    shown = {name: cell for name, cell in shown.items() if getattr(guess.state, name) is not None}
    state = moved(guess.state, {name: cell.value for name, cell in shown.items()})
    hidden = {
        n: r
        for n, r in guess.radius.items()
        if getattr(state, n) == getattr(guess.state, n) and n not in shown
    }
    return Guess(state, guess.before, {name: cell.tolerance for name, cell in shown.items()} | hidden)


def _misses(
    stepper: Stepper, guess: Guess, previous: Guess | None, plain: Guess | None, cells: Sequence[Observation]
) -> list[Miss]:
    misses, own = [], _own(guess, cells)
    for cell in cells:
        quantity = cell.quantity
        expected = quantity.of(stepper.f, guess.before, guess.state)
        if expected is None and not quantity.is_ratio:
            continue
        if quantity.position:
            fits = expected is None or cell.written.fits(expected, guess.radius.get(quantity.position, 0.0))
            fits = fits or (quantity.position == "best" and _is_better_probe(cell, own))
        else:
            fits = guess.before is None and quantity.is_ratio
            for source in (guess, plain) if quantity.is_ratio else (guess,):
                fits = fits or (source is not None and _is_exact(stepper, cell, source))
            fits = fits or _is_derived(stepper, cell, own, previous) or _is_of_shown(stepper, cell, cells)
        if not fits:
            misses.append(Miss(cell, expected))
    return misses


def _is_better_probe(cell: Observation, own: Guess) -> bool:
    """Probes that are placed anew may both be worse than the best point so far."""
    return (
        isinstance(own.state, Section)
        and own.state.survivor is not None
        and cell.written.fits(own.state.survivor)
    )


def _is_of_shown(stepper: Stepper, cell: Observation, cells: Sequence[Observation]) -> bool:
    """Whether it is f of a point that was worked out and then rounded, as a midpoint is."""
    sign = -1 if cell.quantity.symbol.startswith("−") else 1
    points = (
        own for own in cells if own.quantity.symbol == cell.quantity.point and not own.quantity.position
    )
    return any(cell.written.fits(sign * stepper.problem.f(point.written.value)) for point in points)


def _is_exact(stepper: Stepper, cell: Observation, guess: Guess) -> bool:
    value = cell.quantity.of(stepper.f, guess.before, guess.state)
    if value is None:
        return False
    slack = 0.0
    if cell.quantity.is_ratio:  # lengths close to the machine's precision lose their last digits
        a, b = (getattr(guess.state, end) for end in "ab")
        slack = 64 * value * math.ulp(max(abs(a), abs(b))) / abs(b - a) if a != b else 0.0
    return cell.written.fits(value, slack)


def _is_derived(stepper: Stepper, cell: Observation, own: Guess, previous: Guess | None) -> bool:
    """Whether the cell is what the student's own positions give, to within their digits."""
    f, quantity, before = stepper.f, cell.quantity, previous.state if previous else None
    centre = quantity.of(f, before, own.state)
    if centre is None:
        return False
    if cell.written.fits(centre):
        return True
    pairs = [[quantity.of(f, before, state) for state in pair] for pair in own.nudged]
    if previous:
        pairs += [[quantity.of(f, state, own.state) for state in pair] for pair in previous.nudged]
    slack = sum(max((abs(v - centre) for v in pair if v is not None), default=0.0) for pair in pairs)
    if quantity.is_ratio and slack > USELESS_RATIO * centre:
        slack = 0.0  # the lengths have run out of digits, and would excuse any ratio
    return cell.written.fits(centre, slack + 4 * stepper.problem.f.rounding(own.state.x) * quantity.is_value)


def _past_the_end(seen: Mapping[int, Sequence[Observation]], end: int) -> list[Miss]:
    """Rows wholly after the method's last step. A last row may still look one step ahead."""
    begun = {cell.row for k, cells in seen.items() if k < end for cell in cells}
    extra = [cell for k, cells in seen.items() if k >= end for cell in cells if cell.row not in begun]
    return [Miss(cell, None) for cell in extra]
