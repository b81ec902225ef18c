"""Split text into cells, whatever separates them."""

import csv
import io
import re

from grader import limits
from grader.sheets.grid import Grid, grid_of, too_many_cells
from grader.sheets.labels import is_term
from grader.sheets.numbers import parse_number

_SEPARATORS = "\t;|,"
_SPACES = " "
_SAMPLE_LINES = 200
_LONGEST_PHRASE = 6


def read_text(text: str, file: str) -> Grid:
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        sample = "\n".join([line[:2000] for line in text.split("\n") if line.strip()][:_SAMPLE_LINES])
        separator = _separator(sample)
    if text.count(separator) > limits.SHEET_CELLS and (
        separator != _SPACES or len(text.split()) > limits.SHEET_CELLS
    ):
        raise too_many_cells(file)
    return grid_of(file, _rows(text, separator))


def _separator(sample: str) -> str:
    fitness = {mark: _fitness(_rows(sample, mark)) for mark in _SEPARATORS if mark in sample}
    best = max(fitness, key=fitness.__getitem__, default=_SPACES)
    if best != _SPACES and all(best in line for line in sample.split("\n")) and best != ",":
        return best
    # Spaces also stand inside titles and headers, so they have to do clearly better.
    is_clear = (
        best in fitness and fitness[best] > 0 and fitness[best] >= 0.8 * _fitness(_rows(sample, _SPACES))
    )
    return best if is_clear else _SPACES


def _fitness(rows: list[list[str]]) -> int:
    """The right separator leaves every number alone in its cell, and every label too."""
    cells = [cell.strip() for row in rows for cell in row]
    with_numbers = [cell for cell in cells if re.search(r"(?<!\w)\d", cell)]
    alone = sum(
        parse_number(cell.rpartition("=")[2]) is not None and cell.count("=") < 2 for cell in with_numbers
    )
    return sum(map(is_term, cells)) + 2 * alone - len(with_numbers)


def _rows(text: str, separator: str) -> list[list[str]]:
    if separator == _SPACES:
        return _aligned(text.expandtabs().split("\n"))
    if separator == "|":
        text = re.sub(r"(?m)^[ |:+=-]*$", "", text)  # Markdown's rules
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:  # a stray quote must not swallow the lines after it
        return [[cell.strip('" ') for cell in line.split(separator)] for line in text.split("\n")]


def _aligned(lines: list[str]) -> list[list[str]]:
    """Cells parted by spaces. A row of numbers with gaps takes its columns from a fuller row above."""
    rows: list[list[str]] = []
    edges: list[tuple[int, int]] = []
    for line in lines:
        words = list(re.finditer(r"\S+", line))
        if words and parse_number(words[0][0]) and "=" not in line:
            places = [_nearest(word.span(), edges) for word in words] if len(words) < len(edges) else []
            if places and len(set(places)) == len(words) and "  " in line:
                by_place = {place: word[0] for place, word in zip(places, words, strict=True)}
                rows.append([by_place.get(place, "") for place in range(len(edges))])
                continue
            edges = [word.span() for word in words]
            rows.append([word[0] for word in words])
        else:
            edges = edges if not words else []
            rows.append([] if re.fullmatch(r"[ +=_-]*", line) else _worded(line))
    return rows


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
