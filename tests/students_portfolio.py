"""Simulated students for taganrog/portfolio, written from the task sheet and sharing no code with the grader.

Every style in STYLES obeys the sheet. LOOSE_STYLES round to fixed decimals as the book does, which leaves
fewer than the three significant digits that the sheet asks for.
"""

import itertools
import math
import random
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import linprog, minimize

SOURCE = Path(__file__).resolve().parents[1] / "assignments" / "taganrog" / "portfolio.toml"
DATA = tomllib.loads(SOURCE.read_text(encoding="utf-8"))
FAULTS = ("t-minus-1", "full-covariance")

WORDS = {
    "en": "Means μ|Variances σ²|Covariance|Required income R|Model 3 with the limits of model 2?|yes|no|"
    "Model|Returns|Comparison|Model 1 earns the most and risks the most.",
    "pl": "Średnie μ|Wariancje σ²|Kowariancja|Wymagany dochód R|Model 3 z ograniczeniami modelu 2?|tak|nie|"
    "Model|Stopy zwrotu|Porównanie|Model 1 daje największy dochód i największe ryzyko.",
    "ru": "Средние μ|Дисперсии σ²|Ковариация|Заданный доход R|Модель 3 с ограничениями модели 2?|да|нет|"
    "Модель|Исходные данные|Сравнение|Модель 1 даёт наибольший доход и наибольший риск.",
}


@dataclass(frozen=True)
class Style:
    estimates: int | None = None  # Decimals that are written and carried on; None is exact.
    decimals: int = 2  # Of x, E and V.
    significant: int = 3  # More decimals are added to a small number until it has this many digits.
    target: str = "round"  # Or "any", "low", "model-1", "model-2".
    limits: bool = False
    states_target: bool = True
    states_limits: bool = True
    tie: str = "first"  # Or "last", "split".
    solver: str = "exact"  # Or "spreadsheet".
    from_written: bool = False  # E and V come from the rounded x, as on a calculator.
    language: str = "en"
    layout: str = "rows"  # Or "columns", "headed".
    blank_zeros: bool = False
    copies_returns: bool = False


STYLES = {
    "exact": Style(decimals=3),
    "with-limits": Style(limits=True, target="any", tie="last"),
    "income-of-model-1": Style(target="model-1", decimals=1, tie="split"),
    "income-of-model-2": Style(target="model-2", estimates=4, layout="headed"),
    "model-2-with-limits": Style(target="model-2", limits=True, decimals=3, tie="split"),
    "cautious": Style(target="low", estimates=4, decimals=1, from_written=True),
    "calculator": Style(estimates=3, decimals=1, from_written=True, language="ru", tie="last"),
    "three-digits": Style(estimates=0, decimals=0, target="any", from_written=True),
    "three-digits-shown": Style(decimals=0, limits=True),
    "spreadsheet": Style(solver="spreadsheet", decimals=3, target="any", copies_returns=True),
    "spreadsheet-ru": Style(solver="spreadsheet", limits=True, language="ru", copies_returns=True),
    "columns-pl": Style(estimates=4, language="pl", layout="columns", limits=True, blank_zeros=True),
    "columns": Style(estimates=3, layout="columns", target="any", copies_returns=True),
    "blank-zeros": Style(blank_zeros=True, target="model-1", language="pl", tie="last"),
    "no-target": Style(states_target=False, target="any", estimates=4),
    "limits-unsaid": Style(states_limits=False, limits=True, language="ru", layout="headed"),
    "nothing-stated": Style(states_target=False, states_limits=False, decimals=1),
}
LOOSE_STYLES = {
    "three-decimals": Style(estimates=3, significant=0, decimals=3, target="any"),
    "four-decimals": Style(estimates=4, significant=0, limits=True, from_written=True),
    "one-decimal": Style(significant=0, decimals=1, target="any"),
    "one-decimal-low": Style(estimates=4, significant=0, decimals=1, target="low", from_written=True),
}


def returns(variant):
    first, last = DATA["variants"][variant - 1]["periods"]
    return np.array(DATA["task"]["returns"][first - 1 : last])


