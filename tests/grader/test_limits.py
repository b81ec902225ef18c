"""Each size limit from both sides, in a process with capped memory and CPU time.

Those of students' code are in sandbox/test_confinement.py.
"""

import io
import os
import resource
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from grader.cli import run
from tests.classes import GOOD
from tests.conftest import Ran

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")
MEGABYTE = 1024**2
MORE_MEMORY, SECONDS, SECONDS_TO_REFUSE = 1024 * MEGABYTE, 60, 8


@pytest.fixture
def capped(tmp_path):
    def invoke(seconds, *arguments):
        out, err = tmp_path / "stdout", tmp_path / "stderr"
        if not (child := os.fork()):
            status = 70
            try:
                used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
                resource.setrlimit(resource.RLIMIT_AS, (used + MORE_MEMORY,) * 2)
                resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
                with out.open("w") as sys.stdout, err.open("w") as sys.stderr:
                    status = run([*map(str, arguments), "--lang", "en"])
            finally:
                os._exit(status)
        return Ran(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), out.read_text(), err.read_text())

    return invoke


def text_of_size(past):
    return "lab.csv", GOOD.encode().ljust(50 * MEGABYTE + past, b" ")


def text_of_cells(past):
    """A run's log under the answers."""
    room = 1_000_000 + past - GOOD.count(",") - GOOD.count("\n")
    return "lab.csv", (
        GOOD + ("7," * 999 + "7\n") * (room // 1000) + "7," * (room % 1000 - 1) + "7\n"
    ).encode()


def workbook_of_cells(past):
    with xlsxwriter.Workbook(out := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for at, line in enumerate(GOOD.splitlines()):
            sheet.write_row(at, 0, line.split(","))
        sheet.write(999 + past, 999, "end")
    return "lab.xlsx", out.getvalue()


def archive(fill):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as packed:
        fill(packed)
    return out.getvalue()


def archive_of_entries(past):
    def fill(packed):
        packed.writestr("lab.csv", GOOD)
        for number in range(99_999 + past):
            packed.writestr(f"__MACOSX/{number}", b"")

    return "lab.zip", archive(fill)


def archive_of_bytes(past):
    """The limit is held against the sizes that an archive declares, before anything is unpacked."""

    def fill(packed):
        packed.writestr("lab.csv", GOOD)
        packed.writestr("__MACOSX/data", b"")
        packed.getinfo("__MACOSX/data").file_size = 4096 * MEGABYTE - len(GOOD) + past

    return "lab.zip", archive(fill)


def nested_archives(past):
    name, data = "lab.csv", GOOD.encode()
    for _ in range(3 + past):
        name, data = "lab.zip", archive(lambda packed, name=name, data=data: packed.writestr(name, data))
    return name, data


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (text_of_size, "50 MB"),
        (text_of_cells, "1,000,000 cells"),
        (workbook_of_cells, "1,000,000 cells"),
        (archive_of_entries, "100,000 entries"),
        (archive_of_bytes, "4 GB"),
        (nested_archives, "3 deep"),
    ],
)
def test_files(capped, tmp_path, make, limit):
    def checked(past, seconds):
        name, data = make(past)
        (tmp_path / name).write_bytes(data)
        return capped(seconds, "check", tmp_path / name, "--json")

    within = checked(0, SECONDS)
    assert within.status == 0 and within.json["score"] == 12, within.err
    assert checked(1, SECONDS_TO_REFUSE).is_refusal("lab.", limit)


def test_a_formula_s_length(capped):
    formula = "(x - 1)^2" + "".join(f"+(x-1)^2/{n}" for n in range(1000, 1153))
    command = ("run", "newton-1d", "--start", 3, "--json", "--f")
    assert capped(SECONDS, *command, formula.ljust(2000)).json["x"] == pytest.approx(1)
    assert capped(SECONDS_TO_REFUSE, *command, formula.ljust(2001)).is_refusal("--f", "2,000 characters")


def test_iterations(capped):
    command = ("run", "secant", "--f", "x^8", "--interval", -1, 2, "--json", "--iterations")
    assert capped(SECONDS, *command, 100_000).json["steps"][-1]["k"] == 100_000
    assert capped(SECONDS_TO_REFUSE, *command, 100_001).is_refusal("--iterations", "100,000")


@pytest.mark.parametrize(
    "formula",
    [
        "9^9^9^9",
        "x^9^9^9",
        "((2^1000)^1000)^1000 x",
        "((x^1000)^1000)^1000",
        "exp(exp(exp(exp(9)))) x",
        "x + 10^-10^10",
        "((x + 1)^999 + 1)^999",
        "x^" * 19 + "x",
        "sin(" * 19 + "x^2" + ")" * 19,
        "x + asin(1000^1e-300)",
        "sinh((x pi)^(1e-300 - 1))",
        "x + atan(tan(1e300))",
        "1000^cosh((x pi)^(x - 1e300))",
        "x + sin(exp(700)^1000)",
        "(" * 41 + "x" + ")" * 41,
    ],
)
def test_a_short_but_costly_formula(capped, formula):
    ran = capped(
        SECONDS_TO_REFUSE, "run", "newton-1d", "--f", formula, "--start", 0.5, "--iterations", 3, "--json"
    )
    assert ran.is_refusal("--f") if ran.status == 2 else ran.json["steps"], ran.err
    assert "itself failed" not in ran.err
