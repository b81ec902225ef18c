"""The books' worked tables, for the tests of both the methods and the checker."""

import tomllib
from pathlib import Path

from reference import Formula, Problem

TABLES = tomllib.loads((Path(__file__).parent / "tables.toml").read_text(encoding="utf-8"))


def problem_of(entry):
    interval = tuple(entry["interval"]) if "interval" in entry else None
    return Problem(Formula(entry["f"]), interval, (entry["start"],) if "start" in entry else None)


def rows_of(entry):
    header, *rows = (line.split() for line in entry["table"].splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]
