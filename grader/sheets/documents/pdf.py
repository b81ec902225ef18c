"""Read a PDF that has text."""

import io
import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from statistics import median

import pdfplumber

from grader import limits
from grader.errors import InputError, OwnPaper
from grader.language import tr
from grader.sheets.documents.passages import (
    Garbled,
    Listing,
    Paragraph,
    Passage,
    Picture,
    Place,
    Row,
    Table,
)
from grader.sheets.documents.pdf_boxes import Line, lines_of, unwrapped
from grader.sheets.documents.pdf_columns import in_columns
from grader.sheets.documents.pdf_wraps import whole_rows
from grader.sheets.labels import is_term
from grader.sheets.numbers import parse_number
from grader.sheets.printouts import is_notice

MARGIN = 0.14  # of the page's height, where running heads and page numbers stand
APART = 1.6  # times the usual distance between a table's lines
_PAGE_NUMBER = re.compile(
    r"(?i)\W*(?:page|strona|str|страница|стр|с)?\W*\d{1,3}(?:\s*(?:/|of|z|из)\s*\d{1,3})?\W*"
)


def read_pdf(data: bytes) -> Iterator[Passage]:
    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    with pdfplumber.open(io.BytesIO(data)) as pdf:
        if pdf.metadata.get("Creator") == "Optigrade":
            raise OwnPaper(None, tr("is a paper that Optigrade wrote; hand in your own answers"))
        if len(pdf.pages) > limits.PDF_PAGES:
            raise InputError(None, tr("is over the limit of 100 pages a PDF; hand in a shorter one"))
        lines: list[Line] = []
        margins: dict[str, list[Line]] = {}
        widths = {}
        for page in pdf.pages:
            own = whole_rows(lines_of(page))
            for line in _in_margins(own, page.height):
                # A running head may end in the page's number.
                margins.setdefault(f"{round(line.top)} {re.sub(r'[0-9]+$', '', line.text)}", []).append(line)
            if page.images or page.curves or any("(cid:" in line.text for line in own):
                yield Picture()
            lines += own
            widths[page.page_number] = page.width
            page.close()
    numbers = {id(line) for own in margins.values() for line in own if _PAGE_NUMBER.fullmatch(line.text)}
    running = [own for own in margins.values() if _is_running(own, len(widths)) and id(own[0]) not in numbers]
    # It may give the variant, so it is read once, ahead of the rest.
    yield from (Paragraph(own[0].text, Place(f"page {own[0].page}")) for own in running)
    furniture = numbers | {id(line) for own in running for line in own}
    yield from _Flow([line for line in lines if id(line) not in furniture], widths).passages()


def _in_margins(lines: Sequence[Line], height: float) -> Iterator[Line]:
    """The first and the last, where they stand apart from the rest."""
    for line, *inner in (lines[:2], lines[:-3:-1]) if lines else ():
        room = min((max(line.top - own.bottom, own.top - line.bottom) for own in inner), default=height)
        is_plain = len(line.boxes) <= 3 and not any(box.is_ruled for box in line.boxes)
        if is_plain and room > (line.bottom - line.top) / 2 and not MARGIN < line.top / height < 1 - MARGIN:
            yield line


def _is_running(lines: Sequence[Line], pages: int) -> bool:
    """A title page may lack it. Its number is the same throughout, or keeps pace with the page's."""
    ends = [(int(found[0]), line.page) for line in lines if (found := re.search(r"[0-9]{1,9}$", line.text))]
    is_paced = len({line.text for line in lines}) == 1 or (
        len({number - page for number, page in ends}) == 1
        and not is_term(re.split(r"[:\d]", lines[0].text)[0])
    )
    return len({line.page for line in lines}) >= max(2, (pages - 1) / 2) and is_paced


class _Flow:
    def __init__(self, lines: Sequence[Line], widths: dict[int, float]) -> None:
        self._lines, self._tables = lines, Counter[int]()
        margin = min((line.boxes[0].left for line in lines), default=0)
        self._edges = {page: width - margin for page, width in widths.items()}
        self._numbers = {
            id(line): n for _, own in groupby(lines, lambda line: line.page) for n, line in enumerate(own, 1)
        }

    def passages(self) -> Iterator[Passage]:
        for is_table, group in groupby(range(len(self._lines)), self._is_tabular):
            lines = [self._lines[at] for at in group]
            if not is_table:
                yield from self._paragraphs(lines)
            elif any(is_notice(line.text) for line in lines):
                yield from [Garbled()] if _is_wrapped(lines) else []
                yield Listing([Paragraph(line.text, self._place(line)) for line in lines])
            else:
                for table in _parted(lines):
                    yield from self._table(table)

    def _is_tabular(self, at: int) -> bool:
        """A lone box belongs to a table if it is indented, and stands close by one of its lines."""
        line = self._lines[at]
        if is_notice(line.text) or (len(line.boxes) > 1 and not _is_labelled(line)):
            return True
        for other in (*self._lines[max(at - 1, 0) : at], *self._lines[at + 1 : at + 2]):
            gap, height = max(other.top - line.bottom, line.top - other.bottom), line.bottom - line.top
            is_close = len(other.boxes) > 1 and other.page == line.page and gap < height
            if is_close and line.boxes[0].left > other.boxes[0].right and len(line.text.split()) < 4:
                return True
        return False

    def _place(self, line: Line) -> Place:
        return Place(f"page {line.page}, line {self._numbers[id(line)]}")

    def _paragraphs(self, lines: Sequence[Line]) -> Iterator[Paragraph]:
        groups: list[list[Line]] = []
        for line in lines:
            groups += [] if groups and self._runs_on(groups[-1][-1], line) else [[]]
            groups[-1].append(line)
        return (Paragraph(unwrapped([line.text for line in own]), self._place(own[0])) for own in groups)

    def _runs_on(self, above: Line, line: Line) -> bool:
        """Whether the line's first word had no room in the one above."""
        height, box = line.bottom - line.top, line.boxes[0]
        word = (box.right - box.left) * (len(box.text.partition(" ")[0]) + 2) / (len(box.text) or 1)
        is_close = line.page != above.page or line.top - above.bottom < 0.9 * height
        is_label = ":" in line.text and is_term(line.text.partition(":")[0])
        return (
            is_close and not is_label and above.boxes[-1].right + word > self._edges[above.page] - 2 * height
        )

    def _table(self, lines: Sequence[Line]) -> Iterator[Passage]:
        cells = in_columns(lines)
        yield from [Garbled()] if _is_garbled(lines, cells, self._numbers[id(lines[0])] == 1) else []
        rows = zip(lines, cells, strict=True)
        for page, group in groupby(rows, lambda row: row[0].page):
            own = list(group)
            self._tables[page] += 1
            part = f"page {page}, table {self._tables[page]}"
            opens_page = self._numbers[id(own[0][0])] == 1
            yield Table([Row(texts, Place(part, at)) for at, (_, texts) in enumerate(own)], opens_page)


