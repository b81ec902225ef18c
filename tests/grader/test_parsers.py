"""The parsers that we wrote, on text that is drawn at random. `--all` draws many more."""

import contextlib
import io
import math
import tempfile
from pathlib import Path

from hypothesis import example, given
from hypothesis import strategies as st

from grader.cli import run
from grader.errors import InputError
from grader.intake.archives import File
from grader.intake.layouts import owned
from grader.intake.versions import latest
from grader.sheets.dates import moment_of, typed_for
from grader.sheets.numbers import parse_number, split_numbers
from grader.storage import file_names, safe_name
from reference import Formula, Problem, ProblemError


def soup(words, most):
    pieces = st.one_of(
        st.sampled_from(words), st.sampled_from(words), st.sampled_from(words), st.characters()
    )
    return st.lists(pieces, max_size=most).map("".join)


NUMERIC = [
    *"0123456789.,-+/ eE^*()[];:=·×−²⁻'$\u00a0",
    "10",
    "999",
    "000",
    "1e308",
    "x",
    "maj",
    "2026",
    "pm",
    "T",
]
ATOMS = st.sampled_from(
    ["x", "y", "x1", "0", "1", "2", "0.5", "1000", "1e300", "1e-300", "pi", "e", "-1", "1/3"]
)
FUNCTIONS = st.sampled_from(
    ["sin", "tan", "cot", "asin", "acos", "exp", "ln", "lg", "sqrt", "abs", "cosh", "tanh", "-"]
)
FORMULAS = st.recursive(
    ATOMS,
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from([*"+-*/^", ""]), inner)
        | st.builds("{}({})".format, FUNCTIONS, inner)
    ),
    max_leaves=7,
)
WORDS = [
    *"xye()|^*/+-.,<>= 019²√π",
    "sin",
    "ln",
    "exp",
    "sqrt",
    "x1",
    "x_2",
    "**",
    "<=",
    "1e",
    "\\frac",
    "{",
    "}",
]
CELLS = [
    *(
        *',;\t|&\n\n\n\n"',
        "  ",
        ": ",
        "=",
        "\r\n",
        "[[",
        "]]",
        "---",
        "\\\\",
        "1.0e+03 *\n",
        "Columns 1 through 2\n",
    ),
    *(
        "k",
        "a",
        "b",
        "x",
        "x1",
        "x2",
        "f(x)",
        "eps",
        "iterations",
        "Interval",
        "Newton",
        "Problem 1",
        "basis",
    ),
    *(
        "0",
        "1",
        "2",
        "3",
        "-1",
        "0.1",
        "1,5",
        "1.8541",
        "1e308",
        "1/3",
        "nan",
        "01.maj",
        "\\begin{tabular}{cc}",
        "<table>",
    ),
]
CHECKS = st.sampled_from(
    [
        *(
            ("--assignment", f"bialystok/{name}", "--variant", "1")
            for name in ("1.2", "1.3", "4.4", "5.1", "5.2")
        ),
        ("--assignment", "taganrog/ex-11.2"),
        ("--method", "golden-section", "--f", "x^2 - 2x", "--interval", "0", "3"),
        ("--method", "newton", "--f", "x1^2 + x2^4", "--start", "1 2"),
        (
            "--method",
            "simplex",
            "--f",
            "x1 + x2",
            "--maximize",
            "--subject-to",
            "x1 + 2x2 <= 3",
            "--nonnegative",
        ),
    ]
)
NAMES = [
    *"_/ -().1",
    "Student A",
    "123",
    "4567",
    "assignsubmission",
    "_file",
    "LATE",
    "Version ",
    "Submitted files",
    "final",
    "v2",
    ".csv",
    "..",
]


@given(soup(NUMERIC, 14))
def test_numbers_and_dates(text):
    number = parse_number(text)
    assert number is None or (math.isfinite(number.value) and format(number.value, number.style))
    assert all(any(map(str.isdigit, piece)) for _, piece in split_numbers(text, 2))
    assert all(parse_number(own) or own.endswith("/00") for way in typed_for(text) for own in way)
    assert (moment := moment_of(text)) is None or moment.year


@given(FORMULAS | soup(WORDS, 12))
def test_formulas(text):
    with contextlib.suppress(ProblemError):
        f = Formula(text)
        point = [0.5] * len(f.variables)
        assert all(
            isinstance(value, float) for value in (f(*point), *f.gradient(*point), *f.hessian(*point)[0])
        )
        assert f.latex
    with contextlib.suppress(ProblemError):
        assert Problem("x", constraints=[text + " <= 1"]).is_constrained


@given(soup(CELLS, 80), st.sampled_from([".csv", ".txt", ".md", ".tex", ".json"]), CHECKS)
@example("|", ".csv", ("--assignment", "bialystok/1.2", "--variant", "1"))
def test_grids(text, suffix, options):
    with tempfile.TemporaryDirectory() as folder, io.StringIO() as said:
        (path := Path(folder, "lab" + suffix)).write_bytes(text.encode(errors="replace"))
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            status = run(["check", str(path), *options, "--json", "--lang", "en"])
        assert "failed" not in said.getvalue() and (status < 2 or path.name in said.getvalue()), (
            said.getvalue()
        )


@given(st.lists(soup(NAMES, 9), min_size=1, max_size=6, unique=True))
def test_the_names_in_a_download(names):
    files = [File(parts) for name in names if (parts := tuple(filter(None, name.split("/"))))]
    with contextlib.suppress(InputError):
        pairs = owned(files)
        assert pairs is None or (len(pairs) <= len(files) and all(file.parts for _, file in pairs))
    assert (last := latest([f"{name}x.csv" for name in names])) is None or last.name[:-5] in names
    safe = file_names(names)
    assert len({name.casefold() for name in safe}) == len(names)
    assert all(Path(name).name == name != ".." for name in (*safe, *map(safe_name, names)))
