"""Read a web page: an answer typed into an LMS, or a table that a notebook shows."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Any

import lxml.html

from grader.sheets.documents.latex import without_math
from grader.sheets.documents.passages import (
    Listing,
    Paragraph,
    Passage,
    Picture,
    Place,
    Span,
    raised,
    table_of,
    unmerged,
    with_powers,
)

_BLOCKS = {"p", "div", "li", "tr", "dt", "dd", "caption", "blockquote", "br", *(f"h{n}" for n in range(1, 7))}
_UNSEEN = {"head", "script", "style", "svg", "del", "s"}


def read_html(text: str, part: str = "") -> Iterator[Passage]:
    root = lxml.html.document_fromstring(
        text.encode(errors="replace"), lxml.html.HTMLParser(encoding="utf-8")
    )
    if root.xpath("//img | //svg | //object | //iframe"):
        yield Picture()
    counts = {"paragraph": count(1), "table": count(1)}

    def named(kind: str) -> str:
        return ", ".join(filter(None, (part, f"{kind} {next(counts[kind])}")))

    words = ""
    for piece in (*_pieces(root), None):
        if isinstance(piece, str):
            words += piece
            continue
        yield from (Paragraph(line, Place(named("paragraph"))) for line in _lines(words))
        words = ""
        if piece is not None and piece.tag == "pre":
            name = named("paragraph")
            lines = piece.text_content().split("\n")
            yield Listing([Paragraph(line, Place(name, at)) for at, line in enumerate(lines)])
        elif piece is not None:
            yield table_of(unmerged(_rows(piece)), named("table"))


def _pieces(element: Any) -> Iterator[Any]:
    """Text, and the innermost tables and listings."""
    if not isinstance(element.tag, str) or element.tag in _UNSEEN:
        return
    if element.tag == "pre" or (element.tag == "table" and element.find(".//table") is None):
        yield element
    elif element.tag == "sup":
        yield raised(element.text_content())
    else:
        edge = "\n" * (element.tag in _BLOCKS)
        yield edge + _spaced(element.text)
        for child in element:
            yield from _pieces(child)
            yield _spaced(child.tail)
        yield edge


def _spaced(text: str | None) -> str:
    return re.sub(r"[ \r\n\t]+", " ", text or "").replace("\xa0", " ")


def _lines(words: str) -> list[str]:
    return [without_math(line.strip()) for line in with_powers(words).split("\n") if line.strip()]


def _rows(table: Any) -> Iterator[list[Span]]:
    is_frame = "dataframe" in table.get("class", "")
    return ([_span(cell, is_frame) for cell in row.xpath("td | th")] for row in table.iter("tr"))


def _span(cell: Any, is_frame: bool) -> Span:
    text = "\n".join(_lines("".join(p if isinstance(p, str) else p.text_content() for p in _pieces(cell))))
    sizes = (cell.get(key, "1").strip() for key in ("colspan", "rowspan"))
    columns, rows = (max(int(size), 1) if re.fullmatch("[0-9]{1,6}", size) else 1 for size in sizes)
    return Span("" if is_frame and text in ("NaN", "None") else text, columns, rows)
