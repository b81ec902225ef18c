"""A problem's model answer and marking guide, for the page."""

from collections.abc import Iterator

from grader.catalog.schema import text_from
from grader.exhibits import Datum, Exhibit, Facts, Group, Paragraph, Table
from grader.language import Text, joined, tr, verbatim
from grader.sheets.grid import Cell
from grader.sheets.labels import term, term_or_text
from grader.sheets.parts import Printed, Value
from grader.tasks.drawing import as_written
from grader.tasks.paper.question import Question
from grader.tasks.runs.tables import typeset, typeset_formula


def key_of(question: Question, *, with_tables: bool) -> Iterator[Exhibit]:
    """Of the tables, only the last: it holds the result."""
    model = question.model()
    yield from map(printed_table, model.printed[-1:] if with_tables else ())
    lines = []
    for line in model.lines:
        if len(line.rows) > 1 and len(line.rows[0]) > 1:
            header = Group(None, tuple(verbatim(j + 1) for j in range(len(line.rows[0]))))
            yield Table((header,), tuple(tuple(map(_stated, row)) for row in line.rows), term(line.key))
        else:
            lines.append((term(line.key), tuple(map(_stated, line.cells))))
    yield from [Facts(tuple(lines))] if lines else []
    if question.given.guide:
        yield Paragraph(joined(tr("Marking guide"), text_from(question.given.guide), by=": "))


def printed_table(table: Printed, caption: Text | None = None) -> Table:
    def datum(value: Value | Text | None) -> Datum:
        return Datum(typeset(value) if isinstance(value, str) else value, ".4f")

    header = Group(None, tuple(verbatim(datum(name).value) for name in table.header))
    return Table((header,), tuple(tuple(map(datum, row)) for row in table.rows), caption)


def _stated(cell: Cell) -> Datum:
    if cell.number:
        return as_written(cell, places=4)
    words = term_or_text(cell.text)
    return Datum(words if words.versions else typeset_formula(cell.text))
