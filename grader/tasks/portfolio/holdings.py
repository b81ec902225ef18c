"""A row of the summary table as numbers, and whether its portfolio is the best and has its E and V."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from grader.checks.digits import Written
from grader.checks.portfolios import Estimates, Policy
from grader.findings import Verdict
from grader.language import tr
from grader.tasks.steps import Flaw
from reference.vector import Vector

# What hand work or a spreadsheet's solver leaves open: shares of an income or the capital, and of a risk.
LINEAR, QUADRATIC, DOUBTFUL = 0.001, 0.005, 0.02
HAND_DIGITS = 6
TOTALS = ("income", "risk")


@dataclass(frozen=True)
class Holding:
    """A portfolio in money, with what its digits leave open."""

    x: Vector
    radii: Vector

    def total(self, key: str, estimates: Estimates) -> float:
        return estimates.risk(self.x) if key == "risk" else estimates.income(self.x)

    def spread(self, key: str, estimates: Estimates) -> float:
        """How far the digits leave the income or the risk open."""
        if key == "income":
            return float(np.abs(estimates.mu) @ self.radii)
        return float(2 * np.abs(estimates.matrix @ self.x) @ self.radii + estimates.risk(self.radii))


@dataclass(frozen=True)
class Entry:
    """`totals` has those of E and V that could be read. They may be in the `unit` of the written x."""

    holding: Holding
    totals: Mapping[str, Written]
    unit: float

    def fits(self, key: str, estimates: Estimates, share: float = 0.0) -> bool:
        own, value = self.totals[key], self.holding.total(key, estimates)
        is_short = own.cell.number is not None and own.cell.number.digits <= HAND_DIGITS
        slack = self.holding.spread(key, estimates) + (share + is_short * LINEAR) * abs(value)
        units = (unit ** (1 + (key == "risk")) for unit in (1.0, self.unit))
        return any(own.fits(value / unit, slack / unit) for unit in units)


def shortfall(policy: Policy, estimates: Estimates, holding: Holding, target: Written | None) -> Flaw | None:
    (a, b), x, radii = policy.walls, holding.x, holding.radii
    if (a @ x - b > np.abs(a) @ radii + LINEAR * float(policy.capital)).any():
        return Flaw(tr("This portfolio breaks a constraint of the model."))
    income = estimates.income(x) + holding.spread("income", estimates)
    if target is None:
        most = policy.richest_within(estimates, x - radii, x + radii) or income
        is_best = most >= estimates.income(policy.best(estimates)) * (1 - LINEAR / 100)
        return None if is_best else Flaw(tr("Another portfolio within the constraints has a higher income."))
    if income < target.value * (1 - LINEAR) - target.tolerance:
        return Flaw(tr("This portfolio's income is below your R."))
    best = policy.safest(estimates, target.value + min(target.tolerance, LINEAR * abs(target.value)))
    if best is None:
        return Flaw(
            tr("With your estimates a risk can be negative, so a person has to look."),
            verdict=Verdict.REVIEW,
        )
    least, excess = estimates.risk(best), estimates.risk(x) - holding.spread("risk", estimates)
    if excess <= least * (1 + QUADRATIC):
        return None
    if excess <= least * (1 + DOUBTFUL):
        return Flaw(
            tr("The risk is a little above the least, so a person has to look."), verdict=Verdict.REVIEW
        )
    return Flaw(tr("Another portfolio reaches your R with less risk."))
