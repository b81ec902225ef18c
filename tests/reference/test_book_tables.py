import pytest

from reference import Formula, Problem, method, run
from tests.books import TABLES, half_unit, problem_of, rows_of

# Below this, a printed digit depends on the order of operations.
ROUNDING_NOISE = 2e-14
# The largest gap that carrying three decimals opens in Kharchistov's tables 4.3 and 4.5.
CARRYING = 0.0018


def reproduced(entry):
    rows = rows_of(entry)
    skipped = 0 if entry["method"] == "brent" else 1  # only fminbnd's listing shows the start
    chosen = method(entry["method"], **entry.get("settings", {}))
    result = run(chosen, problem_of(entry), iterations=len(rows) - 1 + skipped)
    return result, zip(rows, result.steps[skipped:], strict=True)


@pytest.mark.parametrize("name", TABLES)
def test_every_printed_cell(name):
    entry = TABLES[name]
    misprints = {(row, column): right for row, column, right in entry["misprints"]}
    for number, (row, step) in enumerate(reproduced(entry)[1], 1):
        for column, text in row.items():
            if column == "k":
                continue
            if text == "-":
                assert step[column] is None
            elif (number, column) in misprints:
                right = misprints[number, column]
                assert step[column] == pytest.approx(
                    right, rel=1e-3 if right == 0.102 else 1e-6, abs=ROUNDING_NOISE
                )
            else:
                slack = CARRYING if entry.get("by_hand") else max(half_unit(text), ROUNDING_NOISE)
                assert step[column] == pytest.approx(float(text), abs=slack, rel=0), (number, column)


@pytest.mark.parametrize("name", [name for name in TABLES if "answer" in TABLES[name]])
def test_printed_answer(name):
    result, _ = reproduced(TABLES[name])
    found = result.steps[-1] | {"x": result.x, "f": result.f}
    for key, printed in TABLES[name]["answer"].items():
        slack = CARRYING if TABLES[name].get("by_hand") else half_unit(str(printed)) + 1e-12
        assert found[key] == pytest.approx(printed, abs=slack)


def test_fminbnd_listing_names_each_step():
    result, _ = reproduced(TABLES["Piekarski, listing 1.3"])
    assert "".join(step["procedure"][0] for step in result.steps) == "iggppgppppg"


@pytest.mark.parametrize(("first", "factor", "ends"), [(1, 2, (1, 4)), (1, 5, (0, 5)), (6, 1.5, (-6, 6))])
def test_piekarski_example_1_1(first, factor, ends):
    last = run(method("expansion", step_size=first, factor=factor), Problem(Formula("x^2-5x+6"))).steps[-1]
    assert (last["a"], last["b"]) == ends


@pytest.mark.parametrize(
    ("start", "maximize", "ends"), [(0, False, (-0.5, 0.5)), (4, False, (3.5, 4.5)), (2, True, (1.5, 2.5))]
)
def test_piekarski_example_1_2(start, maximize, ends):
    problem = Problem(Formula("x^4-8x^3+14x^2+8x-15"), start=(start,), maximize=maximize)
    last = run(method("box-davies-swann", step_size=0.5), problem).steps[-1]
    assert (last["a"], last["b"]) == ends


def test_piekarski_example_1_3_probes():
    steps = run(method("golden-section"), Problem(Formula("-1/(|x|+1)"), (-1, 2)), iterations=2).steps
    found = [step[column] for step in steps[1:] for column in ("x1", "x2", "f1", "f2")]
    assert found == pytest.approx([0.146, 0.854, -0.873, -0.539, -0.292, 0.146, -0.774, -0.873], abs=5.1e-4)


def test_quadratic_interpolation_as_in_piekarskis_prose():
    problem = Problem(Formula("-1/(|x|+1)"), (-1, 2))
    steps = run(method("quadratic-interpolation", points="keep"), problem, iterations=3).steps
    assert [step["x"] for step in steps[1:]] == pytest.approx([0.25, -0.14224, -0.13696], abs=5.1e-6)


@pytest.mark.parametrize(
    ("name", "text", "given", "printed"),
    [
        (
            "golden-section",
            "-1/(|x|+1)",
            {"interval": (-1, 2)},
            ["-1 .854 -.073 -.932 -", "-.292 .854 .281 -.781 -"],
        ),
        (
            "quadratic-interpolation",
            "-1/(|x|+1)",
            {"interval": (-1, 2)},
            ["-1 .5 .25 -.8 -", "- - -.106 -.904 -"],
        ),
        ("cubic-interpolation", "-1/(x^2+1)", {"interval": (-1, 2)}, ["-.185 2 -.185 -.967 .345"]),
        ("secant", "-1/(x^2+1)", {"interval": (-1, 2)}, ["-1 1.273 1.273 - .371", "-1 .305 .305 - .510"]),
        ("newton-1d", "-1/(x^2+1)", {"start": (0.4,)}, ["- - -.492 - .638", "- - 1.749 - .212"]),
    ],
)
def test_piekarski_examples_1_3_to_1_7(name, text, given, printed):
    steps = run(name, Problem(text, **given), iterations=len(printed)).steps[1:]
    for step, row in zip(steps, printed, strict=True):
        for column, cell in zip(("a", "b", "x", "f", "error"), row.split(), strict=True):
            assert cell == "-" or step[column] == pytest.approx(float(cell), abs=half_unit(cell))
