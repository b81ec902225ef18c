"""Printed variants after task 1.3: each model answer passes, and has an independent solver's optimum."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy.optimize import Bounds, LinearConstraint, linprog, milp, minimize
from sympy.parsing.sympy_parser import parse_expr

from tests.students_descent import given

COUNTS = {"2.4": 16, "3.3": 16, "4.4": 16, "5.1": 21, "5.2": 21}
NUMERIC_POINTS = {"2.4": 12, "3.3": 8, "4.4": 9, "5.1": 8, "5.2": 10}
FORMS = [(suffix, lang) for suffix in ("xlsx", "csv", "json") for lang in ("en", "pl", "ru")]


def lines(rows, label):
    return [[v for v in row[1:] if v is not None] for row in rows if row[:1] == [label]]


def ends(rows):
    return [row[2:] for row in rows if row[:1] == [1e-5] and isinstance(row[1], int)]


def descent_agrees(problem, rows):
    n = len(problem["start"])
    f = sympy.lambdify([sympy.symbols(f"x1:{n + 1}")], sympy.sympify(problem["f"]))
    best = min(ends(rows), key=lambda end: end[n])
    polished = minimize(f, best[:n], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12})
    assert best[n] == pytest.approx(polished.fun, abs=1e-6)
    assert best[n] <= minimize(f, problem["start"]).fun + 1e-6


def penalties_agree(problem, rows):
    xs = [sympy.symbols("x1:3")]
    f = sympy.lambdify(xs, sympy.sympify(problem["f"]))
    walls = [sympy.sympify(text) for text in problem["constraints"]]
    constraints = [{"type": "ineq", "fun": sympy.lambdify(xs, g.gts - g.lts)} for g in walls]
    for *x, value in (end[:3] for end in ends(rows)[:1]):  # the barrier's, which is feasible
        found = minimize(f, x, method="SLSQP", constraints=constraints, options={"ftol": 1e-12})
        assert value == pytest.approx(found.fun, abs=1e-3, rel=1e-4)


def simplex_agrees(problem, rows):
    ((value,),) = lines(rows, "Optimal value")
    assert float(Fraction(value)) == pytest.approx(
        linprog(problem["c"], None, None, problem["A"], problem["b"]).fun
    )


def integers_agree(problem, rows):
    def row_of(expression):
        return [float(expression.coeff(sympy.Symbol(name))) for name in "xy"]

    c = np.array(row_of(parse_expr(problem["f"], transformations="all"))) * (
        -1 if "maximize" in problem else 1
    )
    walls = [parse_expr(text, transformations="all") for text in problem["constraints"]]
    limits = [LinearConstraint(row_of(g := w.lts - w.gts), ub=-float(g.as_coeff_Add()[0])) for w in walls]
    found = milp(c, constraints=limits, integrality=1, bounds=Bounds(0))
    points = [row[1:3] for row in rows if row[:1] in (["Optimal solutions"], ["Optimal solution"])]
    assert [c @ np.array(x, float) for x in points] == [pytest.approx(found.fun)]


AGREES = {"2.4": descent_agrees, "3.3": penalties_agree, "4.4": simplex_agrees}


@pytest.mark.parametrize(
    ("task", "variant"), [(t, v + 1) for t, count in COUNTS.items() for v in range(count)]
)
@pytest.mark.sweep(every=3)
def test_the_model_answer_passes_and_finds_the_optimum(cli, tmp_path, task, variant):
    suffix, lang = FORMS[variant % len(FORMS)]
    options = (f"bialystok/{task}", "--variant", variant, "-o")
    cli("solve", *options, tmp_path / f"sheet.{suffix}", "--lang", lang)
    ran = cli("check", tmp_path / f"sheet.{suffix}", "--json")
    assert (ran.status, ran.json["score"]) == (0, NUMERIC_POINTS[task])
    cli("solve", *options, tmp_path / "model.json")
    rows = json.loads((tmp_path / "model.json").read_text(encoding="utf-8"))["rows"]
    with np.errstate(all="ignore"):
        AGREES.get(task, integers_agree)(given(task, variant), rows)


@pytest.mark.parametrize("task", [*COUNTS, "4.3"])
def test_a_blank_workbook_earns_nothing(cli, tmp_path, task):
    assert cli("handout", f"bialystok/{task}", "--variant", 2, "-o", tmp_path, "--lang", "pl").status == 0
    ran = cli("check", tmp_path / "answers.xlsx", "--json", "-o", tmp_path / "feedback.html")
    assert (ran.status, ran.json["score"]) == (1, 0)


def test_generated_variants_have_no_end(cli, tmp_path):
    assert cli("report", "bialystok/4.3", "--all", "-o", tmp_path).is_refusal("--variant")
    assert cli("solve", "bialystok/4.3", "--variant", 123456, "-o", tmp_path / "a.csv").status == 0
