"""Problems worked by hand in symbols: stationary points, multipliers, forms and penalties."""

from itertools import count, product

import sympy

ALPHAS = sympy.symbols("α1:4")
R = sympy.Symbol("R", positive=True)


def written(style, value):
    value = sympy.simplify(value)
    if value.free_symbols or (style.fractions and not value.is_Rational):
        return style.formula(value)
    return style.text(style.keep(value), True)


def roots(equations, unknowns):
    found = sympy.solve(equations, unknowns, dict=True)
    return [root for root in found if all(value.is_real for value in root.values())]


def kind_of(matrix):
    minors = [matrix[:k, :k].det() for k in range(1, matrix.rows + 1)]
    if all(minor > 0 for minor in minors):
        return "minimum"
    return "maximum" if all((-1) ** k * minor > 0 for k, minor in enumerate(minors, 1)) else "saddle"


def classified(problem, point):
    if any(problem.f.diff(x).subs(point) != 0 for x in problem.x):
        return "not stationary"
    if len(problem.x) > 1:
        return kind_of(sympy.hessian(problem.f, problem.x).subs(point))
    for order in count(2):
        if value := problem.f.diff(*problem.x, order).subs(point):
            return "inflection" if order % 2 else "minimum" if value > 0 else "maximum"


def listed(problem, style, found, multipliers=()):
    """The table of points. Each of `found` is a point, with its multipliers, and its kind."""
    if problem.get("working") == "optional" and not style.trials:
        found = [(point, kind) for point, kind in found if kind.endswith("mum")]
    together = style.book and len(problem.x) > 1
    heads = [style.word("point")] if together else problem.names
    lines = [[*heads, *map(str, multipliers), "f(x)", style.word("kind")]]
    for point, kind in found[::-1] if style.contrary else found:
        x = [written(style, point[x]) for x in problem.x]
        rest = [written(style, value.subs(point)) for value in (*multipliers, problem.f)]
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
    points = points or roots([problem.f.diff(x) for x in problem.x], problem.x)
    return [(point, classified(problem, point)) for point in points]


def stationary(problem, style):
    return listed(problem, style, examined(problem))


def global_extrema(problem, style):
    (x,), found = problem.x, examined(problem)
    lines = [*listed(problem, style, found), []]
    for kind, up in (("minimum", -1), ("maximum", 1)):
        heights = {point[x]: up * problem.f.subs(point) for point, _ in found}
        top = max(*heights.values(), *(sympy.limit(up * problem.f, x, end) for end in (sympy.oo, -sympy.oo)))
        cells = [written(style, place) for place, height in heights.items() if height == top]
        if style.answers == "inline" and cells:
            cells = ["; ".join(f"x = {cell}" for cell in cells)]
        lines.append([style.word(f"Global {kind} at"), *(cells or [style.word("none")])])
    return lines


def lagrange(problem, style):
    multipliers = sympy.symbols(f"λ1:{len(problem.g) + 1}")
    terms = sum(m * g for m, g in zip(multipliers, problem.g, strict=True))
    whole, found = problem.f - terms if style.contrary else problem.f + terms, []
    unknowns = [*problem.x, *multipliers]
    for point in roots([whole.diff(x) for x in unknowns], unknowns):
        along = sympy.Matrix.hstack(*sympy.Matrix(problem.g).jacobian(problem.x).subs(point).nullspace())
        found.append((point, kind_of(along.T * sympy.hessian(whole, problem.x).subs(point) * along)))
    if problem.get("maximize"):
        found = [(point, kind) for point, kind in found if kind == "maximum"]
    return listed(problem, style, found, multipliers)


def kkt(problem, style):
    multipliers = sympy.symbols(f"μ1:{len(problem.g) + 1}")
    pairs = list(zip(multipliers, problem.g, strict=True))
    slopes = [(problem.f + sum(m * g for m, g in pairs)).diff(x) for x in problem.x]
    for zeros in product(*pairs):
        for point in roots([*slopes, *zeros], [*problem.x, *multipliers]):
            # The examination's problems are strictly convex, so the first KKT point is the only one.
            if all(point[m] >= 0 and g.subs(point) <= 0 for m, g in pairs):
                return listed(problem, style, [(point, "minimum")], multipliers)


def matrix_of(problem):
    return sympy.Matrix(problem.get("matrix")).applyfunc(sympy.Rational)


def quadratic_form(problem, style):
    alpha = sympy.Matrix([ALPHAS])
    form = (alpha * matrix_of(problem)).dot(alpha)
    value = form.subs(dict(zip(ALPHAS, problem.start, strict=True)))
    text = "Q(α) = " * style.book + style.formula(form if style.form == "raw" else form.expand())
    return [[style.word("Quadratic form"), text], [style.word("Its value"), written(style, value)]]


def tangent(problem, style):
    slopes = problem.gradient(problem.f, problem.start)
    left = sum(slope * alpha for slope, alpha in zip(slopes, ALPHAS, strict=False))
    if style.contrary and all(slopes):
        text = f"α2 = {style.formula(-slopes[0] / slopes[1] * ALPHAS[0])}"
    else:
        text = f"{style.formula(left.primitive()[1] if style.book else left)} = 0"
    return [[style.word("Equation"), text]]


def inverse(problem, style):
    rows = [[written(style, value) for value in row] for row in matrix_of(problem).inv().tolist()]
    if style.book:
        return [[style.word("Inverse")], *rows]
    return [[style.word("Inverse") if i == 0 else "", *row] for i, row in enumerate(rows)]


def linearisation(problem, style):
    def near(formula):
        terms = zip(problem.gradient(formula, problem.start), problem.x, problem.start, strict=True)
        value, terms = problem.at(formula, problem.start), list(terms)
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
    if any(problem.at(g, problem.start) >= 0 for g in limits):
        cut = {"expanded": "max({0}; 0)^2", "typeset": "(max{{0; {0}}})^2", "raw": "max(0, {0})^2"}[
            style.form
        ]
        sign, terms = "+", [cut.format(g) for g in limits]
    elif style.contrary:
        sign, terms = "+", [f"1/({-g})" for g in limits]
    elif style.book:
        sign, terms = "-", [f"1/({g})" if style.trials else f"ln(-({g}))" for g in limits]
    else:
        sign, terms = "-", [f"ln({-g})" for g in limits]
    text = f"{sympy.expand(problem.f)} {sign} {rho}*({' + '.join(terms)})".replace("**", "^")
    return [style.line("P(x, R₀)", [style.formula(text)])]


def penalty_limit(problem, style):
    outside = problem.get("penalty") == "exterior"
    # Each exterior problem has one constraint, which the free minimum breaks.
    whole = problem.f + R * sum(g**2 if outside else -sympy.log(-g) for g in problem.g)
    slopes = [sympy.numer(sympy.together(whole.diff(x))) for x in problem.x]
    for point in sympy.solve(slopes, problem.x, dict=True):
        if all(sympy.sign(g.subs(point).subs(R, 1).evalf()) == (1 if outside else -1) for g in problem.g):
            break
    path = [sympy.simplify(point[x]) for x in problem.x]
    limit = [sympy.limit(x, R, sympy.oo if outside else 0) for x in path]
    if style.contrary and outside:
        path = [sympy.apart(x, R) for x in path]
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
