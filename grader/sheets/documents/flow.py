"""Lay a document's passages out as one grid, so that it is read as any sheet is."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile

from grader import limits
from grader.sheets.documents.passages import (
    NEXT_COLUMN,
    NEXT_ROW,
    Garbled,
    Listing,
    Paragraph,
    Passage,
    Picture,
    Row,
    Table,
)
from grader.sheets.documents.sentences import Kind, fields_of, is_continuation, kind_of, may_hold_an_answer
from grader.sheets.grid import Doubt, Grid, cells_of_row, too_many_cells
from grader.sheets.labels import is_term
from grader.sheets.numbers import parse_number
from grader.sheets.printouts import is_notice
from grader.sheets.text import numbered_rows

HEADER_ROWS = 3
_MATRIX = re.compile(rf"([^{NEXT_ROW}{NEXT_COLUMN}]*?(?:[:=]|^))\s*[\[(](.*)[\])][\s.,;]*")


@dataclass(frozen=True)
class _Block:
    """Rows that belong together. None is an empty line."""

    rows: Sequence[Row | None]
    kind: Kind = Kind.LISTING


def grid_from(file: str, passages: Iterable[Passage]) -> Grid:
    found = list(passages)
    rows, at, size, before = [], 0, 0, None
    has_figures = False
    for block in _blocks(_rejoined([own for p in found for own in _unfolded(p)])):
        at += before is not None and _stand_apart(before, block)
        for row in block.rows:
            if row:
                if (size := size + len(row.texts)) > limits.SHEET_CELLS:
                    raise too_many_cells(file)
                source = ", ".join(filter(None, (file, row.place.part))) + ", "
                shift = None if row.place.row is None else row.place.row - at
                cells = cells_of_row([_typed(text) for text in row.texts], at, source, shift)
                if block.kind in (Kind.PROSE, Kind.WORDS) and cells:
                    is_prose = block.kind is Kind.PROSE
                    cells = (replace(cells[0], is_prose=is_prose, is_heading=not is_prose),)
                    has_figures |= is_prose and may_hold_an_answer(cells[0].text)
                rows += [cells] if cells else []
            at += 1
        before = block
    has_pictures = any(isinstance(passage, Picture) for passage in found)
    doubt = Doubt.PICTURES if has_pictures else Doubt.PROSE if has_figures else None
    return Grid(file, tuple(rows), doubt=Doubt.LAYOUT if Garbled() in found else doubt)


def _unfolded(passage: Passage) -> Iterator[Passage]:
    """A matrix that ends a paragraph is a table under its label."""
    if isinstance(passage, Paragraph) and (found := _MATRIX.fullmatch(passage.text)) and NEXT_ROW in found[2]:
        yield from [replace(passage, text=found[1])] if found[1].strip() else []
        yield Table([Row(row.split(NEXT_COLUMN), passage.place) for row in found[2].split(NEXT_ROW)])
    elif not isinstance(passage, Picture | Garbled):
        yield passage


def _typed(text: str) -> str:
    """Without a formula editor's letters and signs, and with a superscript that was lost put back."""
    text = re.sub("[\U0001d400-\U0001d7ff\ufb00-\ufb06]", lambda m: unicodedata.normalize("NFKC", m[0]), text)
    text = text.translate(str.maketrans(f"∗∙⋅\xa0{NEXT_COLUMN}", "*··  ")).replace(NEXT_ROW, "; ")
    return re.sub(r"^\s*10 ?[-−–] ?(\d{1,2})\s*$", r"10^-\1", text)


def _stand_apart(above: _Block, below: _Block) -> bool:
    """What follows a label with no value is its value. Other lines run on, and tables do not."""
    if Kind.PROSE in (above.kind, below.kind):
        return True
    last = above.rows[-1] if above.rows else None
    if above.kind is not Kind.LISTING and last and len(last.texts) == 1:
        return False
    return Kind.LISTING in (above.kind, below.kind)


def _blocks(passages: Sequence[Passage]) -> Iterator[_Block]:
    for is_text, group in groupby(passages, lambda passage: isinstance(passage, Paragraph)):
        run = list(group)
        if is_text:
            yield from _paragraphs([p for p in run if isinstance(p, Paragraph)])
        for passage in run:
            if isinstance(passage, Table):
                yield _Block(passage.rows)
            elif isinstance(passage, Listing):
                yield _listed(passage.lines)