def estimates(variant, fault=None):
    """The means and the matrix of the risk."""
    table = returns(variant)
    risk = np.cov(table.T, ddof=1 if fault == "t-minus-1" else 0)
    if fault != "full-covariance":
        related = np.eye(6)
        related[2, 3] = related[3, 2] = 1
        risk = risk * related
    return table.mean(axis=0).round(12), risk.round(12)


def region(variant, limits):
    """A and b of Ax <= b, with x in shares of the capital, which keeps the systems well scaled."""
    if not limits:
        return np.ones((1, 6)), np.ones(1)
    signs = np.array([-1, 1, 1])
    groups = np.kron(np.diag(signs), [1, 1])
    shares = signs * np.array(DATA["variants"][variant - 1]["limits"]) / 100
    return np.vstack([np.ones(6), groups]), np.append(1, shares)


def richest(means, a, b, tie="first"):
    if tie == "split":
        return (richest(means, a, b, "first") + richest(means, a, b, "last")) / 2
    # Means differ by 0.002 or not at all, so this nudge decides only the ties.
    nudge = 1e-5 * np.arange(6) * (1 if tie == "last" else -1)
    return linprog(-(means + nudge), A_ub=a, b_ub=b, method="highs").x


@cache
def faces(constraints):
    """A row for each face: which securities are held, then which constraints are active."""
    chosen = np.array(list(itertools.product((0, 1), repeat=6 + constraints)))
    held, active = chosen[:, :6].sum(axis=1), chosen[:, 6:].sum(axis=1)
    return chosen[(active > 0) & (active <= held)]


def safest(means, risk, a, b, target):
    """The exact least risk: the best feasible point among the minima of all faces."""
    a, b = np.vstack([a, -means]), np.append(b, -target)
    whole, kept = np.block([[risk, a.T], [a, np.zeros((len(b),) * 2)]]), faces(len(b))
    # An unknown that a face leaves out gets the equation "it is 0", so that all are solved in one call.
    systems = np.where(kept[:, None] * kept[:, :, None], whole, np.eye(len(whole)))
    sound = np.linalg.det(systems) != 0
    sides = kept[sound] * np.append(np.zeros(6), b)
    x = np.linalg.solve(systems[sound], sides[:, :, None])[:, :6, 0]
    feasible = (x.min(axis=1) > -1e-10) & ((x @ a.T - b).max(axis=1) < 1e-10)
    return min(x[feasible].clip(0), key=lambda x: x @ risk @ x)


def nearly_safest(means, risk, a, b, target):
    """Like a spreadsheet's solver: differences for the gradient, and a stop at a relative change of 1e-4."""
    rows = {"type": "ineq", "fun": lambda x: np.append(b - a @ x, means @ x - target)}
    x, settings = richest(means, a, b), {"method": "SLSQP", "bounds": [(0, None)] * 6, "constraints": rows}
    for _ in range(20):
        before = x @ risk @ x
        x = minimize(lambda y, unit=before: y @ risk @ y / unit, x, tol=1e-5, **settings).x.clip(0)
        if abs(x @ risk @ x / before - 1) < 1e-4:
            break
    # It may stall at the vertex that it starts from, which is no answer.
    least = safest(means, risk, a, b, target)
    return x if x @ risk @ x <= 1.02 * (least @ risk @ least) else least


def optima(variant, target):
    """The best E of models 1 and 2, then the least V and its x for the income `target` without the limits."""
    capital = DATA["variants"][variant - 1]["capital"]
    means, risk = estimates(variant)
    first, second = (-linprog(-means, *region(variant, kept), method="highs").fun for kept in (False, True))
    x = capital * safest(means, risk, *region(variant, False), target / capital)
    return capital * first, capital * second, float(x @ risk @ x), x


def rounded(values, decimals, significant):
    def one(value):
        if abs(value) < 1e-7:
            return 0.0
        needed = significant - 1 - math.floor(math.log10(abs(value))) if significant else 0
        # People round a half away from zero.
        return round(float(value) * (1 + 1e-12), max(decimals, needed))

    return np.vectorize(one)(values)


