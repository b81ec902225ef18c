"""Judge the means, variances and covariances, and tell which the student may have worked with."""

from dataclasses import dataclass, replace
from functools import cached_property

from grader.checks.digits import Precision, Written, written
from grader.checks.exact import fraction_of
from grader.checks.portfolios import Estimates
from grader.findings import Outcome, Step, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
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
        if len(cells) != len(true) or not all(map(self.number, cells)):
            return [not_understood(name, cells) if cells else left_blank(name)]
        wrong = self._differing(key, self.case.estimates)
        expected = expecting(name, told([float(value) for value in true]))
        if wrong and not self._differing(key, Estimates.of(self.case.returns, self.case.pairs, fewer=1)):
            message = tr("The sums are divided by T − 1. This task divides them by T, the number of periods.")
            return [Flaw(message, wrong, expected, Mistake.DIVIDED_BY_T_MINUS_1)]
        slip = Mistake.SLIP_IN_ONE_CELL if len(wrong) == 1 < len(cells) else None
        return [Flaw(tr("“{label}” is not right.", label=name), wrong, expected, slip)] if wrong else []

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
            found.append(Reading(Estimates.of(self.case.returns, self.case.pairs, fewer=1), True))
        return sorted(dict.fromkeys(found), key=lambda reading: reading.is_astray)
