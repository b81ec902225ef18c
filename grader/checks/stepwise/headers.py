"""What the headers of a one-variable table say of their columns, alone and side by side."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from grader.sheets.labels import plain, recognise

HEADINGS = (
    *("a", "b", "c", "x1", "f1", "x", "f", "best", "f_best", "width", "ratio", "slope"),
    *("iterations", "stage", "error", "tolerance", "step"),
)
_CALL = re.compile(r"f(['′]?)\s*\(([^()]*|\(a ?\+ ?b\) ?/ ?2)\)")
# These number the rows. "n" and "number of iterations" are also found over counts of evaluations.
# A file whose only letter beyond ASCII is № cannot be told from a Polish one, where it reads ą.
_ROW_NUMBER = re.compile(
    r"[kкij]|it|iter|iteration|iteracja|nr|nriteracji|lp|no|итерация|номер|№|ą", re.IGNORECASE
)


def headings_of(headers: Sequence[str]) -> list[str | None]:
    """Some books call the probes y and z, or c and d, though y alone is a value of f and c a midpoint."""
    letters = set(map(_letter, headers))
    probes = {letter for pair in ("yz", "cd") if set(pair) <= letters for letter in pair}
    return [_heading(header, probes) for header in headers]


def _letter(name: str) -> str:
    return re.sub(r"(?<=.)[kij]$", "", plain(name))


def _heading(header: str, probes: Collection[str]) -> str | None:
    if numbers_rows(header):
        return "iterations"
    if _letter(header) in probes:
        return "x1"
    if re.fullmatch(r"(\||abs\()f['′](\(.*\))?[|)]", _bare(header)):
        return "steepness"
    if _bare(header) == "(a+b)/2":
        return "x"
    if heading := recognise(header, HEADINGS):
        return heading
    call = _CALL.fullmatch(header)
    if call and not call[1]:
        return "f1" if _letter(call[2]) in probes else "f"
    return "slope" if call else None


@lru_cache(maxsize=64)
def arguments_of(headers: tuple[str, ...]) -> Mapping[int, int]:
    """For each column headed like f(x1) or f1, the one column that is headed x1."""
    names, found = [_bare(header) for header in headers], {}
    for at, name in enumerate(names):
        match = re.fullmatch(r"f\((.+)\)|f([12*])", name)
        argument = match and (match[1] or f"x{match[2]}")
        if argument and names.count(argument) == names.count(name) == 1:
            found[at] = names.index(argument)
    return found


def _bare(header: str) -> str:
    return re.sub(r"[\s_{}]", "", header)


def numbers_rows(header: str) -> bool:
    return _ROW_NUMBER.fullmatch(re.sub(r"[\s.]", "", header)) is not None
