"""What a call gave, for a report."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from grader.checks.functions.returned import Departure, Returned, shown
from grader.exhibits import Datum, Exhibit, Facts, Group, Table
from grader.language import Text, joined, tr, verbatim

SHOWN_POINTS, LARGEST_TABLE = 10, 15


def results_of(got: Returned) -> Iterator[Exhibit]:
    for role in got.names:
        with suppress(Departure, ValueError):  # no numbers, or ragged rows
            yield _result(got, role)
    if not got.names:
        yield _fact(tr("printed"), " ".join(got.printed.split())[:200])
    if points := list(dict.fromkeys(map(shown, got.points[:100])))[:SHOWN_POINTS]:
        yield _fact(tr("first points evaluated"), joined(*points, by="; "))


def _result(got: Returned, role: str) -> Exhibit:
    name, numbers = verbatim(got.name(role)), got.numbers(role)
    shape = np.shape(got.values[role])
    if len(shape) != 2 or min(shape) < 2 or max(shape) > LARGEST_TABLE or not np.isfinite(numbers).all():
        return _fact(name, "TRUE" if got.whole is True else shown(numbers))
    rows = tuple(tuple(Datum(entry, ".6g") for entry in row) for row in numbers.reshape(shape).tolist())
    return Table((Group(None, tuple(map(verbatim, range(1, shape[1] + 1)))),), rows, name)


def _fact(label: Text, value: Text | str) -> Facts:
    return Facts(((label, (Datum(value),)),))
