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
from grader.sheets.labels import term
from grader.sheets.parts import numbers_in
from grader.tasks.base import absent
from grader.tasks.paper.values import stated, told
from grader.tasks.portfolio.case import Case
from grader.tasks.portfolio.estimates import LARGEST, EstimateJudge
from grader.tasks.portfolio.holdings import LINEAR, QUADRATIC, TOTALS, Entry, Holding, shortfall
from grader.tasks.portfolio.mismodels import (
    REVERSED_OR_LEFT_OUT,
    WrongRisk,
    likeliest_risk,
    wrong_policies,
    wrong_risks,
)
from grader.tasks.portfolio.misprints import Misprint, Proofreader
from grader.tasks.portfolio.sheet import SummaryRow, summary_in
from grader.tasks.steps import Flaw, expecting, in_steps, left_blank, not_understood
from reference.vector import Vector

# Each of these stands for work that is not done, wherever it shows.
_COSTING_EACH_TIME = (None, Mistake.SLIP_IN_ONE_CELL, Mistake.WRONG_VARIABLE_LOGGED)
Choices = list[tuple[bool, Written | None]]  # whether the limits apply, and R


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
    def _readings(self) -> list[Estimates]:
        return [reading.estimates for reading in self.estimates.readings]

    @cached_property
    def _wrong_risks(self) -> list[WrongRisk]:
        return wrong_risks(self.case, self._readings)

    @cached_property
    def _wrong_risk(self) -> WrongRisk | None:
        return likeliest_risk(list(self._meant.values()), self._readings, self._wrong_risks)

    @cached_property
    def _entries(self) -> dict[int, Entry]:
        def totals(row: SummaryRow) -> dict[str, Written]:
            return {key: own for key in TOTALS if (own := self.estimates.number(getattr(row, key)))}

        holdings = ((n, row, self._holding(row)) for n, row in self.summary.items())
        return {n: Entry(holding, totals(row), self._unit) for n, row, holding in holdings if holding}

    @cached_property
    def _misprints(self) -> dict[int, Misprint]:
        wrong = [own.estimates for own in self._wrong_risks]
        return Proofreader(self._entries, self._readings, wrong, self._optima).misprints()

    @cached_property
    def _meant(self) -> dict[int, Entry]:
        return {**self._entries, **{number: own.meant for number, own in self._misprints.items()}}

    def _optima(self, number: int) -> list[Vector]:
        """With the portfolios in which one holding takes up what a constraint leaves, as optima may tie."""
        holding = self._entries[number].holding
        choices = self._choices(number, holding)
        found: list[Vector | None] = []
        for own, (is_limited, target) in product(
            self._readings, [] if isinstance(choices, Flaw) else choices
        ):
            policy = self._policy(is_limited)
            found.append(policy.safest(own, target.value) if target else policy.best(own))
        a, b = self._policy(number == 2).walls
        found += [holding.x + row * (bound - row @ holding.x) for row, bound in zip(a, b, strict=True)]
        return [x for x in found if x is not None]

    def models(self) -> list[Outcome]:
        """A wrong formula costs the first place where it shows."""
        named: set[str | None] = set()
        outcomes = []
        for outcome in map(self._model, (1, 2, 3)):
            steps = []
            for step in outcome.steps:
                is_again = step.outcome.mistake in named and step.outcome.mistake not in _COSTING_EACH_TIME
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
        if number not in self._entries:
            unread = [cell for cell in row.x if not cell.number] or row.x
            return stated([not_understood(name, unread)], row.x[0].address)
        outcomes = self._parts(number, self._entries[number])
        if any(own.verdict is Verdict.WRONG for own in outcomes.values()):
            outcomes = self._diagnosed(number, outcomes)
        steps = (
            Step(
                f"model {number} / {key}",
                joined(name, verbatim(key), by=" / "),
                outcome,
                1 + 2 * (key == "x"),
            )
            for key, outcome in zip("xEV", outcomes.values(), strict=True)
        )
        return in_steps(list(steps), None)

    def _parts(self, number: int, entry: Entry) -> dict[str, Outcome]:
        outcome, best = self._portfolio(number, entry.holding)
        if outcome.verdict is Verdict.CORRECT and number < 3:
            entry = replace(entry, holding=self._sharpened(number, entry.holding))
        # After a typing error in x, E and V are still those of the true portfolio.
        meant = [entry, *([] if best is None else [replace(entry, holding=replace(entry.holding, x=best))])]
        values = ([self._value(number, key, own) for own in meant] for key in TOTALS)
        kindest = (min(own, key=lambda value: value.verdict.is_fault) for own in values)
        return {"x": outcome, **dict(zip(TOTALS, kindest, strict=True))}

    def _diagnosed(self, number: int, outcomes: dict[str, Outcome]) -> dict[str, Outcome]:
        """The row is judged as it was meant, and a misprint costs the parts that it spoils."""
        misprint = self._misprints.get(number)
        if misprint is None:
            return outcomes
        meant = self._parts(number, misprint.meant)
        wrong = [key for key, own in outcomes.items() if own.verdict is Verdict.WRONG]
        # Beside an unexplained portfolio, neither a misprint of x nor a lone slip is sure.
        is_frail = misprint.keys == ("x",) or misprint.diagnosis.mistake is Mistake.SLIP_IN_ONE_CELL
        if is_frail and meant["x"].verdict is Verdict.WRONG and not meant["x"].mistake:
            return outcomes
        spoilt = [key for key in misprint.keys if key in wrong] or wrong[:1]
        # A misprint shows in other rows too, so a second mistake is told where there is one.
        told_of = {key: misprint.diagnosis.told(outcomes[key]) for key in spoilt if not meant[key].mistake}
        return {key: told_of.get(key, meant[key] if key in wrong else own) for key, own in outcomes.items()}

    def _policy(self, is_limited: bool) -> Policy:
        return self.case.policy if is_limited else self.case.policy.unlimited

    def _sharpened(self, number: int, holding: Holding) -> Holding:
        """A vertex that is written exactly has no digits to hide behind."""
        best, estimates = self._policy(number == 2).best(self.case.estimates), self.case.estimates
        is_exact = np.isclose(estimates.income(holding.x), estimates.income(best), 1e-12, 0)
        return replace(holding, radii=0 * holding.radii) if is_exact else holding

    def _portfolio(self, number: int, holding: Holding) -> tuple[Outcome, Vector | None]:
        """With the right portfolio, if this one is not."""
        row, choices = self.summary[number], self._choices(number, holding)
        where = row.x[0].address
        if isinstance(choices, Flaw):
            return stated([choices], where), None
        flaws = []
        for reading, (is_limited, target) in product(self.estimates.readings, choices):
            flaw = shortfall(self._policy(is_limited), reading.estimates, holding, target)
            if flaw is None:
                return stated([], where, reading.is_astray), None
            flaws.append(flaw)
        flaw = min(flaws, key=lambda own: own.verdict is Verdict.WRONG)
        if flaw.verdict is Verdict.WRONG:
            flaw = (self._of_limits(holding) if number == 2 else self._of_risk(holding, choices)) or flaw
        policy, target = self._policy(choices[0][0]), choices[0][1]
        best = (
            policy.safest(self.case.estimates, target.value) if target else policy.best(self.case.estimates)
        )
        expected = None if best is None else expecting(term("x"), told(best.round(3).tolist()))
        return stated([replace(flaw, cells=row.x, expected=expected)], where), best

    def _of_risk(self, holding: Holding, choices: Choices) -> Flaw | None:
        """The formula that gives the column V, if one does, is the only one that can have given x."""
        fitting = {
            wrong.flaw.mistake: wrong.flaw
            for wrong, (is_limited, target) in product(self._suspected_risks(), choices)
            if target and not shortfall(self._policy(is_limited), wrong.estimates, holding, target)
        }
        return next(iter(fitting.values())) if len(fitting) == 1 else None

    def _suspected_risks(self) -> list[WrongRisk]:
        if self._wrong_risk:
            return [self._wrong_risk]
        return list({wrong.flaw.message: wrong for wrong in reversed(self._wrong_risks)}.values())

    def _of_limits(self, holding: Holding) -> Flaw | None:
        """A limit that is turned round often leaves the optimum that no limit would. Model 3 may tell."""
        fitting = [
            (policy, own, flaw)
            for (policy, flaw), own in product(wrong_policies(self.case.policy), self._readings)
            if not shortfall(policy, own, holding, None)
        ]
        line, third = self.work.line("with-limits"), self._meant.get(3)
        if third and self.target and line and line.choice == "yes":
            both = [f for f in fitting if not shortfall(f[0], f[1], third.holding, self.target)]
            fitting = both or fitting
        flaws = {flaw for _, _, flaw in fitting}
        return REVERSED_OR_LEFT_OUT if len(flaws) > 1 else next(iter(flaws), None)

    @cached_property
    def target(self) -> Written | None:
        cells = numbers_in(self.work.cells("target"))
        return self.estimates.number(cells[-1]) if cells else None

    def _choices(self, number: int, holding: Holding) -> Choices | Flaw:
        """What is not declared is inferred."""
        if number < 3:
            return [(number == 2, None)]
        row = self.summary[number]
        line, estimates = self.work.line("with-limits"), self.case.estimates
        limits = [line.choice == "yes"] if line and line.choice else [False, True]
        reached = Written(estimates.income(holding.x), holding.spread("income", estimates), row.x[0])
        target = self.target or self.estimates.number(row.income) or reached
        scaled = [Written(target.value * u, target.tolerance * u, target.cell) for u in {1.0, self._unit}]
        scaled += [] if self.target else [reached]
        choices: Choices = [
            (is_limited, own)
            for own, is_limited in product(scaled, limits)
            if any(
                own.value * (1 - LINEAR) - own.tolerance
                <= r.estimates.income(self._policy(is_limited).best(r.estimates))
                for r in self.estimates.readings
            )
        ]
        return choices or Flaw(tr("No portfolio has so high an income; choose a lower R."), [target.cell])

    def _value(self, number: int, key: str, entry: Entry) -> Outcome:
        """E or V, of the student's own portfolio."""
        name, cell = term(key), getattr(self.summary[number], key)
        if key not in entry.totals:
            return stated([not_understood(name, [cell]) if cell.text else left_blank(name)], cell.address)
        if reading := next((own for own in self.estimates.readings if entry.fits(key, own.estimates)), None):
            return stated([], cell.address, reading.is_astray)
        flaw = Flaw(tr("“{label}” is not that of your portfolio.", label=name))
        if key == "risk" and (wrong := self._wrong_risk) and entry.fits(key, wrong.estimates, QUADRATIC):
            flaw = wrong.flaw
        expected = expecting(name, round(entry.holding.total(key, self.case.estimates), 4))
        return stated([replace(flaw, cells=[cell], expected=expected)], cell.address)

    def notes(self) -> Iterator[Text]:
        if self.target and self.target.value <= 0:
            yield tr("R is not positive, which makes model 3 easy.")
