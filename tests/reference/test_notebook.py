from fractions import Fraction

import pytest

from reference import Problem, run

PROGRAMME = Problem("7x + 9y", constraints="-x + 3y <= 6; 7x + y <= 35", nonnegative=True, maximize=True)


def test_a_frame_has_a_column_for_each_coordinate():
    frame = run(
        "steepest-descent", Problem("x1^2 + 2x2^2 - 4x1 + 2x2", start=(1, 0)), iterations=2
    ).to_frame()
    assert (frame.index.name, list(frame.index)) == ("k", [0, 1, 2])
    assert frame.loc[1, ["x1", "x2", "f", "step"]].tolist() == pytest.approx([5 / 3, -2 / 3, -13 / 3, 1 / 3])


def test_a_frame_keeps_fractions():
    assert run("simplex", PROGRAMME).to_frame().loc[2, ["x", "y"]].tolist() == [
        Fraction(9, 2),
        Fraction(7, 2),
    ]


def test_a_run_displays_as_its_tables():
    page = run("simplex", PROGRAMME)._repr_html_()
    assert (page.count("<table>"), "<b>[22/3]</b>" in page, "&gt;= 0" in page) == (3, True, True)


def test_a_long_run_is_abridged():
    result = run("golden-section", Problem("x^2", (-1, 2)), iterations=500)
    assert result._repr_html_().count("<tr>") == 62
    assert repr(result).endswith("stop='iteration limit', iterations=500)")
