"""Tables of one variable that a tie, rounded work or an odd column makes hard to read."""

import pytest

CUBIC = ("--method", "cubic-interpolation", "--f")
QUADRATIC = ("--method", "quadratic-interpolation", "--f")
NEWTON = ("--method", "newton-1d", "--f", "exp(x) - 4x", "--start", 2)
TANGENTS = (2.0, 1.541341, 1.397716, 1.386359, 1.386294)

CORRECT = {
    "a start at the optimum": (
        "k x\n1 3.000\n2 3.000\n3 3.000\n4 3.000",
        ("--method", "newton-1d", "--f", "x^2 + 54/x", "--start", 3, "--iterations", 3),
    ),
    "named values that the start's row lacks": (
        "a = 0; b = 3\ny = 1.146; z = 1.854; a = 0; b = 1.854\ny = 0.708; z = 1.146; a = 0.708; b = 1.854",
        ("--method", "golden-section", "--f", "exp(x) - 4x", "--interval", 0, 3, "--iterations", 2),
    ),
    "the true optimum under a header": ("x x*\n" + "\n".join(f"{x:.6f} 1.386294" for x in TANGENTS), NEWTON),
    "the true optimum beside every row": (
        "\n".join(f"{x:.6f} 1.386294" for x in TANGENTS),
        NEWTON,
    ),
    "the vertex on the middle point": (
        "k x\n1 1.50000\n2 1.53571\n3 1.52885",
        (*QUADRATIC, "x^3 - 7x + 2", "--interval", 1, 2),
    ),
    "the slope at a rounded point": (
        "0.500 2.500 1.412 0.104\n0.500 1.412 1.385 -0.005\n"
        "1.385 1.412 1.386 -0.001\n1.386 1.412 1.386 -0.001",
        (*CUBIC, "exp(x) - 4x", "--interval", 0.5, 2.5),
    ),
    "a step as long as the exact run's interval": (
        "a b x f(x) f'(x) step\n1.000 1.509 1.509 0.466 -0.030 -\n1.000 1.500 1.500 0.466 0.000 0.009",
        (*CUBIC, "3*ln(x) - x^2 + x", "--interval", 1, 2.4, "--maximize"),
    ),
    "a plan that a shorter one can mimic": (
        "a b\n1 4\n1 2.854\n1 2.147\n1.439 2.147\n1.439 1.878\n1.439 1.707\n1.537 1.707",
        ("--method", "fibonacci", "--f", "x^2 - 5*ln(x)", "--interval", 1, 4, "--tolerance", 0.05),
    ),
    "rows kept free with NaN": (
        "k x f(x)\n1 2.2500 -7.1250\n2 2.2500 -7.1250\n3 NaN NaN",
        (*QUADRATIC, "2x^2 - 9x + 3", "--interval", 0, 6),
    ),
}
FAULTY = {
    "optimum-in-every-row": (
        "2 3.50000 3.00878\n2 3.17848 3.00878\n2 3.06504 3.00878\n2 3.02387 3.00878\n2 3.00878 3.00878",
        ("--method", "secant", "--f", "x^2 + 54/x", "--interval", 2, 4.5),
    ),
    "middle-overwritten": (
        "k x f(x)\n1 2.9676 -2.7072\n2 NaN NaN",
        (*QUADRATIC, "x*ln(x) - 2x", "--interval", 1, 5),
    ),
    "tie-not-handled": (
        "k a b\n" + "\n".join(f"{k} 0.0 2.0" for k in range(1, 6)),
        ("--method", "dichotomy", "--f", "x^2 - 2x + 3", "--interval", 0, 2),
    ),
    "half-bracket": (
        "x f(x) a b\n0.7 1.9798 - -\n1.2 2.3436 - -\n0.2 2.4962 0.7 1.2",
        ("--method", "box-davies-swann", "--f", "x^2 + 3*exp(-x)", "--start", 0.7),
    ),
}


@pytest.mark.parametrize("name", CORRECT)
def test_correct_tables_pass(check, name):
    table, options = CORRECT[name]
    assert check(table, *options, name="table.txt").status == 0


@pytest.mark.parametrize("mistake", FAULTY)
def test_few_numbers_can_show_a_mistake(check, mistake):
    table, options = FAULTY[mistake]
    faults = check(table, *options, name="table.txt").faults
    assert {fault["mistake"] for fault in faults.values()} == {mistake}


def test_a_column_that_only_starts_like_a_known_one_goes_to_review(check):
    distances = (0.458659, 0.602284, 0.613641, 0.613706)  # from the start, so at first the step's length
    rows = [[k, *row] for k, row in enumerate(zip(TANGENTS[1:], distances, strict=True), 1)]
    assert {finding["verdict"] for finding in check(rows, *NEWTON).findings.values()} == {"correct", "review"}
