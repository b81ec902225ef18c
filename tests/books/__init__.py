"""The books' worked tables, for the tests of both the methods and the checker."""

import tomllib
from fractions import Fraction
from pathlib import Path

from reference import Formula, Problem


def problem_of(entry):
    interval = tuple(entry["interval"]) if "interval" in entry else None
    return Problem(Formula(entry["f"]), interval, (entry["start"],) if "start" in entry else None)


def rows_of(entry):
    header, *rows = (line.split() for line in entry["table"].splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]


def load(name):
    return tomllib.loads((Path(__file__).parent / f"{name}.toml").read_text(encoding="utf-8"))


def half_unit(text):
    """Of the last digit printed. A whole number with no point is exact."""
    digits, _, exponent = text.partition("e")
    return 0.51 * 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2])) if "." in text else 0.0


def fractions(text):
    """A matrix written by rows, parted by semicolons or line ends. Labels stay as they are."""
    rows = (line.split() for line in text.replace(";", "\n").splitlines())
    return [[cell if cell[0].isalpha() else Fraction(cell) for cell in row] for row in rows if row]


def programme(c, rows, **more):
    """A linear problem from its costs and rows (a, relation, b)."""

    def terms(a):
        return " + ".join(f"({entry})*x{j}" for j, entry in enumerate(a, 1))

    # A last variable with no coefficient anywhere would otherwise go unseen.
    constraints = [f"{terms(a)} {relation} {b}" for a, relation, b in rows] + [f"x{len(c)} <= x{len(c)}"] * (
        not c[-1] and not any(a[-1] for a, _, _ in rows)
    )
    return Problem(terms(c), constraints=[*constraints, *more.pop("constraints", ())], **more)


TABLES = load("tables")
