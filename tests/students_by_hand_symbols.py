"""Problems worked by hand in symbols: stationary points, multipliers, forms and penalties."""

from functools import cache
from itertools import count, product

import sympy

from tests.students_by_hand_faults import Stuck, need

ALPHAS = sympy.symbols("α1:4")
R = sympy.Symbol("R", positive=True)
simplify, limit_of, apart = cache(sympy.simplify), cache(sympy.limit), cache(sympy.apart)


def written(style, value):
    value = simplify(value)
    if value.free_symbols or (style.fractions and not value.is_Rational):
        return style.formula(value)
    return style.text(style.keep(value), True)


@cache
def solutions(equations, unknowns):
    return sympy.solve(equations, unknowns, dict=True)


def roots(equations, unknowns):
    found = solutions(tuple(equations), tuple(unknowns))
    need(all(len(root) == len(unknowns) for root in found))
    return [root for root in found if all(value.is_real for value in root.values())]


def slopes_of(problem, terms=0):
    """The gradient of f with these terms added."""
    return [problem.derivative(problem.f, x) + sympy.diff(terms, x) for x in problem.x]


def kind_of(matrix):
    minors = [matrix[:k, :k].det() for k in range(1, matrix.rows + 1)]
    if all(minor > 0 for minor in minors):
        return "minimum"
    return "maximum" if all((-1) ** k * minor > 0 for k, minor in enumerate(minors, 1)) else "saddle"


def classified(problem, point):
    slopes = slopes_of(problem)
    if any(simplify(slope.subs(point)) != 0 for slope in slopes):
        return "not stationary"
    if len(problem.x) > 1:
        return kind_of(sympy.Matrix(slopes).jacobian(problem.x).subs(point))
    for order in count(2):
        if value := slopes[0].diff(*problem.x, order - 1).subs(point):
            return "inflection" if order % 2 else "minimum" if value > 0 else "maximum"


def misjudged(faults, found):
    found = list(found)
    extrema = [i for i, (_, kind) in enumerate(found) if kind.endswith("mum")]
    opposite = {"minimum": "maximum", "maximum": "minimum"}
    if "kinds-reversed" in faults:
        found = [(point, opposite.get(kind, kind)) for point, kind in found]
    if "one-kind-wrong" in faults:
        i = faults.pick("one-kind-wrong", [i for i, (_, kind) in enumerate(found) if kind[:3] != "not"])
        point, kind = found[i]
        found[i] = point, faults.pick("one-kind-wrong", [other for other in opposite if other != kind])
    if "extremum-left-out" in faults:
        need(len(found) > 1)
        del found[faults.pick("extremum-left-out", extrema)]
    return found


def listed(problem, style, found, multipliers=()):
    """The table of points. Each of `found` is a point, with its multipliers, and its kind."""
    if problem.get("working") == "optional" and not style.trials:
        found = [(point, kind) for point, kind in found if kind.endswith("mum")]
    signed = [-m if "multipliers-negated" in problem.faults else m for m in multipliers]
    together = style.book and len(problem.x) > 1
    heads = [style.word("point")] if together else problem.names
    lines = [[*heads, *map(str, multipliers), "f(x)", style.word("kind")]]
    for point, kind in found[::-1] if style.contrary else found:
        x = [written(style, point[x]) for x in problem.x]
        rest = [written(style, value.subs(point)) for value in (*signed, problem.f)]
        if kind.endswith("mum") and style.answers != "cells":
            name = kind[:3] if style.form == "raw" else style.word(f"local {kind}")
        else:
            name = style.word(kind)
        lines.append([*([style.vector(x)] if together else x), *rest, name])
    if problem.get("working") == "optional" and not any(kind.endswith("mum") for _, kind in found):
        lines.append([style.word("no extrema")])
    return lines


def examined(problem):
    points = [
        dict(zip(problem.x, map(sympy.Rational, x), strict=True)) for x in problem.get("candidates", ())
    ]
    points = points or roots(slopes_of(problem), problem.x)
    need(points)
    return misjudged(problem.faults, [(point, classified(problem, point)) for point in points])


def stationary(problem, style):
    return listed(problem, style, examined(problem))


