"""Tableaux, trees and calculations: the books' own, and those of a pivot written here."""

from fractions import Fraction

import pytest

from tests.books import fractions, load

BOOKS = load("tableaux")
GOMORY = BOOKS["Kharchistov, tables 10.1-10.7"]
INTEGER = (
    "--f",
    "7x1 + 9x2",
    "--maximize",
    "--subject-to",
    "-x1 + 3x2 <= 6; 7x1 + x2 <= 35",
    "--nonnegative",
)
PLANT = (
    "--f",
    "3x1 + 5x2",
    "--maximize",
    "--subject-to",
    "x1 + x2 <= 7; x1 + 3x2 <= 12; 3x1 + x2 <= 18",
    "--nonnegative",
)
FIRST = fractions("1 1 1 0 0 7; 1 3 0 1 0 12; 3 1 0 0 1 18; -3 -5 0 0 0 0")
SACK = ("--f", "45x1 + 48x2 + 35x3", "--maximize", "--subject-to", "5x1 + 8x2 + 3x3 <= 10")


def stated(f, constraints, *more):
    return ("--f", f, "--subject-to", constraints, "--nonnegative", *more)


def pivoted(rows, i, j, digits=None):
    def kept(row):
        return [Fraction(round(a, digits)) if digits else a for a in row]

    new = kept(a / rows[i][j] for a in rows[i])
    return [
        new if at == i else kept(a - row[j] * b for a, b in zip(row, new, strict=True))
        for at, row in enumerate(rows)
    ]


def path(*pivots, first=FIRST, digits=None):
    found = [first]
    for i, j in pivots:
        found.append(pivoted(found[-1], i, j, digits))
    return found


def text(tableaux, show=str, between="\n\n"):
    return between.join(
        "\n".join(" ".join(c if isinstance(c, str) else show(c) for c in row) for row in t) for t in tableaux
    )


def verdicts(ran):
    return "".join(finding["verdict"][0] for finding in ran.json["findings"])


@pytest.mark.parametrize(
    ("name", "method", "problem"),
    [
        ("Piekarski, example 4.6", "simplex", stated("2x1 + 3x2", "x1 + 4x2 + x3 = 1; x1 + x2 + 2x3 = 2")),
        ("Piekarski, example 4.7", "simplex", stated("-x2 - x3", "x1 - x2 + x3 = 1; x2 - 2x3 + x4 = 2")),
        ("Piekarski, example 4.8", "simplex", stated("x1 + 2x2", "x1 - 2x2 - x3 = 3; -4x1 - x2 + x3 = 2")),
        (
            "Kharchistov, tables 3.1-3.4",
            "wolfe-qp",
            stated("2x1^2 + 2x1 x2 + 2x2^2 - 4x1 - 6x2", "x1 + 2x2 <= 2"),
        ),
        ("Kharchistov, tables 10.1-10.7", "gomory", INTEGER),
        (
            "Kaszyński, tables 7.1-7.4",
            "simplex",
            stated(
                "-x1 + 3x2 + 2x3", "x1 + x2 + x3 <= 6; x1 + x3 <= 4; x2 + x3 <= 3; x1 + x2 <= 2", "--maximize"
            ),
        ),
    ],
)
def test_the_books_tableaux_pass_and_a_misprint_costs_one(check, name, method, problem):
    tableaux = list(map(fractions, BOOKS[name]))
    assert verdicts(check(text(tableaux), "--method", method, *problem)) == "c" * (len(tableaux) + 1)
    at = len(tableaux) // 2
    tableaux[at][0][2] += 5
    assert list(check(text(tableaux), "--method", method, *problem).faults) == [f"tableau {at + 1}"]


def condensed(rows):
    basic = [j for j in range(5) if sorted(row[j] for row in rows) == [0, 0, 0, 1]]
    return [[a for j, a in enumerate(row) if j not in basic] for row in rows]