def choose_target(variant, style, incomes):
    draw = random.Random(f"{variant} {style.target} {style.language} {style.limits}").random()
    most = incomes[1] if style.limits else incomes[0]
    choices = {
        "model-1": incomes[0],
        "model-2": incomes[1],
        "round": max(10, 10 * math.floor(most * (0.3 + 0.7 * draw) / 10)),
        "any": math.floor(10 * most * (0.02 + 0.98 * draw)) / 10,
        "low": math.ceil(most * (0.01 + 0.1 * draw)),
    }
    return round(float(choices[style.target]), 9)


def work(variant, style, means, risk):
    """The required income and the three portfolios, in money, that these estimates lead to."""
    capital = DATA["variants"][variant - 1]["capital"]
    points = [capital * richest(means, *region(variant, kept), style.tie) for kept in (False, True)]
    target = choose_target(variant, style, [means @ x for x in points])
    solve = safest if style.solver == "exact" else nearly_safest
    return target, [*points, capital * solve(means, risk, *region(variant, style.limits), target / capital)]


def write(variant, style, means, risk, target, points):
    table = []
    for point in points:
        x = rounded(point, style.decimals, style.significant) if style.from_written else point
        table.append(rounded([*point, means @ x, x @ risk @ x], style.decimals, style.significant))
    moments = np.array([*means, *risk.diagonal(), risk[2, 3]])
    return [*lay_out(variant, style, moments, target, table), [], WORDS[style.language].split("|")[-2:]]


def lay_out(variant, style, moments, target, table):
    """`moments` has the means, the variances and the covariance; `table` has each model's x, E and V."""
    mean, variance, covariance, income, limits, yes, no, model, data, *_ = WORDS[style.language].split("|")
    rows = [["Assignment", "taganrog/portfolio"], ["Variant", variant], []]
    if style.copies_returns:
        first = DATA["variants"][variant - 1]["periods"][0]
        rows += [[data], ["t", *(f"r{j}" for j in range(1, 7))]]
        rows += [[first + t, *row] for t, row in enumerate(returns(variant).tolist())] + [[]]
    means, variances = moments[:6], moments[6:12].tolist()
    if style.layout == "columns":
        rows += [
            ["j", mean, variance],
            *map(list, zip(range(1, 7), means.tolist(), variances, strict=True)),
            [],
        ]
    else:
        rows += [["j", *range(1, 7)]] if style.layout == "headed" else []
        rows += [[mean, *means.tolist()], [variance, *variances]]
    rows += [
        [covariance, float(moments[12])],
        [income, target if style.states_target else ""],
        [limits, (yes if style.limits else no) if style.states_limits else ""],
        [],
        [model, *(f"x{j}" for j in range(1, 7)), "E", "V"],
    ]
    for number, row in enumerate(table, 1):
        cells = ["" if style.blank_zeros and not cell else cell for cell in row[:6].tolist()]
        rows.append([number, *cells, *row[6:].tolist()])
    if style.language == "en":
        # 492.0 would claim a decimal that the student never wrote.
        return [[int(c) if isinstance(c, float) and c.is_integer() else c for c in row] for row in rows]
    return [[f"{c:.12g}".replace(".", ",") if isinstance(c, float) else c for c in row] for row in rows]


def sheet(variant, style, fault=None):
    """The rows of one student's sheet. `style` is a Style or its name, and `fault` one of FAULTS."""
    if fault not in (None, *FAULTS):
        raise ValueError(f"Unknown fault: {fault}")
    style = (STYLES | LOOSE_STYLES)[style] if isinstance(style, str) else style
    means, risk = estimates(variant, fault)
    if style.estimates is not None:
        means, risk = (rounded(values, style.estimates, style.significant) for values in (means, risk))
    if fault == "full-covariance":
        # That matrix is singular, and a numerical solver may stall on it, which would be a second fault.
        style = replace(style, solver="exact")
    return write(variant, style, means, risk, *work(variant, style, means, risk))
