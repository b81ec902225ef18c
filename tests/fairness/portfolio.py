"""Students of taganrog/portfolio: estimates, three models and the summary table."""

import math
import random
from dataclasses import dataclass, replace

import numpy as np

from tests import students_portfolio as course
from tests.fairness import Work

UNLISTED = 0.15
# The catalogue's id, the part of the work, and what the student did.
FORMS = {
    "sample": ("divided-by-t-minus-1", "estimates", "divided every moment by T - 1"),
    "sample-variances": ("divided-by-t-minus-1", "estimates", "divided the variances alone by T - 1"),
    "coarse": ("rounded-too-early", "estimates", "carried on estimates of one significant digit"),
    "covariance-sign": ("sign-flipped", "estimates", "carried on the covariance with the opposite sign"),
    "neighbour": ("another-variant", "estimates", "solved another variant"),
    "return-miscopied": (None, "estimates", "miscopied one return, and carried it on"),
    "period-lost": (None, "estimates", "left the last period out"),
    "mean-not-subtracted": (None, "estimates", "took the mean squares for the variances"),
    "all-pairs": ("full-covariance", "risk", "counted every covariance"),
    "group-pairs": ("full-covariance", "risk", "counted the covariance within each group"),
    "once": ("covariance-counted-once", "risk", "left out the factor 2"),
    "no-covariance": (None, "risk", "left the covariance out of the risk"),
    "floor-as-ceiling": ("inequality-reversed", "policy", "took the first limit as 'at most'"),
    "ceiling-as-floor": ("inequality-reversed", "policy", "took one of the other limits as 'at least'"),
    "limit-forgotten": (None, "policy", "forgot one limit"),
    "not-minimised": (None, "model 3", "scaled a richer portfolio down to R instead of minimising V"),
    "model-left-out": (None, "model 3", "left model 3 out"),
    "estimate-slip": ("slip-in-one-cell", "estimates", "miscopied one estimate, but computed with the true"),
    "table-slip": ("slip-in-one-cell", "table", "miscopied one cell of the summary table"),
    "totals-swapped": ("columns-swapped", "table", "swapped the columns E and V"),
    "securities-swapped": ("columns-swapped", "table", "swapped the columns of two securities"),
    "income-twice": ("wrong-variable-logged", "table", "wrote E under V as well"),
    "income-negated": ("sign-flipped", "table", "gave the minimised -E for models 1 and 2"),
    "deviation": ("wrong-result", "table", "gave the square root of V"),
}
IDS = list(dict.fromkeys(mistake for mistake, _, _ in FORMS.values() if mistake))


@dataclass
class Sheet:
    """`moments` has the six means, the six variances and the covariance; `table` has x, E and V."""

    moments: np.ndarray
    target: float
    table: np.ndarray


def draw_style(rng):
    limits = rng.random() < 0.4
    return course.Style(
        estimates=rng.choice((None, 0, 3, 4, 4, 5, 6)),
        decimals=rng.choice((0, 1, 2, 2, 3, 4)),
        significant=rng.choice((3, 3, 4)),
        target=rng.choice(("round", "round", "any", "low", "model-2", "model-2" if limits else "model-1")),
        limits=limits,
        tie=rng.choice(("first", "last", "split")),
        solver=rng.choice(("exact", "exact", "spreadsheet")),
        from_written=rng.random() < 0.3,
        language=rng.choice(("en", "pl", "ru")),
        layout=rng.choice(("rows", "columns", "headed")),
        blank_zeros=rng.random() < 0.2,
        copies_returns=rng.random() < 0.3,
    )


def miscopied(value, rng):
    """One of the two leading digits is wrong, or the decimal mark is."""
    if rng.random() < 0.25:
        return value * rng.choice((10, 0.1))
    unit = 10.0 ** (math.floor(math.log10(abs(value))) - rng.randrange(2))
    return value + math.copysign(unit * rng.randint(1, 5), value)


def estimates(variant, style, faults):
    """The means and covariances as they are carried on."""
    returns = course.returns(variant)[: 4 if "period-lost" in faults else 5]
    if "return-miscopied" in faults:
        rng = random.Random(faults["return-miscopied"])
        cell = tuple(rng.choice(np.argwhere(returns)))
        returns[cell] = miscopied(returns[cell], rng)
    means, moments = returns.mean(axis=0), np.cov(returns.T, ddof=int("sample" in faults))
    if "sample-variances" in faults:
        np.fill_diagonal(moments, returns.var(axis=0, ddof=1))
    if "mean-not-subtracted" in faults:
        np.fill_diagonal(moments, (returns**2).mean(axis=0))
    if "covariance-sign" in faults:
        moments[[2, 3], [3, 2]] *= -1
    found = means.round(12), moments.round(12)
    if "coarse" in faults:
        return [course.rounded(values, 0, 1) for values in found]
    if style.estimates is None:
        return found
    return [course.rounded(values, style.estimates, style.significant) for values in found]


def risk_matrix(moments, faults):
    weights = np.kron(np.eye(3), np.ones((2, 2))) if "group-pairs" in faults else np.eye(6)
    weights[[2, 3], [3, 2]] = 0.5 if "once" in faults else 0 if "no-covariance" in faults else 1
    return moments if "all-pairs" in faults else moments * weights


