"""Variant 3 is x cos x on [-5, 5]: fminbnd ends at f(-0.8603) = -0.5611; the least is f(3.4256) = -3.2884.

Variant 10 is symmetric. The figures are SciPy's.
"""

import pytest


def sheet(variant, x, f, answer):
    return [
        ["Assignment", "bialystok/1.2"],
        ["Variant", variant],
        ["x", x],
        ["f(x)", f],
        ["Global minimum?", answer],
    ]


@pytest.mark.parametrize(
    ("given", "verdicts"),
    [
        ((3, -0.8603, -0.5611, "no"), "correct correct correct"),
        ((3, -0.8603, -0.5611, "Yes, it is"), "correct correct wrong"),
        ((3, -0.8603, -0.5711, "nie"), "correct wrong correct"),
        ((3, -0.8703, -0.5611, "нет"), "wrong correct correct"),
        ((3, 3.4256, -3.2884, "yes"), "wrong follows follows"),
        ((3, -0.9, -0.5611, "no"), "wrong correct correct"),
        ((3, "", -0.5611, ""), "missing correct missing"),
        ((3, "lots", -0.5611, "perhaps"), "unreadable correct review"),
        ((10, 2.5437, -0.1106, "yes"), "correct correct correct"),
        ((10, -2.5437, -0.1106, "yes"), "correct correct correct"),
    ],
)
def test_verdicts(check, given, verdicts):
    assert [f["verdict"] for f in check(sheet(*given)).json["findings"]] == [*verdicts.split(), "review"]


def test_global_minimum_is_named(check):
    assert check(sheet(3, 3.4256, -3.2884, "yes")).findings["x"]["mistake"] == "global-minimum-instead"
