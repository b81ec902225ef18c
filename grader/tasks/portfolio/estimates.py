"""Judge the means, variances and covariances, and tell which the student may have worked with."""

from dataclasses import dataclass, replace
from functools import cached_property

from grader.checks.digits import Precision, Written, written
from grader.checks.exact import fraction_of
from grader.checks.portfolios import Estimates
from grader.findings import Outcome, Step, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.sheets.form import Work
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.tasks.paper.values import stated, told
from grader.tasks.portfolio.case import Case
from grader.tasks.portfolio.sheet import estimate_cells
from grader.tasks.steps import Flaw, expecting, in_steps, left_blank, not_understood

ESTIMATES = ("means", "variances", "covariances")
LARGEST = 1e12


@dataclass(frozen=True)
class Reading:
    """Estimates that the student may have used."""

    estimates: Estimates
    is_astray: bool = False


@dataclass(frozen=True)
class EstimateJudge:
    case: Case
    work: Work
    precision: Precision
    unread: str | None

    def number(self, cell: Cell) -> Written | None:
        found = written([cell], self.precision)[0]
        return found if found and abs(found.value) < LARGEST else None

    def outcome(self) -> Outcome:
        keys = [key for key in ESTIMATES if getattr(self.case.estimates, key)]
        return in_steps([Step(key, term(key), self._estimate(key)) for key in keys], self.unread)

    def _estimate(self, key: str) -> Outcome:
        """A wrong cell costs its share."""
        outcome, count = stated(self._flaws(key), self.work.where), len(getattr(self.case.estimates, key))
        is_slip = outcome.verdict is Verdict.WRONG and outcome.mistake is not Mistake.DIVIDED_BY_T_MINUS_1
        wrong = self._differing(key, self.case.estimates) if is_slip else ()
        return replace(outcome, credit=1 - len(wrong) / count) if wrong else outcome

    def _cells(self, key: str) -> list[Cell]:
        cells, size = (
            estimate_cells(self.work, key, len(getattr(self.case.estimates, key))),
            len(self.case.names),
        )
        is_matrix = key == "covariances" and len(cells) == size**2
        return [cells[i * size + j] for i, j in self.case.pairs] if is_matrix else cells

    def _differing(self, key: str, estimates: Estimates) -> list[Cell]:
        """A sum of rounded terms may be off by a whole unit of its last place."""
        pairs = zip(self._cells(key), getattr(estimates, key), strict=True)
        return [
            cell
            for cell, value in pairs
            if not ((own := self.number(cell)) and own.fits(float(value), min(own.tolerance, 0.0006)))
        ]

    def _flaws(self, key: str) -> list[Flaw]:
        name, cells, true = term(key), self._cells(key), getattr(self.case.estimates, key)
        if not self._is_read(key):
            return [not_understood(name, cells) if cells else left_blank(name)]
        wrong = self._differing(key, self.case.estimates)
        expected = expecting(name, told([float(value) for value in true]))
        if not wrong:
            return []
        found = self._diagnosis(key)
        message = found.message if found else tr("“{label}” is not right.", label=name)
        return [Flaw(message, wrong, expected, found.mistake if found else None)]

    def _is_read(self, key: str) -> bool:
        cells = self._cells(key)
        return len(cells) == len(getattr(self.case.estimates, key)) and all(map(self.number, cells))

    @cached_property
    def _wrong(self) -> dict[str, list[tuple[Written, float]]]:
        """Each wrong number with its true value."""
        true = self.case.estimates
        return {
            key: [
                (own, float(value))
                for cell, value in zip(self._cells(key), getattr(true, key), strict=True)
                if cell in off and (own := self.number(cell))
            ]
            for key in filter(self._is_read, ESTIMATES)
            if (off := self._differing(key, true))
        }

    @cached_property
    def _sample(self) -> Estimates:
        return Estimates.of(self.case.returns, self.case.pairs, fewer=1)

    def _are_rounded(self, key: str, wrong: list[tuple[Written, float]]) -> bool:
        """Rounding would not have hit one number and left more digits and places in its neighbour."""
        first, others = wrong[0][0].cell.number, (cell.number for cell in self._cells(key))
        is_singled_out = (
            len(wrong) == 1
            and first is not None
            and any(own and own.digits > first.digits + 1 and own.place < first.place for own in others)
        )
        return not is_singled_out and all(number.rounds(value) for number, value in wrong)

    def _diagnosis(self, key: str) -> Diagnosis | None:
        """One or two coarse numbers fit much by chance, so the other estimates have to bear a mistake out."""
        wrong = self._wrong
        coarse = [name for name, own in wrong.items() if self._are_rounded(name, own)]
        divided = [name for name in wrong if not self._differing(name, self._sample)]
        negated = [name for name, own in wrong.items() if all(n.fits(-v, n.tolerance) for n, v in own)]
        if len({*coarse, *divided, *negated}) < len(wrong) - ("means" not in wrong and len(wrong[key]) > 1):
            return diagnosed(Mistake.SLIP_IN_ONE_CELL) if sum(map(len, wrong.values())) == 1 else None
        if key in coarse and (key not in divided or len(coarse) > len(divided)):
            return diagnosed(Mistake.ROUNDED_TOO_EARLY, tr("These estimates are rounded to too few digits."))
        if key in divided:
            message = tr("The sums are divided by T − 1. This task divides them by T, the number of periods.")
            return diagnosed(Mistake.DIVIDED_BY_T_MINUS_1, message)
        return diagnosed(Mistake.SIGN_FLIPPED) if key in negated else None

    @cached_property
    def readings(self) -> list[Reading]:
        true = self.case.estimates
        found = [Reading(own) for own in (true, true.rounded(4), true.rounded(3))]
        own = {}
        for key in ESTIMATES:
            flaws = self._flaws(key)
            if getattr(true, key) and (not flaws or flaws[0].verdict is Verdict.WRONG):
                own[key] = tuple(map(fraction_of, self._cells(key))), bool(flaws)
        for keys in (list(own), [key for key in own if key != "means"], [key for key in own if own[key][1]]):
            changed = replace(true, **{key: own[key][0] for key in keys})  # type: ignore[arg-type]
            found.append(Reading(changed, any(own[key][1] for key in keys)))
        if any(flaw.mistake is Mistake.DIVIDED_BY_T_MINUS_1 for flaw in self._flaws("variances")):
            found.append(Reading(self._sample, True))
        return sorted(dict.fromkeys(found), key=lambda reading: reading.is_astray)