def _paragraphs(paragraphs: Sequence[Paragraph]) -> Iterator[_Block]:
    """Pasted output runs on through empty lines, and takes along a short line above it as its header."""
    kinds = [kind_of(paragraph.text) for paragraph in paragraphs]
    for at in reversed(range(len(kinds) - 1)):
        is_header = kinds[at] is Kind.WORDS and _is_header(paragraphs[at].text, paragraphs[at + 1].text)
        if kinds[at + 1] is Kind.LISTING and (kinds[at] is Kind.EMPTY or is_header):
            kinds[at] = Kind.LISTING
    for kind, group in groupby(zip(kinds, paragraphs, strict=True), lambda pair: pair[0]):
        run = [paragraph for _, paragraph in group]
        if kind is Kind.LISTING:
            yield _listed(run)
        elif kind is not Kind.EMPTY:
            for own in run:
                texts, read_as = fields_of(own.text, kind)
                yield _Block([Row(texts, own.place)], read_as)


def _is_header(text: str, below: str) -> bool:
    return len(text.split()) > 1 and abs(len(text.split()) - len(below.split())) <= 2 and not is_notice(below)


def _listed(lines: Sequence[Paragraph]) -> _Block:
    def row(line: Paragraph, texts: list[str]) -> Row:
        """A labelled line does not go by what parts the table's cells."""
        label, colon, _ = line.text.partition(": ")
        is_labelled = colon and is_term(label) and not re.search(r"[\t,;|]|\d$", label)
        return Row(fields_of(line.text, Kind.LINE)[0] if is_labelled else texts, line.place)

    rows = [
        row(lines[min(at, len(lines) - 1)], texts) if any(map(str.strip, texts)) else None
        for at, texts in numbered_rows("\n".join(line.text for line in lines))
    ]
    filled = [at for at, row in enumerate(rows) if row] or [0]
    return _Block(rows[filled[0] : filled[-1] + 1])


def _rejoined(passages: Sequence[Passage]) -> list[Passage]:
    """With a table whole again where a page, or a caption such as "continued", cuts it."""
    kept: list[Passage] = []
    for passage in passages:
        between = list(takewhile(_is_filler, reversed(kept))) if isinstance(passage, Table) else []
        above = kept[-len(between) - 1] if len(kept) > len(between) else None
        if (
            isinstance(passage, Table)
            and isinstance(above, Table)
            and (rest := _rest(above, passage, between))
        ):
            kept[-len(between) - 1 :] = [Table([*above.rows, *rest])]
        else:
            kept.append(passage)
    return kept


def _is_filler(passage: Passage) -> bool:
    return isinstance(passage, Paragraph) and (not passage.text.strip() or is_continuation(passage.text))


def _rest(above: Table, below: Table, between: Sequence[Passage]) -> Sequence[Row]:
    """The rows with which `below` carries on. Under the same header, a row that comes again starts anew."""
    if not (above.rows and below.rows):
        return ()
    pairs = zip(above.rows[:HEADER_ROWS], below.rows, strict=False)
    repeated = sum(
        1 for _ in takewhile(lambda p: _filled(p[0]) == _filled(p[1]) and not _is_data(p[0]), pairs)
    )
    rest = below.rows[repeated:]
    is_cut = below.opens_page or any(isinstance(p, Paragraph) and p.text.strip() for p in between)
    if not rest or not (_is_data(rest[0]) or not any(map(_is_data, above.rows))):
        return ()
    keys = [[_filled(row)[0] for row in rows if _is_data(row)] for rows in (above.rows, rest)]
    if not repeated:
        return rest if is_cut else ()
    is_new = bool(set(keys[0]) & set(keys[1]))
    return rest if not is_new and (is_cut or all(map(parse_number, keys[0] + keys[1]))) else ()


def _filled(row: Row) -> list[str]:
    return [text.strip() for text in row.texts if text.strip()]


def _is_data(row: Row) -> bool:
    texts = _filled(row)
    return bool(texts) and 2 * sum(bool(parse_number(_typed(text))) for text in texts) >= len(texts)
