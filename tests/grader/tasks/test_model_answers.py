import json

import numpy as np
import pytest
import sympy
from scipy.optimize import minimize_scalar

from tests import students

VARIANTS = range(1, 22)
NUMERIC_POINTS = {"bialystok/1.2": 4, "bialystok/1.3": 12}
every_variant = pytest.mark.parametrize(
    ("name", "variant"), [(a, v) for a in NUMERIC_POINTS for v in VARIANTS]
)


def model(cli, tmp_path, name, variant):
    assert cli("solve", name, "--variant", variant, "-o", tmp_path / "model.json").status == 0
    return json.loads((tmp_path / "model.json").read_text(encoding="utf-8"))


@every_variant
@pytest.mark.sweep(every=3)
def test_passes_in_every_format_and_language(cli, tmp_path, name, variant):
    for suffix in ("xlsx", "csv", "json"):
        for lang in ("en", "pl", "ru"):
            path = tmp_path / f"model.{suffix}"
            cli("solve", name, "--variant", variant, "-o", path, "--lang", lang)
            ran = cli("check", path, "--json")
            assert (ran.status, ran.json["score"]) == (0, NUMERIC_POINTS[name]), (suffix, lang)


@every_variant
@pytest.mark.sweep(every=4)
def test_spoiling_any_number_is_caught(cli, check, tmp_path, name, variant):
    """Each variant of the long task spoils every third row, so three neighbours cover the whole sheet."""
    sheet, stride = model(cli, tmp_path, name, variant), 3 if name == "bialystok/1.3" else 1
    for r, row in enumerate(sheet["rows"][2:], 2):
        for c, value in enumerate(row):
            if (r + variant) % stride or not isinstance(value, int | float):
                continue
            # Intervals are written to two decimals, so the choices behind them are only known that well.
            is_choice = row[0] in ("Expansion parameters", "Interval", "Newton start")
            row[c] = value + (1 if isinstance(value, int) else 0.01 if is_choice else 0.001) * (-1) ** (
                r + c + variant
            )
            ran = check(json.dumps(sheet), name="spoilt.json")
            row[c] = value
            is_cell = isinstance(row[0], float) and c > 0
            if isinstance(row[0], float) and not is_cell:  # the row's ε: its numbers are no longer any answer
                assert ran.json["score"] < NUMERIC_POINTS[name], (r, c)
                continue
            assert ran.status == 1, (r, c)
            if is_cell:
                (fault,) = ran.faults.values()
                assert (fault["where"], fault["points"]) == (f"spoilt.json, {'ABCDEFGHIJ'[c]}{r + 1}", 0.8)


@pytest.mark.parametrize("variant", VARIANTS)
def test_model_tables_agree_with_an_independent_solver(cli, tmp_path, variant):
    rows = model(cli, tmp_path, "bialystok/1.3", variant)["rows"]
    picks = [tuple(row[1:]) for row in rows if row and row[0] == "Expansion parameters"]
    expected = [
        row for part in students.blocks(variant, students.Style(digits=".17g"), picks) for row in part[-5:]
    ]
    found = np.array([row for row in rows if row and isinstance(row[0], float)])
    found[:, 7] += 1  # SciPy counts fminbnd's evaluations
    assert found == pytest.approx(np.array(expected), abs=1e-8)


@pytest.mark.parametrize("variant", VARIANTS)
def test_bounded_minimum_agrees_with_scipy(cli, check, tmp_path, variant):
    expression, (a, b) = students.variant_of("1.2", variant)
    f = sympy.lambdify(sympy.Symbol("x"), expression)
    found = minimize_scalar(f, bounds=(a, b))
    answer = "yes" if found.fun <= f(np.linspace(a, b, 200_001)).min() + 1e-3 else "no"
    assert model(cli, tmp_path, "bialystok/1.2", variant)["rows"][-1][1] == answer
    ran = check(
        f"Zadanie 1.2\nZestaw {variant}\nxmin = {found.x:.4f}\nf(xmin) = {found.fun:.4f}\nOdpowiedź: {answer}"
    )
    assert (ran.status, ran.json["score"]) == (0, 4)
