"""Twelve questions about the three models, answered from a variant's numbers."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from grader.language import Text, joined, tr
from grader.tasks.portfolio.case import Case
from grader.tasks.runs.tables import typeset
from reference.vector import Vector

POINT = Fraction(1, 100)


def figure(value: float) -> float:
    return round(value, 2) if abs(value) >= 10 else float(f"{round(value, 6):.4g}")


def holdings(x: Vector) -> Text:
    held = ((j, v) for j, v in enumerate(x.tolist()) if v > 1e-6 * x.max())
    return joined(*(joined(typeset(f"x{j + 1}"), figure(v), by=" = ") for j, v in held), by="; ")


def questions() -> tuple[Text, ...]:
    return (
        tr("Do the means alone tell the solution of model 1?"),
        tr("What does the policy do to the income?"),
        tr("What is the economic sense of model 2's solution?"),
        tr("What would a change of policy do?"),
        tr("Which values may R take?"),
        tr("How do the risks of models 1 and 3 compare if R is model 1's income?"),
        tr("How do the risks of models 2 and 3 compare if R is model 2's income?"),
        tr("Why this R?"),
        tr("How does the sign of a covariance affect model 3?"),
        tr("Would model 3 alone be enough?"),
        tr("Can part of the capital stay unspent?"),
        tr("How would you explain the results to the owner?"),
    )


def answers(case: Case) -> Iterator[Text]:
    yield from _on_income(case)
    yield from _on_risk(case)


def _on_income(case: Case) -> Iterator[Text]:
    own, (first, second, _) = case.estimates, case.portfolios
    richest, limited = own.income(first), own.income(second)
    yield tr(
        "Yes. All the capital goes where the mean is highest, to security {numbers}, so E = {mean} · K = "
        "{income}.",
        numbers=joined(*(j + 1 for j, mean in enumerate(own.means) if mean == max(own.means)), by=" / "),
        mean=figure(float(max(own.means))),
        income=figure(richest),
    )
    yield tr(
        "More constraints cannot raise it. It goes from {before} to {after}, a fall of {share}%.",
        before=figure(richest),
        after=figure(limited),
        share=round(100 * (1 - limited / richest), 1),
    )
    yield tr(
        "Within a group, money goes to the highest mean. The safe group gets what it must, and the rest "
        "fills the others in order of their means, up to their caps: {holdings}.",
        holdings=holdings(second),
    )
    shares, gains = case.policy.shares, []
    for at in range(1, len(shares)):
        moved = [max(b + POINT * ((k == at) - (k == 0)), Fraction(0)) for k, b in enumerate(shares)]
        gains.append(figure(own.income(replace(case.policy, shares=tuple(moved)).best(own)) - limited))
    yield tr(
        "Moving 1% of the capital from the first group's floor to the cap of each further group changes E "
        "by, in turn: {gains}. The same securities are held until a limit stops binding.",
        gains=tuple(gains),
    )
    yield tr(
        "Any from 0 up to model 1's income, {richest}; with the policy, up to model 2's, {limited}.",
        richest=figure(richest),
        limited=figure(limited),
    )


def _on_risk(case: Case) -> Iterator[Text]:
    own, (first, second, third) = case.estimates, case.portfolios
    capital = float(case.policy.capital)

    def least(target: float, *, is_limited: bool = False) -> float:
        return figure(float(f"{own.risk(case.safest(target, is_limited=is_limited)):.5g}"))

    is_tied = own.means.count(max(own.means)) > 1
    yield (
        tr(
            "Several securities share the highest mean, so model 3 can mix them: its risk is {least}, "
            "against {risk}.",
            least=least(own.income(first)),
            risk=figure(own.risk(first)),
        )
        if is_tied
        else tr("They are equal, {risk}: only one portfolio earns so much.", risk=figure(own.risk(first)))
    )
    yield tr(
        "Model 2's portfolio is open to model 3, whose risk is therefore no higher: {least}, against {risk}.",
        least=least(own.income(second)),
        risk=figure(own.risk(second)),
    )
    yield tr(
        "R = {target} keeps {income}% of model 2's income for {risk}% of its risk. Above it, the risk grows "
        "faster than the income.",
        target=case.target,
        income=round(100 * case.target / own.income(second)),
        risk=round(100 * own.risk(third) / (own.risk(second) or 1)),
    )
    others = (replace(own, covariances=tuple(k * c for c in own.covariances)) for k in (0, -1))
    risks = [
        np.nan if (x := case.policy.unlimited.safest(other, case.target)) is None else other.risk(x)
        for other in others
    ]
    yield tr(
        "Securities that move against each other cancel part of their risk, so model 3 holds more of both; "
        "those that move together add to it. With the covariance {covariance}, V = {risk}. With none it "
        "would be {none}, and with the opposite sign {opposite}.",
        covariance=tuple(figure(float(c)) for c in own.covariances) or 0,
        risk=figure(own.risk(third)),
        none=figure(risks[0]),
        opposite=figure(risks[1]),
    )
    yield tr(
        "It gives the decision, but needs the others: they set the range of R, and show that the policy "
        "costs {cost} of income.",
        cost=figure(own.income(first) - own.income(second)),
    )
    small = case.safest(own.income(first) / 1000)
    yield tr(
        "Yes. In model 3 idle money has no risk, so some stays idle while R is below {edge}. The three "
        "portfolios here leave idle: {idle}. In models 1 and 2 that takes caps that bind, or means that are "
        "not positive.",
        edge=figure(capital * own.income(small) / float(small.sum())),
        idle=tuple(figure(round(capital - float(x.sum()), 3) + 0.0) for x in case.portfolios),
    )
    yield tr(
        "Higher income comes with wider swings. Staking all on one security expects {richest}, give or take "
        "{widest}. Spreading the money lets bad and good periods offset each other: {income}, give or take "
        "{spread}.",
        richest=figure(own.income(first)),
        widest=figure(own.risk(first) ** 0.5),
        income=figure(own.income(third)),
        spread=figure(own.risk(third) ** 0.5),
    )
