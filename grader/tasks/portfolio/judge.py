"""Judge each portfolio under the estimates that the student worked with."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from grader.checks.digits import Precision, Written, written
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
from grader.tasks.portfolio.estimates import LARGEST, EstimateJudge
from grader.tasks.portfolio.sheet import SummaryRow, summary_in
from grader.tasks.steps import Flaw, expecting, in_steps, left_blank, not_understood
from reference.vector import Vector

# What hand work or a spreadsheet's solver leaves open: shares of an income or the capital, and of a risk.
LINEAR, QUADRATIC, DOUBTFUL = 0.001, 0.005, 0.02
HAND_DIGITS = 6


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
    def estimates(self) -> EstimateJudge:
        return EstimateJudge(self.case, self.work, self.precision, self.unread)

    @cached_property
    def _misreadings(self) -> list[tuple[Estimates, Flaw]]:
        """The estimates that a wrong formula for the risk amounts to."""
        halved = (
            replace(own, covariances=tuple(c / 2 for c in own.covariances))
            for own in (r.estimates for r in self.estimates.readings)
        )
        return [
            (Estimates.of(self.case.returns), _FULL_COVARIANCE),
            *((own, _COUNTED_ONCE) for own in halved),
        ]

    def models(self) -> list[Outcome]:
        """A wrong formula costs the first place where it shows."""
        named: set[str | None] = set()
        outcomes = []
        for outcome in map(self._model, (1, 2, 3)):
            steps = []
            for step in outcome.steps:
                is_again = step.outcome.mistake is not None and step.outcome.mistake in named
                named.add(step.outcome.mistake)
                steps.append(
                    replace(step, outcome=stated([], step.outcome.where or "", True)) if is_again else step
                )
            outcomes.append(in_steps(steps, None) if steps else outcome)
        return outcomes

    @cached_property
    def summary(self) -> dict[int, SummaryRow]:
        return summary_in(self.work, self.case.names)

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

    def _model(self, number: int) -> Outcome:
        name, row = joined(term("model"), number), self.summary.get(number)
        if row is None:
            return absent(tr("The summary table has no row for this model."), self.unread, self.work.where)
        holding, where = self._holding(row), row.x[0].address
        if holding is None:
            return stated([not_understood(name, [cell for cell in row.x if not cell.number] or row.x)], where)
        outcome, best = self._portfolio(number, row, holding)
        if outcome.verdict is Verdict.CORRECT and number < 3:
            holding = self._sharpened(number, holding)
        # After a typing error in x, E and V are still those of the true portfolio.
        meant = [holding, *([Holding(best, holding.radii)] if best is not None else [])]
        outcomes = [outcome]
        for key, cell in (("income", row.income), ("risk", row.risk)):
            outcomes.append(
                min((self._value(key, cell, own) for own in meant), key=lambda o: o.verdict.is_fault)
            )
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

    def _portfolio(self, number: int, row: SummaryRow, holding: Holding) -> tuple[Outcome, Vector | None]:
        """With the right portfolio, if this one is not."""
        choices, where = (
            self._choices(row, holding) if number == 3 else [(number == 2, None)],
            row.x[0].address,
        )
        if isinstance(choices, Flaw):
            return stated([choices], where), None
        flaws = []
        for reading, (is_limited, target) in product(self.estimates.readings, choices):
            flaw = self._shortfall(self._policy(is_limited), reading.estimates, holding, target)
            if flaw is None:
                return stated([], where, reading.is_astray), None
            flaws.append(flaw)
        flaw = min(flaws, key=lambda own: own.verdict is Verdict.WRONG)
        for (estimates, mistake), (is_limited, target) in product(self._misreadings, choices):
            is_open = target and flaw.verdict is Verdict.WRONG and not flaw.mistake
            if is_open and not self._shortfall(self._policy(is_limited), estimates, holding, target):
                flaw = mistake
        policy, target = self._policy(choices[0][0]), choices[0][1]
        best = (
            policy.safest(self.case.estimates, target.value) if target else policy.best(self.case.estimates)
        )
        expected = None if best is None else expecting(term("x"), told(best.round(3).tolist()))
        return stated([replace(flaw, cells=row.x, expected=expected)], where), best

    @cached_property
    def target(self) -> Written | None:
        cells = numbers_in(self.work.cells("target"))
        return self.estimates.number(cells[-1]) if cells else None

    def _choices(self, row: SummaryRow, holding: Holding) -> list[tuple[bool, Written | None]] | Flaw:
        """Whether the limits apply, and R. What is not declared is inferred."""
        line, estimates = self.work.line("with-limits"), self.case.estimates
        limits = [line.choice == "yes"] if line and line.choice else [False, True]
        reached = Written(estimates.income(holding.x), float(np.abs(estimates.mu) @ holding.radii), row.x[0])
        target = self.target or self.estimates.number(row.income) or reached
        scaled = [Written(target.value * u, target.tolerance * u, target.cell) for u in {1.0, self._unit}]
        scaled += [] if self.target else [reached]
        choices: list[tuple[bool, Written | None]] = [
            (is_limited, own)
            for own, is_limited in product(scaled, limits)
            if any(
                own.value * (1 - LINEAR) - own.tolerance
                <= r.estimates.income(self._policy(is_limited).best(r.estimates))
                for r in self.estimates.readings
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
            most = policy.richest_within(estimates, x - radii, x + radii) or income
            is_best = most >= estimates.income(policy.best(estimates)) * (1 - LINEAR / 100)
            return (
                None if is_best else Flaw(tr("Another portfolio within the constraints has a higher income."))
            )
        if income < target.value * (1 - LINEAR) - target.tolerance:
            return Flaw(tr("This portfolio's income is below your R."))
        best = policy.safest(estimates, target.value + min(target.tolerance, LINEAR * abs(target.value)))
        if best is None:
            return Flaw(
                tr("With your estimates a risk can be negative, so a person has to look."),
                verdict=Verdict.REVIEW,
            )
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
        name, own = term(key), self.estimates.number(cell)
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

        if reading := next((reading for reading in self.estimates.readings if fits(reading.estimates)), None):
            return stated([], cell.address, reading.is_astray)
        flaw = Flaw(tr("“{label}” is not that of your portfolio.", label=name))
        flaw = next((own for estimates, own in self._misreadings if is_risk and fits(estimates)), flaw)
        expected = expecting(name, round(value(self.case.estimates), 4))
        return stated([replace(flaw, cells=[cell], expected=expected)], cell.address)

    def notes(self) -> Iterator[Text]:
        if self.target and self.target.value <= 0:
            yield tr("R is not positive, which makes model 3 easy.")


_COUNTED_ONCE = Flaw(
    tr("The risk counts a covariance once. Each pair enters it twice."),
    mistake=Mistake.COVARIANCE_COUNTED_ONCE,
)
_FULL_COVARIANCE = Flaw(
    tr("The risk counts the covariances of all pairs. This task counts only those of related securities."),
    mistake=Mistake.FULL_COVARIANCE,
)


def _spread(estimates: Estimates, holding: Holding) -> float:
    """How far the digits of a portfolio leave its risk open."""
    return float(2 * np.abs(estimates.matrix @ holding.x) @ holding.radii + estimates.risk(holding.radii))
