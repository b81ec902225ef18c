"""What a call gave, read in whatever shape a language gives it, and how that can depart from the task."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from grader.language import Text, joined, tr
from grader.sandbox.calls import MOST_RECORDED, Reply
from reference.vector import Matrix, Vector, largest

CLOSE = 1e-6  # honest implementations agree this well, even where they solve a linear system
SHOWN_ENTRIES = 16


class Departure(Exception):
    """`progress` ranks the departures of several variations. A doubt is for a person to settle.

    `role` is that of the result at fault, if it is one.
    """

    def __init__(
        self,
        message: Text,
        expected: Text | None = None,
        progress: float = 0,
        *,
        is_doubt: bool = False,
        role: str = "",
    ) -> None:
        super().__init__(message)
        self.role = role
        self.message, self.expected, self.progress, self.is_doubt = message, expected, progress, is_doubt


BEFALLS = tr("That can befall faithful code, so a person has to look.")
FINISHED = 1e6  # the progress of a path that was followed to its end


def shown(value: Any) -> Text:
    array = np.asarray(value, dtype=float)
    entries = tuple(
        "NaN" if math.isnan(entry) else float(f"{entry:.7g}") for entry in array.ravel()[:SHOWN_ENTRIES]
    )
    if array.size == 1:
        return Text("{0}", (("0", entries[0]),))
    return Text("({0}…)" if array.size > SHOWN_ENTRIES else "({0})", (("0", entries),))


def instead(expected: Any, found: Any) -> Text:
    return tr("Expected {expected}, found {found}.", expected=shown(expected), found=shown(found))


def agree(found: Any, expected: Any, tolerance: float = CLOSE) -> bool:
    """Within `tolerance` of the largest expected entry, or of 1."""
    found, expected = np.ravel(found), np.ravel(expected)
    return found.size == expected.size and largest(found - expected) <= tolerance * max(1, largest(expected))


@dataclass(frozen=True)
class Returned:
    """`values` and `names` go by role; the names are those of the signature."""

    values: Mapping[str, Any]
    path: Sequence[Sequence[float]] = ()
    printed: str = ""
    names: Mapping[str, str] = field(default_factory=dict)
    whole: Any = None  # before it was parted into roles

    def name(self, role: str) -> str:
        return self.names.get(role, role)

    def misshapen(self, role: str) -> Departure:
        message = tr(
            "It does not return {name} as real numbers in the shape that the task sets.", name=self.name(role)
        )
        return Departure(message, progress=FINISHED, role=role)

    def numbers(self, role: str, size: int | None = None) -> Vector:
        """Row by row. An empty entry is NaN."""
        try:
            found = np.array(list(_flat(self.values[role])), dtype=float)
        except (KeyError, TypeError):
            raise self.misshapen(role) from None
        if size not in (None, found.size):
            raise self.misshapen(role)
        return found

    def matrix(self, role: str, columns: int) -> Matrix:
        """It may come transposed, unless it is square."""
        found, given = self.numbers(role), self.values[role]
        width = len(list(_flat(given[0]))) if found.size and isinstance(given, list) else columns
        if width != columns and width * columns == found.size:
            return found.reshape(columns, width).T
        if not found.size or found.size % columns or width not in (1, columns, found.size):
            raise self.misshapen(role)
        return found.reshape(-1, columns)

    def require(self, role: str, *expected: Any, tolerance: float = CLOSE) -> None:
        """Any of the expected values will do. A result that the signature lacks is not asked for."""
        if role in self.names:
            found = self.numbers(role, np.size(expected[0]))
            if not any(agree(found, own, tolerance) for own in expected):
                raise self.wrong(role, _first_difference(np.asarray(expected[0]), found))

    def wrong(self, role: str, expected: Text | None = None) -> Departure:
        return Departure(
            tr("The returned {name} is wrong.", name=self.name(role)), expected, FINISHED + 1, role=role
        )

    def wrong_at(self, role: str, k: int, expected: Any, found: Any, *, is_doubt: bool = False) -> Departure:
        message = tr("The returned {name} first departs at iteration {k}.", name=self.name(role), k=k)
        return Departure(message, instead(expected, found), FINISHED + 1 + k, is_doubt=is_doubt, role=role)

    def wrong_length(self, role: str, found: int, expected: int) -> Departure:
        message = tr(
            "The returned {name} has length {found} instead of {n}.",
            name=self.name(role),
            found=found,
            n=expected,
        )
        return Departure(message, progress=FINISHED, role=role)

    @cached_property
    def points(self) -> Matrix:
        """Where the objective or a derivative was evaluated, in order."""
        size = len(self.path[0]) if self.path else 0
        rows = [point[1:] for point in self.path if len(point) == size and all(map(math.isfinite, point))]
        return np.array(rows).reshape(len(rows), max(size - 1, 0))

    def distances(self, point: Any) -> Vector:
        if self.points.shape[1] != np.size(point):
            return np.zeros(0)
        return np.asarray(np.abs(self.points - point).max(axis=1))

    @cached_property
    def _scalars(self) -> frozenset[float]:
        return frozenset(self.points[:, 0].tolist() if self.points.shape[1] == 1 else ())

    def visited(self, point: Any, tolerance: float | None = None) -> bool:
        if isinstance(point, float) and self._scalars and tolerance is None:  # NumPy is slow on one number
            reach = CLOSE * max(1, abs(point))
            return point in self._scalars or any(abs(x - point) <= reach for x in self._scalars)
        within = CLOSE * max(1, largest(np.ravel(point))) if tolerance is None else tolerance
        return bool((self.distances(point) <= within).any())

    def off_path(self, k: int, point: Any, *, is_doubt: bool = False) -> Departure:
        distances = self.distances(point)
        nearest = shown(self.points[distances.argmin()]) if distances.size else "–"
        return Departure(
            tr("In iteration {k} it does not evaluate f or its derivatives where the method does.", k=k),
            tr("The method's point is {x}; the nearest of its own is {own}.", x=shown(point), own=nearest),
            k,
            is_doubt=is_doubt or len(self.path) >= MOST_RECORDED,
        )


def _first_difference(expected: Matrix, found: Vector) -> Text:
    if expected.ndim < 2 or min(expected.shape) < 2:
        return instead(expected, found)
    at = next(at for at, pair in enumerate(zip(found, expected.flat, strict=True)) if not agree(*pair))
    row, column = divmod(at, expected.shape[1])
    place = tr("Row {row}, column {column}:", row=row + 1, column=column + 1)
    return joined(place, instead(expected.flat[at], found[at]))


def _flat(value: Any) -> Iterator[float]:
    if isinstance(value, list | tuple | np.ndarray):
        for entry in value:
            yield from _flat(entry)
    elif isinstance(value, int | float) or value is None:
        yield math.nan if value is None else float(value)
    else:
        raise TypeError


def returned(reply: Reply, names: Mapping[str, str]) -> Returned:
    """Several results may come in order, or as the fields of one record."""
    value, roles = reply.value, list(names)
    if isinstance(value, dict):
        fields = {_key(name): entry for name, entry in value.items()}
        if any(_key(name) not in fields for name in names.values()) and len(value) == len(roles):
            values = dict(zip(roles, value.values(), strict=True))
        else:
            values = {role: fields[_key(name)] for role, name in names.items() if _key(name) in fields}
    elif len(roles) > 1 and isinstance(value, list):
        is_one_row = len(value) == 1 and isinstance(value[0], list)
        values = dict(zip(roles, value[0] if is_one_row else value, strict=False))
    else:
        values = dict(zip(roles, [] if value is None else [value], strict=False))
    return Returned(values, reply.path, reply.printed, names, value)


def _key(name: str) -> str:
    return name.lower().replace("_", "").replace(".", "")
