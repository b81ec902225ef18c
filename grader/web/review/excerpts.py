"""A submission's own words, pictures, cells and code, for a person to read."""

from collections.abc import Callable, Iterator, Sequence
from itertools import dropwhile, islice, takewhile

from grader.errors import InputError, OwnPaper
from grader.exhibits import Datum, Exhibit, Group, Heading, Listing, Paragraph, Table
from grader.grading.code import read_code
from grader.intake.submissions import Submission
from grader.language import tr, verbatim
from grader.sheets.files import is_report, is_sheet, read_grids
from grader.sheets.grid import Cell, Grid
from grader.sheets.labels import is_term
from grader.storage import read_file
from grader.web.review.pictures import pictures_in

MOST_PICTURES, MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 40, 300, 30, 100_000
SENTENCE = 5  # words
_CUT = Paragraph(tr("The rest is not shown; download the file."))


class Excerpts:
    def __init__(self, submission: Submission) -> None:
        self._submission, self._foreign = submission, set[str]()
        self.grids: list[Grid] = []
        for file in submission.files:
            try:
                if file.path and (is_sheet(file.name) or is_report(file.name)):
                    self.grids += read_grids(file.path, file.name)
            except OwnPaper:
                self._foreign.add(file.name)
            except InputError:  # its result says why, and its pictures may still show
                continue

    def answer(self, where: str | None) -> Iterator[Exhibit]:
        """The text from the cell at `where`, with the rows that run on under it."""
        for grid in self.grids:
            rows = list(dropwhile(lambda row: all(cell.address != where for cell in row), grid.rows))
            for row in (*rows[:1], *takewhile(lambda row: not row[0].text, rows[1:])):
                yield Paragraph(verbatim(_words(row)))

    def prose(self) -> Iterator[Exhibit]:
        """A PDF's is on the pictures of its pages."""
        for grid in self.grids:
            rows = [row for row in grid.rows if any(map(_is_sentence, row))]
            if rows and not grid.file.lower().endswith(".pdf"):
                yield Heading(verbatim(grid.file), is_minor=True)
                yield from (Paragraph(verbatim(_words(row))) for row in rows[:MOST_ROWS])
                yield from [_CUT] if rows[MOST_ROWS:] else []

    def pictures(self) -> Iterator[Exhibit]:
        def found() -> Iterator[Exhibit]:
            for file in self._submission.files:
                try:
                    if file.path and file.name not in self._foreign:
                        yield from pictures_in(read_file(file.path, file.name), file.name)
                except InputError as error:
                    yield Paragraph(error.text)

        shown = list(islice(found(), MOST_PICTURES + 1))
        yield from (*shown[:-1], _CUT) if len(shown) > MOST_PICTURES else shown

    def cells(self, is_marked: Callable[[Cell], bool]) -> Iterator[Exhibit]:
        """Each file as it was read."""
        for grid in self.grids:
            rows = grid.rows[:MOST_ROWS]
            width = min(max(map(len, rows), default=0), MOST_COLUMNS)
            letters = tuple(verbatim(Cell("", 0, at).address[:-1]) for at in range(width))
            body = tuple(
                (
                    Datum("" if row[0].shift is None else str(row[0].row + row[0].shift + 1)),
                    *(Datum(cell.text[:200], marked=is_marked(cell)) for cell in row[:width]),
                    *[Datum("")] * (width - len(row)),
                )
                for row in rows
            )
            yield Heading(verbatim(", ".join(filter(None, (grid.file, grid.sheet)))), is_minor=True)
            yield Table((Group(None, (verbatim(""), *letters)),), body)
            yield from [_CUT] if grid.rows[MOST_ROWS:] else []

    def code(self, names: Sequence[str] = ()) -> Iterator[Exhibit]:
        """Of the files with these `names`, or of all."""
        for source in read_code(self._submission)[0]:
            if not names or source.name in names:
                lines = source.text[:MOST_CHARACTERS].rstrip().split("\n")
                yield Heading(verbatim(source.name), is_minor=True)
                yield Listing(verbatim("\n".join(f"{at:3}  {line}" for at, line in enumerate(lines, 1))))


def _is_sentence(cell: Cell) -> bool:
    return sum(any(map(str.isalpha, word)) for word in cell.text.split()) >= SENTENCE and not is_term(
        cell.text
    )


def _words(row: Sequence[Cell]) -> str:
    return " · ".join(cell.text for cell in row if cell.text)[:MOST_CHARACTERS]