def policy(variant, faults):
    a, b = course.region(variant, True)
    factors = np.ones(4)
    if "floor-as-ceiling" in faults:
        factors[1] = -1
    if "ceiling-as-floor" in faults:
        factors[2 + faults["ceiling-as-floor"] % 2] = -1
    if "limit-forgotten" in faults:
        factors[1 + faults["limit-forgotten"] % 3] = 0
    return a * factors[:, None], b * factors


def solve(variant, style, share, faults):
    """`faults` maps each form to the seed of its details. `share` is R over the largest income."""
    if "neighbour" in faults:
        variant = (variant - 1 + random.Random(faults["neighbour"]).choice((-10, -1, 1, 10, 23))) % 70 + 1
    capital = course.DATA["variants"][variant - 1]["capital"]
    means, moments = estimates(variant, style, faults)
    risk, regions = risk_matrix(moments, faults), (course.region(variant, False), policy(variant, faults))
    points = [capital * course.richest(means, *region, style.tie) for region in regions]
    incomes = [means @ x for x in points]
    most = incomes[style.limits]
    targets = {
        "model-1": incomes[0],
        "model-2": incomes[1],
        "round": min(math.floor(most), max(10, 10 * math.floor(most * share / 10))),
        "any": math.floor(10 * most * share) / 10,
        "low": math.ceil(most * share / 8),
    }
    target = round(float(targets[style.target]), 9)
    if "not-minimised" in faults:
        points.append(points[style.limits] * target / most)
    else:
        least = course.safest if style.solver == "exact" else course.nearly_safest
        points.append(capital * least(means, risk, *regions[style.limits], target / capital))
    carried = course.rounded(points, style.decimals, style.significant) if style.from_written else points
    table = np.array([[*x, means @ own, own @ risk @ own] for x, own in zip(points, carried, strict=True)])
    sheet = Sheet(np.array([*means, *moments.diagonal(), moments[2, 3]]), target, table)
    copy_out(sheet, style, faults)
    return variant, sheet


def copy_out(sheet, style, faults):
    """The faults of writing down, which nothing is computed from."""
    table = sheet.table
    for form, values in (("estimate-slip", sheet.moments), ("table-slip", table)):
        if form in faults:
            rng = random.Random(faults[form])
            cell = tuple(rng.choice(np.argwhere(abs(values) > 1e-5)))
            values[cell] = miscopied(values[cell], rng)
    if "totals-swapped" in faults:
        table[:, [6, 7]] = table[:, [7, 6]]
    if "securities-swapped" in faults:
        j = faults["securities-swapped"] % 5
        table[:, [j, j + 1]] = table[:, [j + 1, j]]
    if "income-twice" in faults:
        table[:, 7] = table[:, 6]
    if "income-negated" in faults:
        table[:2, 6] *= -1
    if "deviation" in faults:
        table[:, 7] = np.sqrt(abs(table[:, 7]))
    models = 2 if "model-left-out" in faults else 3
    sheet.table = course.rounded(table[:models], style.decimals, style.significant)


def differ(one, other, form, style):
    """By more than three significant digits, carried on, explain."""

    def apart(a, b, share, least=0):
        return (abs(a - b) > np.maximum(share * np.maximum(abs(a), abs(b)), least)).any()

    if one.table.shape != other.table.shape:
        return True
    if form in ("table-slip", "securities-swapped"):
        # A holding that is a speck of the portfolio is as good as none.
        return apart(one.table, other.table, 0.03, 0.01 * other.table[:, :6].sum(axis=1, keepdims=True))
    if form == "coarse":
        return apart(one.table[:, 6:], other.table[:, 6:], 0.03, 3 * 10.0**-style.decimals)
    if FORMS[form][1] == "policy":
        # Under a wrong policy, a portfolio with the same income is one of the tied optima.
        return apart(one.table[1, 6], other.table[1, 6], 0.015)
    totals = apart(one.table[:, 6:], other.table[:, 6:], 0.03 if form == "not-minimised" else 0.015)
    return totals or apart(one.moments, other.moments, 0.03)


def draw_forms(rng, wanted):
    forms = [rng.choice([form for form, about in FORMS.items() if about[0] == mistake]) for mistake in wanted]
    parts = {FORMS[form][1] for form in forms}
    return {form: rng.randrange(10**6) for form in forms} if len(parts) == len(wanted) else None


def draw_ids(rng, count):
    return [None if rng.random() < UNLISTED else mistake for mistake in rng.sample(IDS, count)]


def make(rng, faults, papers):
    while True:
        wanted = draw_ids(rng, faults)
        for _ in range(6):
            variant, style, share = rng.randint(1, 70), draw_style(rng), rng.uniform(0.1, 1)
            planted = draw_forms(rng, wanted)
            if planted is None:
                continue
            if planted:
                # A numerical solver may stall on a faulty model, which would be a further fault.
                style = replace(style, solver="exact")
            solved, sheet = solve(variant, style, share, planted)
            rests = ({other: seed for other, seed in planted.items() if other != form} for form in planted)
            others = (solve(variant, style, share, rest)[1] for rest in rests)
            if all(differ(sheet, other, form, style) for form, other in zip(planted, others, strict=True)):
                rows = course.lay_out(solved, style, sheet.moments, sheet.target, sheet.table)
                rows[1][1] = variant
                done = "".join(f"\nIn the {FORMS[form][1]}: {FORMS[form][2]}." for form in planted)
                story = f"Variant {variant}, R = {sheet.target}, {style}.{done}"
                return Work({"answers": rows}, (), tuple(wanted), story)
