"""Mistakes in copying out the summary table. Each is undone, and named if E and V then agree with x."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from grader.checks.digits import Written
from grader.checks.portfolios import Estimates
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.printing import FEWEST_CELLS
from grader.tasks.portfolio.holdings import QUADRATIC, TOTALS, Entry, Holding
from reference.vector import Vector

ESTIMATED = 0.002  # the share by which rounded estimates move a holding of an optimum


@dataclass(frozen=True)
class Misprint:
    """`keys` are the parts of the row that it spoils, and `meant` is the row without it."""

    diagnosis: Diagnosis
    keys: tuple[str, ...]
    meant: Entry


@dataclass(frozen=True)
class Proofreader:
    """A total may come from `readings`, and V from `wrong_risks`. `optima` are what a model's x may be."""

    entries: Mapping[int, Entry]
    readings: Sequence[Estimates]
    wrong_risks: Sequence[Estimates]
    optima: Callable[[int], Sequence[Vector]]

    def misprints(self) -> dict[int, Misprint]:
        """What holds down a column explains more than a slip in each row, so it is asked first."""
        faulty = [number for number, entry in self.entries.items() if self._off(entry)]
        if not faulty:
            return {}
        found = self._of_totals() or self._of_securities()
        slips = {number: self._slip(number) for number in faulty if number not in found}
        return found | {number: slip for number, slip in slips.items() if slip}

    def _off(self, entry: Entry, keys: Sequence[str] = TOTALS) -> list[str]:
        read = (key for key in keys if key in entry.totals)
        return [key for key in read if not self._is_given(entry, key)]

    def _is_given(self, entry: Entry, key: str) -> bool:
        return any(entry.fits(key, own) for own in self.readings) or (
            key == "risk" and any(entry.fits(key, own, QUADRATIC) for own in self.wrong_risks)
        )

    def _of_totals(self) -> dict[int, Misprint]:
        whole = {n: entry for n, entry in self.entries.items() if len(entry.totals) == len(TOTALS)}
        strict = replace(self, wrong_risks=())  # among so many, one may give a misprint by chance
        for diagnosis, keys, undone in _COLUMN_MISPRINTS:
            meant = {
                n: replace(e, totals=undone(**e.totals)) for n, e in whole.items() if strict._off(e, keys)
            }
            # One row may hold a slip as well.
            mended = sum(not self._off(entry, keys) for entry in meant.values())
            if mended >= max(FEWEST_CELLS, len(meant) - 1):
                return {number: Misprint(diagnosis, keys, entry) for number, entry in meant.items()}
        copies = [n for n, entry in whole.items() if _is_repeated(**entry.totals) and self._off(entry)]
        repeated = diagnosed(Mistake.WRONG_VARIABLE_LOGGED, tr("The columns E and V hold the same numbers."))
        found = {n: Misprint(repeated, tuple(self._off(whole[n])), whole[n]) for n in copies}
        return found if len(found) >= FEWEST_CELLS else {}

    def _of_securities(self) -> dict[int, Misprint]:
        size = len(next(iter(self.entries.values())).holding.x)
        for pair in combinations(range(size), 2):
            meant = {n: _exchanged(entry, *pair) for n, entry in self.entries.items()}
            if not any(map(self._off, meant.values())):
                swapped = diagnosed(Mistake.COLUMNS_SWAPPED)
                return {number: Misprint(swapped, ("x",), entry) for number, entry in meant.items()}
        return {}

    def _slip(self, number: int) -> Misprint | None:
        entry, slip = self.entries[number], diagnosed(Mistake.SLIP_IN_ONE_CELL)
        off, holding = self._off(entry), entry.holding
        for best in self.optima(number):
            for at in (at for at, gap in enumerate(abs(best - holding.x)) if gap > 2 * holding.radii[at]):
                x, radii = holding.x.copy(), holding.radii.copy()
                x[at], radii[at] = best[at], max(radii[at], ESTIMATED * best[at])
                if not self._off(meant := replace(entry, holding=Holding(x, radii))):
                    return Misprint(slip, ("x",), meant)
        others = [own for n, own in self.entries.items() if n != number]
        is_alone = len(off) == 1 and others and not any(self._off(own, off) for own in others)
        return Misprint(slip, tuple(off), entry) if is_alone else None


def _exchanged(entry: Entry, i: int, j: int) -> Entry:
    order = [{i: j, j: i}.get(at, at) for at in range(len(entry.holding.x))]
    return replace(entry, holding=Holding(entry.holding.x[order], entry.holding.radii[order]))


def _is_repeated(income: Written, risk: Written) -> bool:
    return income.value == risk.value


def _swapped(income: Written, risk: Written) -> dict[str, Written]:
    return {"income": risk, "risk": income}


def _negated(income: Written, risk: Written) -> dict[str, Written]:
    return {"income": replace(income, value=-income.value), "risk": risk}


def _squared(income: Written, risk: Written) -> dict[str, Written]:
    tolerance = (2 * abs(risk.value) + risk.tolerance) * risk.tolerance
    return {"income": income, "risk": replace(risk, value=risk.value**2, tolerance=tolerance)}


_DEVIATION = tr("This is the square root of the risk. The task takes the variance itself for V.")
# With the totals that each spoils, and how to undo it.
_COLUMN_MISPRINTS: tuple[tuple[Diagnosis, tuple[str, ...], Callable[..., dict[str, Written]]], ...] = (
    (diagnosed(Mistake.COLUMNS_SWAPPED), TOTALS, _swapped),
    (diagnosed(Mistake.SIGN_FLIPPED), ("income",), _negated),
    (diagnosed(Mistake.WRONG_RESULT, _DEVIATION), ("risk",), _squared),
)