def global_extrema(problem, style):
    (x,), found = problem.x, examined(problem)
    lines = [*listed(problem, style, found), []]
    for kind, up in (("minimum", -1), ("maximum", 1)):
        heights = {point[x]: up * problem.f.subs(point) for point, _ in found}
        far = [limit_of(up * problem.f, x, end) for end in (sympy.oo, -sympy.oo)]
        top = max([*heights.values(), *([] if "limits-ignored" in problem.faults else far)])
        cells = [written(style, place) for place, height in heights.items() if height == top]
        if style.answers == "inline" and cells:
            cells = ["; ".join(f"x = {cell}" for cell in cells)]
        lines.append([style.word(f"Global {kind} at"), *(cells or [style.word("none")])])
    return lines


def lagrange(problem, style):
    multipliers = sympy.symbols(f"λ1:{len(problem.g) + 1}")
    terms = sum(m * g for m, g in zip(multipliers, problem.g, strict=True))
    slopes, found = slopes_of(problem, -terms if style.contrary else terms), []
    curvature = sympy.Matrix(slopes).jacobian(problem.x)
    for point in roots([*slopes, *problem.g], [*problem.x, *multipliers]):
        along = sympy.Matrix.hstack(*sympy.Matrix(problem.g).jacobian(problem.x).subs(point).nullspace())
        found.append((point, kind_of(along.T * curvature.subs(point) * along)))
    if problem.get("maximize"):
        found = [(point, kind) for point, kind in found if kind == "maximum"]
    need(found)
    return listed(problem, style, misjudged(problem.faults, found), multipliers)


def kkt(problem, style):
    multipliers = sympy.symbols(f"μ1:{len(problem.g) + 1}")
    pairs = list(zip(multipliers, problem.g, strict=True))
    slopes = slopes_of(problem, sum(m * g for m, g in pairs))
    for zeros in product(*pairs):
        for point in roots([*slopes, *zeros], [*problem.x, *multipliers]):
            # The examination's problems are strictly convex, so the first KKT point is the only one.
            unchecked = "conditions-unchecked" in problem.faults
            if unchecked or all(point[m] >= 0 and g.subs(point) <= 0 for m, g in pairs):
                return listed(problem, style, misjudged(problem.faults, [(point, "minimum")]), multipliers)
    raise Stuck


def matrix_of(problem):
    matrix, faults = sympy.Matrix(problem.get("matrix")).applyfunc(sympy.Rational), problem.faults
    if "entry-miscopied" in faults:
        matrix[faults.pick("entry-miscopied", range(len(matrix)))] += 1
    if "taken-as-symmetric" in faults:
        matrix = matrix.upper_triangular() + matrix.upper_triangular(1).T
    return matrix


def quadratic_form(problem, style):
    alpha = sympy.Matrix([ALPHAS])
    form = (alpha * matrix_of(problem)).dot(alpha)
    value = form.subs(dict(zip(ALPHAS, problem.start, strict=True)))
    value = problem.faults.slipped("result-miscopied", value, 1, ("2", "4", "10"))
    text = "Q(α) = " * style.book + style.formula(form if style.form == "raw" else form.expand())
    return [[style.word("Quadratic form"), text], [style.word("Its value"), written(style, value)]]


def tangent(problem, style):
    slopes = problem.gradient(problem.f, problem.start)
    need(all(slopes) or not problem.faults)
    if "slopes-exchanged" in problem.faults:
        need(abs(slopes[0]) != abs(slopes[1]))
        slopes.reverse()
    left = sum(slope * alpha for slope, alpha in zip(slopes, ALPHAS, strict=False))
    if style.contrary and all(slopes):
        text = f"α2 = {style.formula(-slopes[0] / slopes[1] * ALPHAS[0])}"
    else:
        text = f"{style.formula(left.primitive()[1] if style.book else left)} = 0"
    return [[style.word("Equation"), text]]


def inverse(problem, style):
    matrix, faults = matrix_of(problem), problem.faults
    need(matrix.det())
    found = matrix.adjugate() if "not-divided" in faults else matrix.inv()
    if "not-transposed" in faults:
        found = found.T
    if "determinant-negated" in faults:
        found = -found
    rows = [[written(style, value) for value in row] for row in found.tolist()]
    if style.book:
        return [[style.word("Inverse")], *rows]
    return [[style.word("Inverse") if i == 0 else "", *row] for i, row in enumerate(rows)]