LAYOUTS = {
    "b first": lambda rows: [[row[-1], *row[:-1]] for row in rows],
    "costs first and negated": lambda rows: [[-a for a in rows[-1]], *rows[:-1]],
    "only the value negated": lambda rows: [*rows[:-1], [*rows[-1][:-1], -rows[-1][-1]]],
    "rows reversed": lambda rows: [*rows[-2::-1], rows[-1]],
    "slacks reversed": lambda rows: [[*row[:2], *row[4:1:-1], row[5]] for row in rows],
    "non-basic columns": condensed,
    "quotients": lambda rows: [*([*row, row[-1] / 7] for row in rows[:-1]), rows[-1]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(check, layout):
    tableaux = [LAYOUTS[layout](rows) for rows in path((1, 1), (0, 0))]
    assert verdicts(check(text(tableaux), "--method", "simplex", *PLANT)) == "cccc"
    tableaux[1][1][1] += 1
    assert verdicts(check(text(tableaux), "--method", "simplex", *PLANT)) == "cwcc"


@pytest.mark.parametrize("digits", [2, 3])
def test_decimals_carried_by_hand_with_nothing_between_the_tableaux(check, digits):
    written = text(path((2, 0), (0, 1), (1, 4), digits=digits), lambda a: f"{float(a):.{digits}f}", "\n")
    assert verdicts(check(written, "--method", "simplex", *PLANT)) == "ccccc"


def test_any_improving_column_may_enter_unless_the_rule_is_set(check):
    written = text(path((2, 0), (0, 1), (1, 4)))
    assert verdicts(check(written, "--method", "simplex", *PLANT)) == "ccccc"
    assert (
        verdicts(check(written, "--method", "simplex", *PLANT, "--set", "entering=most-negative")) == "cwffc"
    )


def test_faults_of_a_path(check):
    def judged(tableaux):
        return check(text(tableaux), "--method", "simplex", *PLANT)

    assert "another row has to leave" in judged(path((0, 1))).faults["tableau 2"]["message"]
    assert list(judged(path((1, 1))).faults) == ["stop"]
    assert list(judged(path((1, 1), (0, 0))[::2]).faults) == ["tableau 2"]
    first, second = path((1, 1))
    second[0][5] -= 1
    assert verdicts(judged([first, *path((0, 0), first=second)])) == "cwfc"
    assert judged(
        path((1, 1), (0, 0), first=fractions("2 5 1 0 0 9; 4 7 0 1 0 11; 6 2 0 0 1 13; -1 -2 0 0 0 0"))
    ).faults


def test_big_m_in_symbols(check):
    written = """basis x1 x2 s1 s2 a1 b
    a1 1 2 -1 0 1 4
    s2 1 1 0 1 0 5
    z 3-M 2-2M M 0 0 -4M

    x2 1/2 1 -1/2 0 1/2 2
    s2 1/2 0 1/2 1 -1/2 3
    z 2 0 1 0 M-1 -4"""
    problem = ("--method", "simplex", *stated("3x1 + 2x2", "x1 + 2x2 >= 4; x1 + x2 <= 5"))
    assert verdicts(check(written, *problem)) == "ccc"
    assert verdicts(check(written.replace("M-1", "M+1"), *problem)) == "cwc"


def test_gomory_takes_any_fractional_row_and_no_wrong_cut(check):
    optimal = [row[1:] for row in fractions(GOMORY[2])]
    cut = [-(a % 1) for a in optimal[0]]
    added = [[*optimal[0], 0], [*optimal[1], 0], [*cut, 1], [*optimal[2], 0]]
    assert (
        verdicts(check(text([optimal, *path((2, 3), first=added)]), "--method", "gomory", *INTEGER)) == "cccw"
    )
    added[2][3] = Fraction(-1, 22)
    assert (
        verdicts(check(text([optimal, *path((2, 4), first=added)]), "--method", "gomory", *INTEGER))[:3]
        == "cwf"
    )


# Branching on x2 first, as Kharchistov does.
NODES = """node;bound;x1;x2;f
0;;4.5;3.5;63
1;x2<=3;4.571;3;59
2;x2>=4;;;infeasible
3;x1<=4;4;3;55
4;x1>=5;5;0;35"""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "", "cccccc"),
        ("4.571", "4.671", "cwcccc"),
        ("59", "58", "cwcccc"),
        ("x1>=5", "x1>=6", "ccccwc"),
        ("\n3;x1<=4;4;3;55", "", "ccccw"),
    ],
)
def test_branch_and_bound(check, old, new, expected):
    assert verdicts(check(NODES.replace(old, new), "--method", "branch-and-bound", *INTEGER)) == expected


def test_knapsack_tree_in_the_order_of_density(check):
    rows = "k;added;weight;f;bound\n0;;0;0;92\n1;x3=1;3;35;92\n2;x1=1;8;80;92"
    rows += "\n3;x2=1;16;128;\n4;x2=0;8;80;80\n5;x1=0;3;35;77"
    rows += "\n6;x3=0;0;0;75"
    assert verdicts(check(rows, "--method", "knapsack-branch-and-bound", *SACK)) == "c" * 8
    assert list(check(rows.replace("77", "71"), "--method", "knapsack-branch-and-bound", *SACK).faults) == [
        "row 6"
    ]


