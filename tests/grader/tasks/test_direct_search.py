import pytest

from tests.generated import independent_sheet


def table(rows, name):
    at = rows.index(["ε", name])
    return rows[at + 2 : at + 6]


@pytest.fixture
def rows():
    return independent_sheet("direct-search/lab", 7)


def test_a_point_farther_than_its_tolerance(check, rows):
    own = table(rows, "Nelder–Mead")
    own[3][2:] = own[0][2:]
    assert {item: f["points"] for item, f in check(rows).faults.items()} == {"nelder-mead": 1.125}


def test_another_methods_rows(check, rows):
    for row, other in zip(table(rows, "Nelder–Mead"), table(rows, "Gauss–Seidel"), strict=True):
        row[:] = other
    assert [f["mistake"] for f in check(rows).faults.values()] == ["another-method"]


@pytest.mark.parametrize("name", ["Rosenbrock's method", "Nelder–Mead", "Gauss–Seidel"])
@pytest.mark.parametrize("shortcut", ["dash", "copy"])
def test_a_shortcut_earns_nothing_by_itself(check, rows, name, shortcut):
    own = table(rows, name)
    for row in own[3:] if shortcut == "dash" else own:
        row[1:] = "----" if shortcut == "dash" else own[3][1:]
    assert check(rows).json["score"] <= (11.625 if shortcut == "dash" else 10.875)
