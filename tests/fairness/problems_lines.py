"""One problem's written lines: the slips of copying them out, and whether two sets of them differ."""

import re
from fractions import Fraction

from tests.students_by_hand_faults import need

NUMBER = re.compile(r"(-?)(?:(\d+) (?=\d+/))?(\d+/\d+|\d+(?:[.,]\d+)?)")
# The columns that a student may confuse, by their headers.
NEIGHBOURS = (("x1", "x2"), ("f(x1)", "f(x2)"), ("f1", "f2"), ("g1", "g2"), ("∂f/∂x1", "∂f/∂x2"))
POINT_AND_VALUE = (("x", "f(x)"), ("x2", "f(x)"), ("x2", "f(x1)"))
LAST_POINT = ("x1", "x2", "f(x)")
SCRATCH = ("f*", "x*")  # The book's running record of a scan, which starts from arbitrary numbers.


def value_of(match):
    minus, whole, rest = match.groups()
    return (int(whole or 0) + Fraction(rest.replace(",", "."))) * (-1 if minus else 1)


def is_number(cell):
    return isinstance(cell, str) and bool(NUMBER.fullmatch(cell.rstrip("*")))


def split(lines, style):
    """The working, and the lines of the answer under it."""
    labels = ("x*", "f*", style.word("Final interval"))
    answer = [line for line in lines if line and str(line[0]).startswith(labels)]
    return [line for line in lines if line not in answer], answer


def tables(lines):
    """Each table as its header and its rows, which are the very lists of `lines`."""
    found = [[]]
    for line in lines:
        found[-1].append(line) if line else found.append([])
    return [(table[0], table[1:]) for table in found if table]


def mistyped(cell, faults):
    """One digit is another."""
    places = [i for i, letter in enumerate(cell) if letter.isdigit()][:3]
    i = faults.pick("cell", places, "place")
    digit = faults.pick("cell", [digit for digit in "123456789" if digit != cell[i]], "digit")
    return cell[:i] + digit + cell[i + 1 :]


def copy_out(working, faults):
    """Changes the lines in place. Nothing is computed from these faults."""
    if "cell" in faults:
        cells = [
            (row, j)
            for header, rows in tables(working)
            for row in (header, *rows)
            for j, cell in enumerate(row)
            # Quotients beside or under a tableau are the student's own scratch.
            if is_number(cell) and row[:2] != ["", ""]
            if len(header) == 1 or (j < len(header) and header[j] not in SCRATCH)
        ]
        row, j = faults.pick("cell", cells)
        row[j] = mistyped(row[j], faults)
    for header, rows in tables(working):
        for name, pairs in (("swapped", NEIGHBOURS + POINT_AND_VALUE), ("repeated", NEIGHBOURS)):
            if name in faults and (present := [pair for pair in pairs if set(pair) <= set(header)]):
                i, j = map(header.index, faults.pick(name, present))
                for row in rows:
                    if len(row) > j and is_number(row[i]) and is_number(row[j]):
                        row[i], row[j] = row[j] if name == "swapped" else row[i], row[i]
        full = [row for row in rows if len(row) == len(header)]
        if "lagging" in faults:
            need(len(full) > 2)
            j = header.index("f(x)")
            for row, above in zip(full[:0:-1], full[-2::-1], strict=True):
                row[j] = above[j]
        if "optimum-copied" in faults:
            need(len(full) > 2)
            for j in map(header.index, LAST_POINT):
                for row in rows[1:]:
                    if len(row) > j:
                        row[j] = full[-1][j]


def changes(lines, others, least):
    """How many numbers differ by more than `least` and 1%; infinite if more than numbers differs."""
    texts = ["\n".join("|".join(map(str, line)) for line in own if line) for own in (lines, others)]
    # A comparison's sign and a new probe's star only repeat what the numbers say.
    texts = [re.sub(r"(?<=\|)[<>=](?=\|)|\*(?=\|)", "", text) for text in texts]
    if NUMBER.sub("#", texts[0]) != NUMBER.sub("#", texts[1]):
        return float("inf")
    pairs = zip(*(map(value_of, NUMBER.finditer(text)) for text in texts), strict=True)
    return sum(abs(a - b) > max(least, abs(b) / 100) for a, b in pairs)