def test_knapsack_table_either_way_round(check):
    items = [(5, 45), (8, 48), (3, 35)]

    def best(n, room):
        if not n:
            return 0
        weight, value = items[n - 1]
        return max(best(n - 1, room), best(n - 1, room - weight) + value if weight <= room else 0)

    rows = [[best(n, room) for room in range(11)] for n in range(4)]
    assert verdicts(check(rows, "--method", "knapsack-dp", *SACK)) == "c" * 4
    rows[3][9] = 83
    assert list(check(list(zip(*rows, strict=True)), "--method", "knapsack-dp", *SACK).faults) == ["row 10"]


@pytest.mark.parametrize(
    ("method", "problem", "table", "old", "new", "row"),
    [
        ("graphical", INTEGER, "x1;x2;f\n0;2;18\n0;0;0\n4.5;3.5;63\n5;0;35", "63", "64", 3),
        ("stationary-points", ("--f", "x^3 - 3x"), "x;f;kind\n1;-2;min\n-1;2;max", ";2;", ";3;", 2),
        ("matrix-inverse", ("--set", "matrix=3 -1; -2 1"), "1 1\n2 3", "3", "4", 2),
        ("standard-form", INTEGER, "-1 3 1 0 6\n7 1 0 1 35", "35", "53", 2),
        (
            "forward-difference",
            ("--f", "x^3 + y^2", "--start", "1 2"),
            "estimate;exact\n3.31;3\n4.1;4",
            ";4\n",
            ";5\n",
            2,
        ),
    ],
)
def test_calculations(check, method, problem, table, old, new, row):
    assert set(verdicts(check(table + "\n", "--method", method, *problem))) == {"c"}
    assert list(check((table + "\n").replace(old, new), "--method", method, *problem).faults) == [
        f"row {row}"
    ]


def test_what_cannot_be_matched_goes_to_review(check):
    assert set(verdicts(check("17 23 5\n11 19 8", "--method", "stationary-points", "--f", "x^3 - 3x"))) == {
        "r"
    }


def test_feedback_marks_the_cell(check, tmp_path):
    written = "\n".join(GOMORY).replace("22/3", "23/3")
    check(written, "--method", "gomory", *INTEGER, "-o", tmp_path / "f.html")
    page = (tmp_path / "f.html").read_text(encoding="utf-8")
    assert "22/3" not in page and "marked" in page[page.index("23/3") - 80 : page.index("23/3")]


def test_basic_costs_that_are_all_m_at_first(check):
    header = "basis;cB;x1;x2;r1;r2;b\n"
    tableaux = (
        "r1;-M;2;1;1;0;8\nr2;-M;1;3;0;1;9\nz;;3M+1;4M+1;0;0;17M",
        "r1;-M;5/3;0;1;-1/3;5\nx2;1;1/3;1;0;1/3;3\nz;;5/3M+2/3;0;0;-4/3M-1/3;5M-3",
        "x1;1;1;0;3/5;-1/5;3\nx2;1;0;1;-1/5;2/5;2\nz;;0;0;-M-2/5;-M-1/5;-5",
    )
    problem = stated("x1 + x2", "2x1 + x2 = 8; x1 + 3x2 = 9", "--maximize")
    assert check("\n\n".join(header + own for own in tableaux), "--method", "simplex", *problem).status == 0


@pytest.mark.parametrize("shows_raw_costs", [False, True])
def test_the_second_phase_may_price_its_costs_by_rounded_rows(check, shows_raw_costs):
    first = fractions("4 5 2 1 0 1 0 48; 3 1 4 0 -1 0 1 22; -7 -6 -6 -1 1 0 0 -70")
    phase = path((1, 0), (0, 1), first=first, digits=3)
    raw = [*([*row[:5], row[-1]] for row in phase[-1][:2]), *fractions("7 7 3 0 0 0")]
    priced = pivoted(pivoted(raw, 0, 1, 3), 1, 0, 3)
    tableaux = [*phase, *[raw] * shows_raw_costs, *path((1, 2), (0, 3), first=priced, digits=3)]
    problem = stated("7x1 + 7x2 + 3x3", "4x1 + 5x2 + 2x3 <= 48; 3x1 + x2 + 4x3 >= 22")
    assert check(text(tableaux, lambda v: f"{float(v):.3f}"), "--method", "simplex", *problem).status == 0


@pytest.mark.parametrize("corner", [12, -12])
def test_the_corner_has_either_sign_after_a_single_pivot(check, corner):
    tableaux = path((0, 0), first=fractions("1 1 1 0 4; 1 3 0 1 12; -3 -1 0 0 0"))
    tableaux[-1][-1][-1] = corner
    problem = stated("3x1 + x2", "x1 + x2 <= 4; x1 + 3x2 <= 12", "--maximize")
    assert check(text(tableaux), "--method", "simplex", *problem).status == 0
