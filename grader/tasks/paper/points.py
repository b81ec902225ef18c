"""The stationary points of a problem, each with what may be written about it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from grader.checks.closed_forms import number_at
from reference.analytic.effort import attempt
from reference.analytic.numbers import approximate, exact, tidy
from reference.parser import Expression
from reference.problem import Problem
from reference.result import Run

EXTREMA = ("minimum", "maximum")
_KINDS = {"not an optimum": "no-extremum", "isolated point": "undecided"}
_REJECTED = ("infeasible", "negative μ")


@dataclass(frozen=True)
class Point:
    """`kind` is a term of the vocabulary. `facts` are vectors, by the name of their columns."""

    x: Sequence[Expression]
    kind: str
    facts: Mapping[str, Sequence[Any]]


def points_of(run: Run[Any]) -> list[Point]:
    return [_point(at.row) for at in run.states if "kind" in at.row]


def _point(row: Mapping[str, Any]) -> Point:
    facts = {
        "f": [row["f"]],
        "multipliers": [*row.get("lambdas", ()), *row.get("multipliers", ())],
        "hessian": [entry for line in row.get("hessian", ()) for entry in line],
        "minors": row.get("minors", ()),
        "order": [row.get("order")],
        "derivative": [row.get("derivative")],
    }
    kind = str(row["kind"])
    return Point(
        row["x"],
        "not-stationary" if kind in _REJECTED else _KINDS.get(kind, kind),
        {key: values for key, values in facts.items() if values and None not in values},
    )


def among(
    candidates: Sequence[Sequence[float]], points: Sequence[Point], problem: Problem
) -> Iterator[Point]:
    for candidate in candidates:
        x = [exact(value) for value in candidate]
        found = (p for p in points if all(abs(float(a - b)) < 1e-9 for a, b in zip(p.x, x, strict=True)))
        yield next(found, Point(x, "not-stationary", {"f": [tidy(problem.f.at(x))]}))


def _plain(value: Expression) -> Expression:
    """SymPy may write a real factor through complex roots of −1."""
    factor, rest = sympy.factor_terms(value).as_independent(*value.free_symbols, as_Add=False)
    number = approximate(factor)
    return value if number is None or factor.is_real else sympy.nsimplify(number) * rest


def in_symbols(
    points: Sequence[Point],
    f: Expression,
    equations: Sequence[Expression],
    variables: Sequence[Expression],
    trial: Mapping[str, Expression],
) -> list[Point] | None:
    """The same points as formulas in the symbols. `points` are those at the `trial` values."""
    multipliers = [sympy.Symbol(f"λ{i}", real=True) for i in range(len(equations))]
    lagrangian = f + sum(m * h for m, h in zip(multipliers, equations, strict=True))
    unknowns = [*variables, *multipliers]
    system = [lagrangian.diff(u) for u in unknowns]
    # Each root is matched with a point that is known, so SymPy need not check it.
    roots = attempt(lambda: sympy.solve(system, unknowns, dict=True, check=False, simplify=False), 10**7)
    real = [{unknown: _plain(value) for unknown, value in root.items()} for root in roots or ()]
    hessian, found = sympy.hessian(lagrangian, variables), []
    for point in points:
        for root in (root for root in real if len(root) == len(unknowns)):
            x = [root[v] for v in variables]
            if all(abs(number_at(a, trial) - float(b)) < 1e-9 for a, b in zip(x, point.x, strict=True)):
                here = hessian.xreplace(root)
                facts = {
                    "f": [f.xreplace(root)],
                    "multipliers": [root[m] for m in multipliers],
                    "hessian": list(here),
                    "minors": [here[:n, :n].det() for n in range(1, len(x) + 1)],
                }
                short = {
                    key: list(map(sympy.factor, own)) for key, own in facts.items() if key in point.facts
                }
                found.append(Point(list(map(sympy.factor, x)), point.kind, short))
                break
    return found if len(found) == len(points) else None
