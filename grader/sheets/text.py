"""Split text into cells, whatever separates them."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from grader import limits
from grader.sheets.grid import Grid, grid_of, too_many_cells
from grader.sheets.labels import is_term
from grader.sheets.numbers import parse_number
from grader.sheets.printouts import as_plain_rows, has_notices

_SEPARATORS = "\t;|,&"
_SPACES = " "
_SAMPLE_LINES = 200
_LONGEST_PHRASE = 6
_COUNTED_LINE = re.compile(r"(?m)^ *[^\W\d]{1,12} \d+: +\S{1,12} ?=.*=")  # Iteration 1: a = 0, b = 3
_NAMED_VALUE = re.compile(r"^[^\"=,]{1,40}= ?")  # xk = 0,468
_WITH_DECIMAL_COMMAS = (
    re.compile(r"(?m)^[^\"\n]{0,80}?= ?-?\d+,\d+[;,]? +\S{1,20} ?="),  # a = 1,5; b = 2
    re.compile(r"(?m)^[^\"\n,]{0,80}?(?<!\S)[-−]?\d+,\d+ +[-−]?\d+,\d+(?!\S)"),  # 1,5  2,25
)


def read_text(text: str, file: str) -> Grid:
    if has_notices(text):
        if len(text.split()) > limits.SHEET_CELLS:
            raise too_many_cells(file)
        shown, rows = zip(*numbered_rows(text), (0, []), strict=True)
        return grid_of(file, rows, shown=shown)
    text, separator = _separated(text)
    cells = len(text.split()) if separator == _SPACES else text.count(separator) + text.count("\n")
    if cells > limits.SHEET_CELLS:
        raise too_many_cells(file)
    table, lines = _rows(text, separator), tuple(text.split("\n"))
    return replace(grid_of(file, table), lines=lines if len(lines) - len(table) in (0, 1) else ())


def read_list(text: str, file: str) -> Grid | None:
    """None unless the first line is a header of several columns."""
    line = text.lstrip().partition("\n")[0][:5000]
    names = {mark: _rows(line, mark)[0] for mark in "\t;,"}
    best = max(names, key=lambda mark: (sum(map(is_term, names[mark])), len(names[mark])))
    if len(names[best]) < 2 or not any(map(is_term, names[best])) or line.lower().startswith("sep="):
        return None
    if text.count(best) > limits.SHEET_CELLS:
        raise too_many_cells(file)
    return grid_of(file, _rows(text, best))


def numbered_rows(text: str) -> list[tuple[int, list[str]]]:
    """Each row's cells, after the number of its line."""
    if not has_notices(text):
        return list(enumerate(_rows(*_separated(text))))
    lines = as_plain_rows(text.split("\n"))
    rows = _rows(*_separated("\n".join(line for _, line in lines)))
    return list(zip((at for at, _ in lines), rows, strict=False))


def _separated(text: str) -> tuple[str, str]:
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        if re.search(r"\d +-?\d[^|\n]*\|[^|\n]*\d +-?\d[^|\n]*\d +-?\d", text[:20_000]):
            text = text.replace("|", " ")  # bars between groups of columns, spaces within them
        sample = "\n".join([line[:2000] for line in text.split("\n") if line.strip()][:_SAMPLE_LINES])
        separator = _separator(sample)
    return text, separator


def _separator(sample: str) -> str:
    if len(_COUNTED_LINE.findall(sample)) > 1:
        return _SPACES
    with_commas = (_NAMED_VALUE.sub("", line) for line in sample.split("\n") if "," in line)
    is_one_column = all(map(parse_number, with_commas))
    is_decimal = is_one_column or any(len(own.findall(sample)) > 1 for own in _WITH_DECIMAL_COMMAS)
    marks = [mark for mark in _SEPARATORS if mark in sample and not (mark == "," and is_decimal)]
    rows = {mark: _rows(sample, mark) for mark in (*marks, _SPACES)}
    tabular = {mark: sum(sum(map(bool, map(parse_number, row))) > 1 for row in rows[mark]) for mark in rows}
    # A comma may be a decimal mark; the other signs have no second job in a row of numbers.
    if sure := [mark for mark in marks if mark != "," and 2 * tabular[mark] >= max(*tabular.values(), 3)]:
        return max(sure, key=tabular.__getitem__)
    if headed := [mark for mark in marks if _is_headed_table(rows[mark], 1 if mark == "\t" else 2)]:
        return headed[0]
    # Formulas and constraints are full of spaces and numbers, but a label still ends at the true separator.
    labelled = {mark: sum(len(row) > 1 and is_term(row[0]) for row in rows[mark]) for mark in marks}
    is_each = any(
        0 < n == sum(len(row) > 1 for row in rows[mark]) >= tabular[_SPACES] for mark, n in labelled.items()
    )
    if (is_each or max(labelled.values(), default=0) > 1) and not any(
        tabular[mark] > tabular[max(marks, key=labelled.__getitem__)] + 2 for mark in marks
    ):
        return max(marks, key=labelled.__getitem__)
    fitness = {mark: _fitness(rows[mark]) for mark in rows}
    best = max(marks, key=fitness.__getitem__, default=_SPACES)
    # Spaces also stand inside titles and headers, so they have to do clearly better.
    return best if fitness[best] >= 0.7 * fitness[_SPACES] and fitness[best] >= 0 else _SPACES