def _is_wrapped(lines: Sequence[Line]) -> bool:
    """Whether a number is cut at its sign or its power, or short lines of numbers come between long ones."""
    texts = [[box.text for box in line.boxes if box.text] for line in lines]
    counts = [len(own) if all(map(parse_number, own)) else 0 for own in texts]
    is_cut = any(re.search(r"\d(?:\s?[·⋅×]\s?(?:10)?|[eE][-−+]?)$", text) for own in texts for text in own)
    is_cut |= any(
        len(own) > 3 and own[-1] in "-−" and len(below) < len(own) / 2 for own, below in pairwise(texts)
    )
    sizes = list(map(len, texts))
    shorts = sum(0 < 2 * counts[at] <= min(sizes[at - 1], sizes[at + 1]) for at in range(1, len(texts) - 1))
    return is_cut or shorts > 0


def _is_garbled(lines: Sequence[Line], cells: Sequence[Sequence[str]], opens_page: bool) -> bool:
    """The ends of a row's numbers may stand in a line of their own, also where a page cuts the row."""

    def holds_ends(row: Sequence[str]) -> bool:
        filled = list(filter(None, row))
        return (
            not row[0] and 0 < len(filled) <= len(row) / 2 and all(re.match(r"\d", text) for text in filled)
        )

    is_cut = any(parse_number(above[0]) and holds_ends(row) for above, row in pairwise(cells))
    # Tabs may carry a heading past the last of the numbers.
    is_adrift = (
        len(cells) > 2
        and not lines[0].boxes[0].is_ruled
        and not any(row[-1] for row in cells[1:] if len(row) == len(cells[0]))
    )
    return (
        is_cut
        or (is_adrift and not any(map(parse_number, cells[0])))
        or (opens_page and holds_ends(cells[0]))
        or _is_wrapped(lines)
    )


def _is_labelled(line: Line) -> bool:
    """A tab after a label, a bullet or a heading's number makes no table."""
    first = line.boxes[0]
    is_mark = re.fullmatch(r"[•◦▪·\uf0b7]|\d+(?:\.\d+)*[.)]", first.text) and not parse_number(
        line.boxes[1].text
    )
    return (
        not any(box.is_ruled for box in line.boxes)
        and len(line.boxes) == 2
        and bool(is_mark or first.text[-1:] == ":")
    )


def _carries_on(table: Sequence[Line], line: Line) -> bool:
    """Whether it is a row of numbers in the same columns, with no new label."""
    above = [box for own in table for box in own.boxes]
    is_labelled = parse_number(table[-1].boxes[0].text) and not parse_number(line.boxes[0].text)
    is_aligned = all(
        any(own.left < box.right and box.left < own.right for own in above) for box in line.boxes
    )
    return is_aligned and not is_labelled and any(parse_number(box.text) for box in line.boxes)


def _parted(lines: Sequence[Line]) -> Iterator[list[Line]]:
    """Tables that follow each other. One that a page cuts keeps its columns if it has no header again."""
    gaps = [b.top - a.bottom for a, b in pairwise(lines) if a.page == b.page]
    table = [lines[0]]
    for line in lines[1:]:
        above, height = table[-1], line.bottom - line.top
        is_ruled = all(any(box.is_ruled for box in own.boxes) for own in (above, line))
        if line.page != above.page:
            is_apart = is_ruled or not _carries_on(table, line)
        else:
            is_apart = line.top - above.bottom > (3 if is_ruled else APART * (median(gaps) + height) - height)
        # A tall header stands further from its rows than they do from each other.
        is_header = (
            len(table) == 1 and len(above.boxes) > 2 and not any(parse_number(b.text) for b in above.boxes)
        )
        if is_apart and not (is_header and not is_ruled and line.page == above.page):
            yield table
            table = []
        table.append(line)
    yield table
