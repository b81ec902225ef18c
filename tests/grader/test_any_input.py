"""Whatever is typed into a sheet or a table, the outcome is a result or a clear refusal."""

import copy
import random

import pytest

from reference.methods import UNIVARIATE
from tests import students as s

ODDITIES = (
    *(
        "",
        "-",
        0,
        -1,
        2.5,
        1e308,
        -1e308,
        1e-300,
        10**9,
        "1e-999",
        "1/3",
        "nan",
        "x",
        "f(x)",
        "Newton",
        "[1; 2]",
    ),
    *("Interval", "maximum", ">5", '"', "a=1", "iterations", "=1+1", "\x00", "٣", "²", "10^999"),
)


def mangled(rows, seed):
    chance, rows = random.Random(seed), copy.deepcopy(rows)
    for _ in range(chance.choice((1, 3, 12))):
        row = chance.choice(rows)
        action = chance.random()
        if action < 0.75 and row:
            row[chance.randrange(len(row))] = chance.choice(ODDITIES)
        elif action < 0.85 and len(rows) > 1:
            rows.remove(row)
        else:
            rows.insert(chance.randrange(len(rows)), row[: chance.randrange(12)])
    return rows


def assert_answered(ran, name):
    if ran.status == 2:
        assert ran.is_refusal(name) and "itself failed" not in ran.err, ran.err
    else:
        assert 0 <= ran.json["score"] <= round(ran.json["max_score"] - ran.json["pending"], 6)


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.sweep(every=3)
def test_mangled_sheet(check, tmp_path, seed):
    style = s.Style({"davidon": s.davidon, "newton": s.newton}) if seed % 2 else s.Style()
    rows = s.sheet(seed % 21 + 1, s.blocks(seed % 21 + 1, style))
    page = ("-o", tmp_path / "f.html", "--disclosure", "full") if seed % 8 == 0 else ()
    assert_answered(check(mangled(rows, seed), *page), "lab1.csv")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", UNIVARIATE)
@pytest.mark.sweep(every=5)
def test_mangled_table(cli, check, method, seed):
    problem = ("--f", "x^2 - ln x", "--interval", 0.2, 3)
    steps = cli("run", method, *problem, "--iterations", 6, "--json").json["steps"]
    rows = [list(steps[0]), *(list(step.values()) for step in steps)]
    ran = check(mangled(rows, f"{method} {seed}"), "--method", method, *problem, "--tolerance", "0.1")
    assert_answered(ran, "lab1.csv")