def _is_headed_table(rows: list[list[str]], labels: int) -> bool:
    if not rows:
        return False
    # A result such as `f* = 10` may stand under a table of one row.
    table = [*rows[:2], *(row for row in rows[2:] if len(row) != 1 or "=" not in row[0])]
    return sum(map(is_term, rows[0])) >= labels and len({len(row) for row in table}) == 1 < len(rows[0])


def _fitness(rows: list[list[str]]) -> int:
    """The right separator leaves every number alone in its cell, and every label too."""
    cells = [cell.strip() for row in rows for cell in row]
    with_numbers = [cell for cell in cells if re.search(r"(?<!\w)\d", cell)]
    alone = sum(
        parse_number(cell.rpartition("=")[2]) is not None and cell.count("=") < 2 for cell in with_numbers
    )
    return sum(is_term(cell) for cell in cells if len(cell) > 1) + 2 * alone - len(with_numbers)


def _rows(text: str, separator: str) -> list[list[str]]:
    if separator == _SPACES:
        return _aligned(text.expandtabs().split("\n"))
    if separator == "|":
        text = re.sub(r"(?m)^[ |:+=-]*$", "", text)  # Markdown's rules
    if separator == "&":
        text = re.sub(r"\\\\|\\hline|\\\w+rule|\$", "", text)  # LaTeX's
    csv.field_size_limit(limits.FILE_BYTES)  # a comment in an LMS's list may hold a whole picture
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:  # a stray quote must not swallow the lines after it
        return [[cell.strip('" ') for cell in line.split(separator)] for line in text.split("\n")]


def _aligned(lines: list[str]) -> list[list[str]]:
    """Cells parted by spaces."""

    def is_numbers(line: str) -> bool:
        return "=" not in line and any(map(parse_number, line.split()[:1]))

    rows: list[list[str]] = []
    for numeric, group in groupby(lines, is_numbers):
        run = ["" if re.fullmatch(r"[ +=_-]*", line) else line for line in group]
        rows += _in_columns(run) if numeric else map(_worded, run)
    return rows


def _in_columns(lines: list[str]) -> Iterator[list[str]]:
    """A row with gaps takes its columns from where the fullest row has them."""
    rows = [list(re.finditer(r"\S+", line)) for line in lines]
    edges = [word.span() for word in max(rows, key=len)]
    for line, words in zip(lines, rows, strict=True):
        has_gaps = len(words) < len(edges) and "  " in line
        placed = {_nearest(word.span(), edges): word[0] for word in words} if has_gaps else {}
        yield (
            [placed.get(at, "") for at in range(len(edges))]
            if len(placed) == len(words)
            else [w[0] for w in words]
        )


def _nearest(word: tuple[int, int], edges: list[tuple[int, int]]) -> int:
    return min(range(len(edges)), key=lambda i: min(abs(edges[i][0] - word[0]), abs(edges[i][1] - word[1])))


def _worded(line: str) -> list[str]:
    line = re.sub(r"\s*=\s*", "=", line.strip())
    label, colon, rest = line.partition(": ")
    if line.count("=") > 1 and (not colon or re.search(r"\d$", label)):
        return [cell.rstrip(",;:") for cell in re.sub(r"^(\w+) (?=\d+\b)", r"\1=", line).split()]
    if colon:
        numbers = rest.split()
        return [label + ":", *(numbers if all(map(parse_number, numbers)) else [rest])]
    return [cell for part in re.split(r"\s{2,}", line) for cell in _phrases(part.split())]


def _phrases(words: list[str]) -> list[str]:
    """Words grouped into cells: each known label, each number, and each run of other words."""
    cells: list[str] = []
    at, loose = 0, False
    while at < len(words):
        for size in range(min(_LONGEST_PHRASE, len(words) - at), 0, -1):
            phrase = " ".join(words[at : at + size])
            if size == 1 or (is_term(phrase) and not parse_number(words[at + size - 1])):
                break
        apart = is_term(phrase) or any(map(str.isdigit, phrase))
        if loose and not apart:
            cells[-1] += " " + phrase
        else:
            cells.append(phrase)
        at, loose = at + size, not apart
    return cells
