"""Read a list of points, each with its kind and whatever else was worked out for it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from grader.sheets.grid import Cell
from grader.sheets.labels import coordinate, plain, recognise
from grader.sheets.parts import Cells

KINDS = ("not-stationary", "no-extremum", "saddle", "inflection", "undecided", "minimum", "maximum")
_DENIED = re.compile(r"\b(not?|neither|nie|ani|brak|не|нет|ни)\b", re.IGNORECASE)
_PATTERNS = {
    "multipliers": r"(λ|lambda|μ|mu|l)\d?",
    "hessian": r"(h|lxx|l)\d\d",
    "minors": r"(δ|m|d|det|minor)\d",
}
_TERMS = ("f", "point-kind", "order", "derivative", "hessian", "minors", "x")
MOST_SIGNS = 4


@dataclass(frozen=True)
class PointRow:
    """`columns` has "x", and the names of a point's facts."""

    cells: Cells
    columns: Mapping[str, Sequence[Cell]]
    kind: str | None
    kind_cell: Cell | None


def kind_in(cell: Cell) -> str | None:
    words = re.sub(r"(?i)\b(lo[ck]|лок|strict)\w*", "", cell.text)
    kind = None if cell.number else recognise(words, (*KINDS, "does-not-exist"))
    kind = "no-extremum" if kind == "does-not-exist" else kind
    return "no-extremum" if kind in ("minimum", "maximum") and _DENIED.search(cell.text) else kind


def point_rows(rows: Sequence[Cells], variables: Sequence[str]) -> tuple[list[Cells], list[PointRow]]:
    """The headers, and every row that holds a value or a kind."""
    headers, found = [], []
    places: dict[str, list[int]] = {}
    for row in rows:
        if heading := _header(row, variables):
            places = heading
            headers.append(row)
            continue
        named = next((cell for cell in reversed(row) if kind_in(cell)), None)
        columns = {
            key: cells
            for key, own in places.items()
            if (
                cells := [
                    row[at] for at in own if at < len(row) and row[at].text.strip("-–—") and row[at] != named
                ]
            )
        }
        if "x" not in columns and named:  # a line such as "minimum at (1; 2)"
            texts = (_without_words(cell) for cell in row)
            columns = {"x": cells} if (cells := [cell for cell in texts if cell.text]) else {}
            columns |= {"loose": []}
        if named or "x" in columns:
            found.append(PointRow(row, columns, kind_in(named) if named else None, named))
    return headers, found


def _without_words(cell: Cell) -> Cell:
    if not kind_in(cell):
        return cell.saying("") if re.fullmatch(r"[^\W\d]{3,}[ :]*|\W*", cell.text) else cell
    point = re.search(r"[(\[].*[)\]]|(?<==).*?(?=[,;]?\s+[-–—]?\s*[^\W\d]{3}|$)", cell.text)
    return cell.saying(point[0].strip() if point else "")


def _header(row: Cells, variables: Sequence[str]) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    coordinates: dict[int, int] = {}
    for at, cell in enumerate(row):
        if cell.number:
            return {}
        if (index := coordinate(cell.text, variables)) is not None:
            coordinates.setdefault(index, at)
        elif key := _column(cell.text, is_first=not at):
            places.setdefault(key, []).append(at)
    if len(coordinates) == len(variables):
        places["x"] = [coordinates[index] for index in sorted(coordinates)]
    is_header = "x" in places and len(places) + len(coordinates) > 1 and not any(map(_is_value, row))
    return places if is_header else {}


def _column(text: str, is_first: bool) -> str | None:
    key = next((key for key, own in _PATTERNS.items() if re.fullmatch(own, plain(text))), None)
    key = key or recognise(text, _TERMS)
    return None if key == "order" and is_first else key  # there, k numbers the rows


def _is_value(cell: Cell) -> bool:
    return "=" in cell.text or (kind_in(cell) is not None and not recognise(cell.text, ["point-kind"]))


def signed(cells: Sequence[Cell]) -> Iterator[list[Cell]]:
    """Each reading of the signs ± and ∓, with those in step first."""
    marks = [at for at, cell in enumerate(cells) if re.search("[±∓]", cell.text)][:MOST_SIGNS]
    for upper in sorted(product((True, False), repeat=len(marks)), key=lambda own: len(set(own))):
        signs = {at: str.maketrans("±∓", "+-" if up else "-+") for at, up in zip(marks, upper, strict=True)}
        yield [cell.saying(cell.text.translate(signs.get(at, {}))) for at, cell in enumerate(cells)]
