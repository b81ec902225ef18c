"""The task sheet, and the reference report in its five sections."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from grader.checks.portfolios import Policy
from grader.exhibits import Curve, Datum, Exhibit, Group, Heading, Math, Paragraph, Plot, Steps, Table
from grader.language import Text, joined, tr, verbatim
from grader.sheets.labels import term
from grader.tasks.portfolio.case import Case
from grader.tasks.portfolio.discussion import answers, figure, holdings, questions
from grader.tasks.runs.tables import parts_of, typeset
from reference.linear.layout import Layout
from reference.linear.program import Restriction
from reference.linear.vertices import optimal_tableaux
from reference.vector import Vector

FRONTIER_POINTS = 40


def _table(header: Iterable[object], rows: Iterable[Iterable[Datum]], caption: Text) -> Table:
    names = tuple(verbatim(typeset(name) if isinstance(name, str) else name) for name in header)
    return Table((Group(None, names),), tuple(map(tuple, rows)), caption)


def _data(case: Case) -> Iterator[Exhibit]:
    policy = case.policy
    limits = (
        tr(
            "at most {share}% of K in securities {numbers}",
            share=float(100 * b),
            numbers=tuple(j + 1 for j in group),
        )
        if at
        else tr(
            "at least {share}% of K in securities {numbers}",
            share=float(100 * b),
            numbers=tuple(j + 1 for j in group),
        )
        for at, (group, b) in enumerate(zip(policy.groups, policy.shares, strict=True))
    )
    pairs = tuple(f"{i + 1}–{j + 1}" for i, j in case.pairs)
    yield Paragraph(
        tr(
            "A firm invests the capital K = {capital} in {n} securities. Its policy is to hold {limits}. "
            "Related pairs of securities: {pairs}.",
            capital=float(policy.capital),
            n=policy.size,
            limits=joined(*limits, by="; "),
            pairs=pairs or term("none"),
        )
    )
    rows = (
        [Datum(t), *(Datum(float(r)) for r in row)] for t, row in zip(case.periods, case.returns, strict=True)
    )
    yield _table(["t", *(f"r{j + 1}" for j in range(policy.size))], rows, tr("The return on a unit invested"))


def _steps() -> Steps:
    return Steps(
        (
            tr(
                "Estimate each security's mean return and variance, and the covariance of each related pair. "
                "Divide by the number of periods T."
            ),
            tr("Model 1: find the portfolio x with the largest expected income E within the capital."),
            tr("Model 2: do the same within the firm's policy."),
            tr(
                "Model 3: choose a required income R, and find the portfolio with the least risk V that "
                "reaches it. State R, and whether you keep the limits of model 2."
            ),
            tr("Fill in the summary table with each model's x, E and V. Compare them, and advise the firm."),
        )
    )


_DEFINITIONS = (
    Math(
        r"E(x) = \sum_j \mu_j x_j,\qquad "
        r"V(x) = \sum_j \sigma_j^2 x_j^2 + 2 \sum_{(i,j)} \sigma_{ij} x_i x_j,\qquad x \ge 0"
    ),
    Paragraph(tr("The last sum runs over the related pairs only.")),
)


def _sections() -> tuple[Text, ...]:
    return (
        tr("The task and its data"),
        tr("The portfolio problem"),
        tr("The models and the methods of solution"),
        tr("Calculations"),
        tr("Conclusion"),
    )


def statement(case: Case) -> Iterator[Exhibit]:
    yield from (*_data(case), *_DEFINITIONS, _steps())
    yield Paragraph(
        tr("The written report has these sections: {known}.", known=joined(*_sections(), by="; "))
    )
    yield Heading(tr("Questions for discussion"))
    yield Steps(questions())


def solution(case: Case) -> Iterator[Exhibit]:
    parts = ((*_data(case), _steps()), _problem(), _models(case), _calculations(case), _conclusion(case))
    for number, (title, body) in enumerate(zip(_sections(), parts, strict=True), 1):
        yield Heading(joined(number, title))
        yield from body


def _problem() -> Iterator[Exhibit]:
    yield Paragraph(
        tr(
            "A portfolio x says how much money goes into each security. Future returns are unknown, so the "
            "last T periods stand in for them: their mean estimates what a security earns, and their "
            "scatter how unsure that is."
        )
    )
    yield Math(
        r"\mu_j = \frac{1}{T} \sum_t r_j(t),\qquad "
        r"\sigma_{ij} = \frac{1}{T} \sum_t (r_i(t) - \mu_i)(r_j(t) - \mu_j),\qquad \sigma_j^2 = \sigma_{jj}"
    )
    yield Paragraph(tr("A portfolio's expected income E and its risk V follow from these estimates."))
    yield from _DEFINITIONS


def _sum(row: Sequence[Fraction], power: str = "") -> str:
    terms = (f"{'' if a == 1 else f'{float(a):.6g}'} x_{{{j + 1}}}{power}" for j, a in enumerate(row) if a)
    return " + ".join(terms).replace("+ -", "-")


def _restriction(row: Restriction) -> str:
    return rf"{_sum(row.a)} \{'le' if row.relation == '<=' else 'ge'} {float(row.b):g}"


def _models(case: Case) -> Iterator[Exhibit]:
    estimates, (capital, *limits) = case.estimates, case.policy.rows
    yield Paragraph(tr("Models 1 and 2 are linear programmes, which the simplex method solves. Model 1 is:"))
    yield Math(rf"E(x) = {_sum(estimates.means)} \to \max")
    yield Math(rf"{_restriction(capital)},\qquad x \ge 0")
    yield Paragraph(tr("Model 2 adds the firm's policy:"))
    yield Math(r",\qquad ".join(map(_restriction, limits)))
    yield Paragraph(
        tr(
            "Model 3 is a convex quadratic programme, so a point that meets the Kuhn–Tucker conditions "
            "solves it. Here it is taken without the policy, for R = {target}:",
            target=case.target,
        )
    )
    half = (case.policy.size + 1) // 2
    first, second = (
        [v * ((j < half) == part) for j, v in enumerate(estimates.variances)] for part in (True, False)
    )
    mixed = (
        f" + {float(2 * c):.6g} x_{{{i + 1}}} x_{{{j + 1}}}"
        for (i, j), c in zip(case.pairs, estimates.covariances, strict=True)
    )
    yield Math(f"V(x) = {_sum(first, '^2')} + {{}}")
    yield Math(rf"{{}} + {_sum(second, '^2')}{''.join(mixed)} \to \min".replace("+ -", "-"))
    yield Math(rf"E(x) \ge {case.target:g},\qquad {_restriction(capital)},\qquad x \ge 0")


def estimates_table(case: Case) -> Table:
    own = case.estimates
    rows = [
        [Datum(name), *(Datum(float(v), ".6g") for v in row)]
        for name, row in (("μ", own.means), ("σ²", own.variances))
    ]
    for (i, j), value in zip(case.pairs, own.covariances, strict=True):
        cells = (Datum(float(value) if k in (i, j) else None, ".6g") for k in range(len(own.means)))
        rows.append([Datum(typeset(f"σ{i + 1}{j + 1}")), *cells])
    return _table(["j", *range(1, len(own.means) + 1)], rows, tr("Estimates"))


def _linear(case: Case, number: int, policy: Policy) -> Iterator[Exhibit]:
    path, estimates = policy.richest(case.estimates), case.estimates
    x, end = np.array(path[-1].x, dtype=float), path[-1].tableau
    ties = {own.values[: policy.size] for own in optimal_tableaux(end)}
    yield Heading(joined(f"4.{number + 1}", term("model"), number), is_minor=True)
    found = tr(
        "The simplex method ends with the tableau below, which gives {holdings}, with E = {income} and V = "
        "{risk}.",
        holdings=holdings(x),
        income=figure(estimates.income(x)),
        risk=figure(estimates.risk(x)),
    )
    tied = tr("Equal means make other portfolios as good, with other risks. Each of them is right.")
    yield Paragraph(joined(found, tied if len(ties) > 1 else None))
    for part in parts_of([Layout(rhs="first", rows="sorted").tableau_table(end)]):
        assert isinstance(part, Table)
        rows = tuple(
            tuple(Datum(float(d.value)) if isinstance(d.value, Fraction) else d for d in r) for r in part.rows
        )
        yield replace(part, rows=rows, caption=tr("The last tableau of model {n}", n=number))


def _calculations(case: Case) -> Iterator[Exhibit]:
    estimates, x = case.estimates, case.portfolios[2]
    yield Heading(joined("4.1", tr("Estimates")), is_minor=True)
    yield estimates_table(case)
    yield from _linear(case, 1, case.policy.unlimited)
    yield from _linear(case, 2, case.policy)
    yield Heading(joined("4.4", term("model"), 3), is_minor=True)
    held, slopes = x > 1e-6 * x.max(), 2 * estimates.matrix @ x
    is_spent = bool(np.isclose(x.sum(), float(case.policy.capital)))
    prices = np.linalg.lstsq(
        np.column_stack([estimates.mu, -np.ones(len(x)) * is_spent])[held], slopes[held], rcond=None
    )[0]
    yield Paragraph(
        tr(
            "The least risk is V = {risk}, at {holdings}. The multipliers of the income and of the capital "
            "are λ₁ = {first} and λ₂ = {second}. The table confirms the Kuhn–Tucker conditions: v is 0 for "
            "each security that is held, and not negative for the others.",
            risk=figure(estimates.risk(x)),
            holdings=holdings(x),
            first=figure(float(prices[0])),
            second=figure(float(prices[1])),
        )
    )
    slack = slopes - prices[0] * estimates.mu + prices[1]
    lines = (("x", x), ("∂V/∂x", slopes), ("v = ∂V/∂x − λ₁μ + λ₂", slack))
    rows = ([Datum(name), *(Datum(v, ".3f") for v in row.tolist())] for name, row in lines)
    yield _table(["j", *range(1, len(x) + 1)], rows, tr("The Kuhn–Tucker conditions of model 3"))
    yield Heading(joined("4.5", tr("Comparison")), is_minor=True)
    yield from summary(case)
    yield _frontier(case)
    yield Heading(joined("4.6", tr("Questions for discussion")), is_minor=True)
    yield Steps(tuple(joined(*pair) for pair in zip(questions(), answers(case), strict=True)))


def summary(case: Case) -> Iterator[Exhibit]:
    estimates = case.estimates
    rows = (
        [Datum(n), *(Datum(v, ".2f") for v in (*x.tolist(), estimates.income(x), estimates.risk(x)))]
        for n, x in enumerate(case.portfolios, 1)
    )
    caption = tr("The three portfolios, with R = {target} in model 3", target=case.target)
    yield _table([term("model"), *case.names, "E", "V"], rows, caption)


def _frontier(case: Case) -> Plot:
    estimates = case.estimates

    def place(x: Vector) -> tuple[float, float]:
        return estimates.risk(x) ** 0.5, estimates.income(x)

    def frontier(label: Text, series: int) -> Curve:
        targets = np.linspace(0, estimates.income(case.portfolios[series]), FRONTIER_POINTS)
        points = (place(case.safest(target, is_limited=bool(series))) for target in targets.tolist())
        return Curve(label, tuple(points), series, markers=False)

    models = (
        Curve(joined(term("model"), n), (place(x),), n + 1, line=False)
        for n, x in enumerate(case.portfolios, 1)
    )
    curves = (frontier(tr("without the policy"), 0), frontier(tr("with the policy"), 1), *models)
    return Plot(
        tr("The highest income for each risk"),
        tr("risk, as √V"),
        tr("expected income E"),
        curves,
        is_tall=True,
    )


def _conclusion(case: Case) -> Iterator[Exhibit]:
    estimates, (first, second, third) = case.estimates, case.portfolios
    yield Paragraph(
        tr(
            "Three portfolios were built from the returns of periods {first} to {last}. Model 1 promises "
            "the most, {richest}, but its income may stray from that by about √V = {widest}. With the "
            "policy these are {income} and {spread}.",
            first=case.periods[0],
            last=case.periods[-1],
            richest=figure(estimates.income(first)),
            widest=figure(estimates.risk(first) ** 0.5),
            income=figure(estimates.income(second)),
            spread=figure(estimates.risk(second) ** 0.5),
        )
    )
    yield Paragraph(
        tr(
            "The portfolio of model 3 is recommended: {holdings}. It expects {income}, give or take "
            "{spread}, and no portfolio earns as much with less risk. A firm that is bound by its policy "
            "should take the point with the same income on the other curve, whose √V is {limited}. "
            "Estimates from so few periods are rough, and should be renewed after each.",
            holdings=holdings(third),
            income=figure(estimates.income(third)),
            spread=figure(estimates.risk(third) ** 0.5),
            limited=figure(estimates.risk(case.safest(case.target, is_limited=True)) ** 0.5),
        )
    )
