"""A student's arrays and records as exhibits, with the faulty cells marked."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from grader.exhibits import Datum, Exhibit, Facts, Group, Table
from grader.findings import Finding
from grader.language import Text, verbatim
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Filled, Listing, numbers_in, text_of
from grader.tasks.drawing import as_written

MOST_CELLS, MOST_ROWS, LONGEST_TEXT = 30, 60, 70


def marked_in(findings: Iterable[Finding]) -> set[str]:
    return {address for finding in findings for address in finding.outcome.marked}


def own_arrays(arrays: Iterable[Filled], marked: Collection[str]) -> Iterator[Exhibit]:
    """Matrices as tables, and the rest as lines under them."""
    lines: list[tuple[Text, tuple[Datum, ...]]] = []
    for array in (array for array in arrays if not array.is_blank):
        rows = array.matrix()
        if len(rows) > 1 and len(rows[0]) > 1:
            width = min(max(map(len, rows)), MOST_CELLS)
            body = tuple(_padded(row, width, marked) for row in rows[:MOST_ROWS])
            yield Table((Group(None, tuple(verbatim(j + 1) for j in range(width))),), body, term(array.key))
        elif array.choice:
            lines.append((term(array.key), (Datum(term(array.choice), marked=array.address in marked),)))
        else:
            cells = [part for cell in array.cells for part in numbers_in([cell]) or [cell]][:MOST_CELLS]
            lines.append((term(array.key), tuple(as_written(c, marked, longest=LONGEST_TEXT) for c in cells)))
    if lines:
        yield Facts(tuple(lines))


def own_listing(
    listing: Listing, marked: Collection[str], variables: Sequence[str] = (), caption: Text | None = None
) -> Table:
    rows = listing.rows[:MOST_ROWS]
    keys = [key for key in rows[0] if any(row.get(key) for row in rows)]
    point = "x" if variables else "basic-solution"
    points = [numbers_in(row.get(point, ()), len(variables)) or row.get(point, ()) for row in rows]
    width = min(max(len(variables), *map(len, points)), MOST_CELLS)
    names = [*variables, *map(str, range(len(variables) + 1, width + 1))]

    def whole(cells: Sequence[Cell]) -> Datum:
        if len(cells) == 1 and cells[0].number:
            return as_written(cells[0], marked)
        return Datum(text_of(cells)[:LONGEST_TEXT], marked=any(cell.address in marked for cell in cells))

    groups = (
        Group(None if variables else term("basic-solution"), tuple(map(verbatim, names)))
        if key == point
        else Group(None, (term(key),))
        for key in keys
    )
    body = (
        tuple(
            d
            for key in keys
            for d in (_padded(x, width, marked) if key == point else [whole(row.get(key, ()))])
        )
        for row, x in zip(rows, points, strict=True)
    )
    return Table(tuple(groups), tuple(body), caption)


def _padded(cells: Sequence[Cell], width: int, marked: Collection[str]) -> tuple[Datum, ...]:
    shown = [as_written(cell, marked, places=4 if width > 6 else 10) for cell in cells[:width]]
    return (*shown, *[Datum(None)] * (width - len(shown)))