def linearisation(problem, style):
    def near(formula):
        terms = zip(problem.gradient(formula, problem.start), problem.x, problem.start, strict=True)
        value, terms = problem.at(formula, problem.start), list(terms)
        if formula != problem.f and problem.faults.strikes("value-left-out"):
            value = 0
        raw = str(value) + "".join(f" {'+-'[a < 0]} {abs(a)}*({x} - {at})" for a, x, at in terms)
        return sympy.expand(value + sum(a * (x - at) for a, x, at in terms)), raw

    objective, raw = near(problem.f)
    objective = style.formula(raw if style.form == "raw" else objective)
    limits = []
    for g, turned in zip(problem.g, problem.turned, strict=True):
        line, raw = near(g)
        constant, left = (-line if turned else line).as_coeff_Add()
        tidy = f"{left} {'>=' if turned else '<='} {-constant}"
        limits.append(f"{raw} <= 0" if style.form == "raw" else tidy)
    limits = limits[::-1] if style.contrary else limits
    limits += ["x1, x2 >= 0"] if style.book else ["x1 >= 0", "x2 >= 0"]
    lines = [[style.word("Objective"), f"f(x) = {objective} → min" if style.book else objective], []]
    label = style.word("Constraints")
    return lines + [[label if i == 0 else "", style.formula(text)] for i, text in enumerate(limits)]


def penalty_function(problem, style):
    rho, limits = problem.number("rho"), [sympy.expand(g) for g in problem.g]
    faults, values = problem.faults, [problem.at(g, problem.start) for g in problem.as_given]
    outside = max(values) >= 0
    if "barrier-outside" in faults:
        need(outside)
        outside = False
    if outside:
        cut = {"expanded": "max({0}; 0)^2", "typeset": "(max{{0; {0}}})^2", "raw": "max(0, {0})^2"}[
            style.form
        ]
        if "no-cut-off" in faults:
            need(min(values) < 0)
            cut = "({0})^2"
        sign, terms = "+", [cut.format(g) for g in limits]
    elif style.contrary:
        sign, terms = "+", [f"1/({-g})" for g in limits]
    elif style.book:
        sign, terms = "-", [f"1/({g})" if style.trials else f"ln(-({g}))" for g in limits]
    else:
        sign, terms = "-", [f"ln({-g})" for g in limits]
    if "barrier-sign" in faults and not outside:
        sign = "+" if sign == "-" else "-"
    if "coefficient-left-out" in faults:
        rho = 1
    text = f"{sympy.expand(problem.f)} {sign} {rho}*({' + '.join(terms)})".replace("**", "^")
    return [style.line("P(x, R₀)", [style.formula(text)])]


def penalty_limit(problem, style):
    faults = problem.faults
    outside = (problem.get("penalty") == "exterior") != ("other-penalty" in faults)
    need(len(problem.g) == 1 or not outside)
    # Each exterior problem has one constraint, which the free minimum breaks.
    terms = R * sum(g**2 if outside else -sympy.log(-g) for g in problem.g)
    slopes = [sympy.numer(sympy.together(slope)) for slope in slopes_of(problem, terms)]
    for point in solutions(tuple(slopes), tuple(problem.x)):
        need(len(point) == len(problem.x))
        if all(sympy.sign(g.subs(point).subs(R, 1).evalf()) == (1 if outside else -1) for g in problem.g):
            break
    else:
        raise Stuck
    path = [simplify(point[x]) for x in problem.x]
    if "barrier-sign" in faults and not outside:
        path = [x.subs(R, -R) for x in path]
    need(outside or "limit-reversed" not in faults)
    limit = [limit_of(x, R, sympy.oo if outside and "limit-reversed" not in faults else 0) for x in path]
    if style.contrary and outside:
        path = [apart(x, R) for x in path]
    lines = []
    for name, x in zip(problem.names, path, strict=True):
        if style.answers == "inline":
            lines.append([f"{name}(R) = {style.formula(x)}"])
        else:
            lines.append(["" if lines else "x(R)", style.formula(x)])
    value = style.keep(problem.at(problem.f, limit))
    return lines + style.result(problem, [style.keep(x) for x in limit], value, fraction=True)


SOLVERS = {
    "stationary-points": stationary,
    "global-extrema": global_extrema,
    "lagrange": lagrange,
    "kkt": kkt,
    "quadratic-form": quadratic_form,
    "tangent": tangent,
    "matrix-inverse": inverse,
    "linearisation": linearisation,
    "penalty-function": penalty_function,
    "penalty-limit": penalty_limit,
}
