"""Read a .docx."""

import io
from collections.abc import Iterator
from itertools import count
from typing import Any

import docx
from docx.oxml.ns import qn

from grader.sheets.documents.passages import (
    NEXT_COLUMN,
    NEXT_ROW,
    Paragraph,
    Passage,
    Picture,
    Place,
    bracketed,
    carried_down,
    raised,
    table_of,
    with_powers,
)

_SIGNS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_UNSEEN = {"del", "moveFrom", "pPr", "rPr", "drawing", "pict", "object", "AlternateContent"}
_PICTURES = ("w:drawing", "w:pict", "w:object", "w:altChunk")
_WIDEST = 1_000
# The Symbol font has Greek letters and signs in the places of Latin ones.
_SYMBOL = str.maketrans("elrDmhs\xa3\xb3\xd7\xb4", "ελρΔμησ≤≥·×")


def read_word(data: bytes) -> Iterator[Passage]:
    body = docx.Document(io.BytesIO(data)).element.body
    if next(body.iter(*map(qn, _PICTURES)), None) is not None:
        yield Picture()
    paragraphs, tables = count(1), count(1)

    def walk(parent: Any) -> Iterator[Passage]:
        for child in _children(parent, "p", "tbl"):
            if _name(child) == "p":
                place = Place(f"paragraph {next(paragraphs)}")
                yield from (Paragraph(line, place) for line in with_powers(_text(child)).split("\n"))
            elif child.find(f".//{qn('w:tbl')}") is None:
                yield table_of(_rows(child), f"table {next(tables)}")
            else:  # a table that only places other tables on the page
                for row in _children(child, "tr"):
                    yield from (passage for cell in _children(row, "tc") for passage in walk(cell))

    yield from walk(body)


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _children(parent: Any, *names: str) -> Iterator[Any]:
    """Also those inside a content control or a tracked insertion."""
    for child in parent:
        if _name(child) in names:
            yield child
        elif _name(child) not in _UNSEEN:
            yield from _children(child, *names)


def _rows(table: Any) -> Iterator[list[str]]:
    above: list[str] = []
    for row in _children(table, "tr"):
        if row.find(f"{qn('w:trPr')}/{qn('w:del')}") is not None:
            continue
        texts = [""] * min(row.grid_before, _WIDEST)
        for cell in _children(row, "tc"):
            text = with_powers("\n".join(map(_text, _children(cell, "p")))).strip()
            if cell.vMerge == "continue":
                text = carried_down("".join(above[len(texts) : len(texts) + 1]))
            texts += [text, *[""] * (min(cell.grid_span, _WIDEST) - 1)]
        yield (above := texts)


def _text(element: Any) -> str:
    name = _name(element)
    if name in _UNSEEN:
        return ""
    if name == "t":
        return element.text or ""
    if name == "sym":
        return chr(int(element.get(qn("w:char"), "20"), 16) & 0xFF).translate(_SYMBOL)
    if name in _SIGNS:
        return _SIGNS[name]
    if element.tag.startswith(qn("m:m")[:-1]) and (formula := _formula(name, element)) is not None:
        return formula
    text = "".join(map(_text, element))
    return _styled(element, text) if name == "r" else text


def _styled(run: Any, text: str) -> str:
    def setting(name: str, key: str = "w:val") -> str | None:
        found = run.find(f"{qn('w:rPr')}/{qn(name)}")
        return None if found is None else str(found.get(qn(key), "true"))

    if any(setting(name) in ("true", "1") for name in ("w:vanish", "w:strike")):
        return ""
    text = text.translate(_SYMBOL) if setting("w:rFonts", "w:ascii") == "Symbol" else text
    return raised(text) if setting("w:vertAlign") == "superscript" else text


def _formula(name: str, element: Any) -> str | None:
    """What the equation editor builds, as it is typed in a line."""

    def parts(tag: str, parent: Any = element) -> list[str]:
        return [with_powers(_text(part)) for part in parent.findall(qn(f"m:{tag}"))]

    def sign(tag: str, default: str) -> str:
        found = element.find(f"{qn('m:dPr')}/{qn(f'm:{tag}')}")
        return default if found is None else str(found.get(qn("m:val"), ""))

    match name:
        case "f":
            return "/".join(map(bracketed, parts("num") + parts("den")))
        case "sup":
            return raised(with_powers("".join(map(_text, element))))
        case "rad":
            return f"sqrt({''.join(parts('e'))})"
        case "d":
            return sign("begChr", "(") + f"{sign('sepChr', ';')} ".join(parts("e")) + sign("endChr", ")")
        case "m":
            return NEXT_ROW.join(NEXT_COLUMN.join(parts("e", row)) for row in element.findall(qn("m:mr")))
        case "eqArr":
            return "; ".join(parts("e"))
    return None
