"""Read an .odt."""

import zipfile
from collections.abc import Iterator
from itertools import count
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from grader import limits
from grader.sheets.documents.passages import (
    Oversized,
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
from grader.sheets.odf import children, local_name, number_of, value_of

_UNSEEN = {"frame", "note", "annotation", "tracked-changes", "table-of-content"}
_SIGNS = {"tab": "\t", "line-break": "\n"}


def read_opendocument(archive: zipfile.ZipFile) -> Iterator[Passage]:
    return _Text(ElementTree.fromstring(archive.read("content.xml"))).passages()


class _Text:
    def __init__(self, root: Element) -> None:
        self._root, self._paragraphs, self._tables = root, count(1), count(1)
        self._raised = {
            value_of(style, "name")
            for style in root.iterfind(".//{*}style")
            for own in style.iterfind("{*}text-properties")
            if value_of(own, "text-position")[:3] == "sup"
            or value_of(own, "text-position")[:1] in {*"123456789"}
        }

    def passages(self) -> Iterator[Passage]:
        if self._root.find(".//{*}frame") is not None:
            yield Picture()
        for body in self._root.iterfind("{*}body"):
            yield from self._walk(body)

    def _walk(self, parent: Element) -> Iterator[Passage]:
        for child in children(parent, ("p", "h", "table"), _UNSEEN):
            if local_name(child) != "table":
                place = Place(f"paragraph {next(self._paragraphs)}")
                yield from (Paragraph(line, place) for line in with_powers(self._text(child)).split("\n"))
            elif child.find(".//{*}table") is None:
                yield table_of(unmerged(self._rows(child)), f"table {next(self._tables)}")
            else:  # a table that only places other tables on the page
                yield from self._walk(child)

    def _rows(self, table: Element) -> Iterator[list[Span]]:
        for row in children(table, ("table-row",)):
            spans: list[Span] = []
            for cell in children(row, ("table-cell",)):
                text = with_powers("\n".join(map(self._text, children(cell, ("p", "h"), _UNSEEN)))).strip()
                span = Span(
                    text, number_of(cell, "number-columns-spanned"), number_of(cell, "number-rows-spanned")
                )
                if len(spans) + (repeats := number_of(cell, "number-columns-repeated")) > limits.SHEET_CELLS:
                    raise Oversized
                spans += [span] * repeats
            yield from (spans for _ in range(number_of(row, "number-rows-repeated") if spans else 1))

    def _text(self, element: Element) -> str:
        name = local_name(element)
        if name in _UNSEEN:
            return ""
        if name == "s":
            return " " * min(number_of(element, "c"), 100)
        text = (element.text or "") + "".join(self._text(child) + (child.tail or "") for child in element)
        return _SIGNS.get(name) or (raised(text) if value_of(element, "style-name") in self._raised else text)
