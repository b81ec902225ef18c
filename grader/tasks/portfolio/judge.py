"""Judge the estimates, and each portfolio under the estimates that the student worked with."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from grader.checks.digits import Precision, Written, written
from grader.checks.exact import fraction_of
from grader.checks.portfolios import Estimates, Policy
from grader.findings import Outcome, Step, Verdict
from grader.language import Text, joined, tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.sheets.form import Work
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import numbers_in
from grader.tasks.base import absent
from grader.tasks.paper.values import stated, told
from grader.tasks.portfolio.case import Case
from grader.tasks.portfolio.sheet import SummaryRow, estimate_cells, summary_in
from grader.tasks.steps import Flaw, expecting, in_steps, left_blank, not_understood
from reference.vector import Vector

ESTIMATES = ("means", "variances", "covariances")
# What hand work or a spreadsheet's solver leaves open: shares of an income or the capital, and of a risk.
LINEAR, QUADRATIC, DOUBTFUL = 0.001, 0.005, 0.02
HAND_DIGITS = 6
LARGEST = 1e12


@dataclass(frozen=True)
class Reading:
    """Estimates that the student may have used."""

    estimates: Estimates
    is_astray: bool = False


@dataclass(frozen=True)
class Holding:
    """A portfolio in money, with what its digits leave open."""

    x: Vector
    radii: Vector


@dataclass(frozen=True)
class PortfolioJudge:
    case: Case
    work: Work
    precision: Precision
    unread: str | None

    @cached_property
    def summary(self) -> dict[int, SummaryRow]:
        return summary_in(self.work, self.case.names)

    def _number(self, cell: Cell) -> Written | None:
        found = written([cell], self.precision)[0]
        return found if found and abs(found.value) < LARGEST else None

    def estimates(self) -> Outcome:
        keys = [key for key in ESTIMATES if getattr(self.case.estimates, key)]
        return in_steps([Step(key, term(key), self._estimate(key)) for key in keys], self.unread)

    def _estimate(self, key: str) -> Outcome:
        """A wrong cell costs its share."""
        outcome, count = stated(self._flaws(key), self.work.where), len(getattr(self.case.estimates, key))
        is_slip = outcome.verdict is Verdict.WRONG and outcome.mistake is not Mistake.DIVIDED_BY_T_MINUS_1
        wrong = self._differing(key, self.case.estimates) if is_slip else ()
        return replace(outcome, credit=1 - len(wrong) / count) if wrong else outcome

    def _cells(self, key: str) -> list[Cell]:
        return estimate_cells(self.work, key, len(getattr(self.case.estimates, key)))

    def _differing(self, key: str, estimates: Estimates) -> list[Cell]:
        """A sum of rounded terms may be off by a whole unit of its last place."""
        pairs = zip(self._cells(key), getattr(estimates, key), strict=True)
        return [
            cell
            for cell, value in pairs
            if not ((own := self._number(cell)) and own.fits(float(value), min(own.tolerance, 0.0006)))
        ]

    def _flaws(self, key: str) -> list[Flaw]:
        name, cells, true = term(key), self._cells(key), getattr(self.case.estimates, key)
        if len(cells) != len(true) or not all(map(self._number, cells)):
            return [not_understood(name, cells) if cells else left_blank(name)]
        wrong = self._differing(key, self.case.estimates)
        expected = expecting(name, told([float(value) for value in true]))
        if wrong and not self._differing(key, Estimates.of(self.case.returns, self.case.pairs, fewer=1)):
            message = tr("The sums are divided by T − 1. This task divides them by T, the number of periods.")
            return [Flaw(message, wrong, expected, Mistake.DIVIDED_BY_T_MINUS_1)]
        slip = Mistake.SLIP_IN_ONE_CELL if len(wrong) == 1 < len(cells) else None
        return [Flaw(tr("“{label}” is not right.", label=name), wrong, expected, slip)] if wrong else []

    @cached_property
    def _readings(self) -> list[Reading]:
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

    @cached_property
    def _unit(self) -> float:
        """What 1 stands for: money as the capital is given, or a share, a percentage or a thousandth."""
        capital = float(self.case.policy.capital)
        totals = [sum(c.number.value for c in row.x if c.number) for n, row in self.summary.items() if n < 3]
        units = (1.0, capital, capital / 100, 0.001)
        return next((u for u in units if any(abs(u * total / capital - 1) < 0.01 for total in totals)), 1.0)

    def _holding(self, row: SummaryRow) -> Holding | None:
        precision = replace(self.precision, absolute=float(self.case.policy.capital) / 2000 / self._unit)
        cells = [cell if cell.text.strip("-–—") else cell.saying("0") for cell in row.x]
        found = [own for cell in cells if (own := written([cell], precision)[0]) and abs(own.value) < LARGEST]
        if len(found) < len(cells):
            return None
        return Holding(
            *(
                self._unit * np.array(part)
                for part in zip(*((n.value, n.tolerance) for n in found), strict=True)
            )
        )

    def model(self, number: int) -> Outcome:
        name, row = joined(term("model"), number), self.summary.get(number)
        if row is None:
            return absent(tr("The summary table has no row for this model."), self.unread, self.work.where)
        holding, where = self._holding(row), row.x[0].address
        if holding is None:
            return stated([not_understood(name, [cell for cell in row.x if not cell.number] or row.x)], where)
        outcomes = [self._portfolio(number, row, holding)]
        if outcomes[0].verdict is Verdict.CORRECT and number < 3:
            holding = self._sharpened(number, holding)
        outcomes += [
            self._value(key, cell, holding) for key, cell in (("income", row.income), ("risk", row.risk))
        ]
        steps = (
            Step(
                f"model {number} / {key}",
                joined(name, verbatim(key), by=" / "),
                outcome,
                1 + 2 * (key == "x"),
            )
            for key, outcome in zip("xEV", outcomes, strict=True)
        )
        return in_steps(list(steps), None)

    def _policy(self, is_limited: bool) -> Policy:
        return self.case.policy if is_limited else self.case.policy.unlimited

    def _sharpened(self, number: int, holding: Holding) -> Holding:
        """A vertex that is written exactly has no digits to hide behind."""
        best, estimates = self._policy(number == 2).best(self.case.estimates), self.case.estimates
        is_exact = np.isclose(estimates.income(holding.x), estimates.income(best), 1e-12, 0)
        return replace(holding, radii=0 * holding.radii) if is_exact else holding

    def _portfolio(self, number: int, row: SummaryRow, holding: Holding) -> Outcome:
        choices = self._choices(row) if number == 3 else [(number == 2, None)]
        if isinstance(choices, Flaw):
            return stated([choices], row.x[0].address)
        found = [
            (
                self._shortfall(self._policy(is_limited), reading.estimates, holding, target),
                reading,
                is_limited,
            )
            for reading, (is_limited, target) in product(self._readings, choices)
        ]
        flaw, reading, _ = min(
            found, key=lambda own: (own[0] is not None, own[0] and own[0].verdict is Verdict.WRONG)
        )
        if flaw is None:
            return stated([], row.x[0].address, reading.is_astray)
        is_limited, target = choices[0]
        policy, full = self._policy(is_limited), Estimates.of(self.case.returns)
        if target and any(not self._shortfall(self._policy(own), full, holding, r) for own, r in choices):
            flaw = _FULL_COVARIANCE
        best = (
            policy.safest(self.case.estimates, target.value) if target else policy.best(self.case.estimates)
        )
        expected = None if best is None else expecting(term("x"), told(best.round(3).tolist()))
        return stated([replace(flaw, cells=row.x, expected=expected)], row.x[0].address)

    @cached_property
    def target(self) -> Written | None:
        cells = numbers_in(self.work.cells("target"))
        return self._number(cells[-1]) if cells else None

    def _choices(self, row: SummaryRow) -> list[tuple[bool, Written | None]] | Flaw:
        """Whether the limits apply, and R. What is not declared is inferred."""
        line, target = self.work.line("with-limits"), self.target or self._number(row.income)
        limits = [line.choice == "yes"] if line and line.choice else [False, True]
        if target is None:
            return Flaw(tr("Without R, model 3 cannot be solved again."), row.x, verdict=Verdict.REVIEW)
        scaled = (Written(target.value * u, target.tolerance * u, target.cell) for u in {1.0, self._unit})
        choices: list[tuple[bool, Written | None]] = [
            (is_limited, own)
            for own, is_limited in product(scaled, limits)
            if any(
                own.value * (1 - LINEAR) - own.tolerance
                <= r.estimates.income(self._policy(is_limited).best(r.estimates))
                for r in self._readings
            )
        ]
        return choices or Flaw(tr("No portfolio has so high an income; choose a lower R."), [target.cell])

    def _shortfall(
        self, policy: Policy, estimates: Estimates, holding: Holding, target: Written | None
    ) -> Flaw | None:
        (a, b), x, radii = policy.walls, holding.x, holding.radii
        if (a @ x - b > np.abs(a) @ radii + LINEAR * float(policy.capital)).any():
            return Flaw(tr("This portfolio breaks a constraint of the model."))
        income = estimates.income(x) + float(np.abs(estimates.mu) @ radii)
        if target is None:
            is_best = income >= estimates.income(policy.best(estimates)) * (1 - LINEAR / 10)
            return (
                None if is_best else Flaw(tr("Another portfolio within the constraints has a higher income."))
            )
        if income < target.value * (1 - LINEAR) - target.tolerance:
            return Flaw(tr("This portfolio's income is below your R."))
        best = policy.safest(estimates, target.value + min(target.tolerance, LINEAR * abs(target.value)))
        if best is None:
            return Flaw(tr("Without R, model 3 cannot be solved again."), verdict=Verdict.REVIEW)
        least, excess = estimates.risk(best), estimates.risk(x) - _spread(estimates, holding)
        if excess <= least * (1 + QUADRATIC):
            return None
        if excess <= least * (1 + DOUBTFUL):
            return Flaw(
                tr("The risk is a little above the least, so a person has to look."), verdict=Verdict.REVIEW
            )
        return Flaw(tr("Another portfolio reaches your R with less risk."))

    def _value(self, key: str, cell: Cell, holding: Holding) -> Outcome:
        """E or V, of the student's own portfolio."""
        name, own = term(key), self._number(cell)
        if own is None or cell.number is None:
            return stated([not_understood(name, [cell]) if cell.text else left_blank(name)], cell.address)
        is_risk, is_short = key == "risk", cell.number.digits <= HAND_DIGITS

        def value(estimates: Estimates) -> float:
            return estimates.risk(holding.x) if is_risk else estimates.income(holding.x)

        def fits(estimates: Estimates) -> bool:
            slack = _spread(estimates, holding) if is_risk else float(np.abs(estimates.mu) @ holding.radii)
            slack += is_short * LINEAR * abs(value(estimates))
            units = (unit ** (1 + is_risk) for unit in (1.0, self._unit))
            return any(own.fits(value(estimates) / unit, slack / unit) for unit in units)

        if reading := next((reading for reading in self._readings if fits(reading.estimates)), None):
            return stated([], cell.address, reading.is_astray)
        flaw = Flaw(tr("“{label}” is not that of your portfolio.", label=name))
        flaw = _FULL_COVARIANCE if is_risk and fits(Estimates.of(self.case.returns)) else flaw
        expected = expecting(name, round(value(self.case.estimates), 4))
        return stated([replace(flaw, cells=[cell], expected=expected)], cell.address)

    def notes(self) -> Iterator[Text]:
        if self.target and self.target.value <= 0:
            yield tr("R is not positive, which makes model 3 easy.")


_FULL_COVARIANCE = Flaw(
    tr("The risk counts the covariances of all pairs. This task counts only those of related securities."),
    mistake=Mistake.FULL_COVARIANCE,
)


def _spread(estimates: Estimates, holding: Holding) -> float:
    """How far the digits of a portfolio leave its risk open."""
    return float(2 * np.abs(estimates.matrix @ holding.x) @ holding.radii + estimates.risk(holding.radii))
