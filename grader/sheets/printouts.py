"""Undo how programs print a table: MATLAB's factor and bands of columns, NumPy's brackets, drawn boxes."""

import re
from collections.abc import Iterator, Sequence

Line = tuple[int, str]  # with its number in the file

_FACTOR = re.compile(r"\s*1(?:[.,]0+)?e([-+]\d{1,3})\s*\*\s*")
_BAND = re.compile(r"\s*Columns? (\d+)(?: (?:through|and) \d+)?:?\s*")
_NUMBER = r"[-−]?(?:\d+(?:[.,]\d*|/\d+)?(?:e[-+]\d+)?|[Ii]nf|NaN|nan)"
_NUMBERS = re.compile(rf"\s*(?:{_NUMBER}(?:\s+|$))+")
_ARRAY = re.compile(r"\s*(?:array\()?\[\[\s*[-\d]")
_BOX_RULE = re.compile(r"\s*[\u2500-\u257f]*[─━═][\u2500-\u257f ]*|\s*\+(?:[-=:]+\+){2,}\s*")


def is_notice(line: str) -> bool:
    """Whether the line shows such printing."""
    return bool(
        _FACTOR.fullmatch(line) or _BAND.fullmatch(line) or _ARRAY.match(line) or _BOX_RULE.fullmatch(line)
    )


def has_notices(text: str) -> bool:
    is_likely = re.search(r"e[-+]\d+\s*\*|Column|\[\[|[─━═]|[-=]\+", text)
    return bool(is_likely) and any(map(is_notice, text.split("\n")))


def as_plain_rows(lines: Sequence[str]) -> list[Line]:
    unboxed = (
        (at, re.sub("[│┃║]", "|", line)) for at, line in enumerate(lines) if not _BOX_RULE.fullmatch(line)
    )
    return _unscaled(list(_unbracketed(unboxed)))


def _unbracketed(lines: Iterator[Line]) -> Iterator[Line]:
    """A long row of an array runs on over several lines."""
    is_inside, row = False, None
    for at, line in lines:
        bare = re.sub(r"array\(|,(?!\d)|[\[\])]", " ", line)
        is_inside = bool(is_inside or _ARRAY.match(line)) and bool(_NUMBERS.fullmatch(bare))
        if not is_inside or line.count("]") > 2:
            yield from [row, (at, line)] if row else [(at, line)]
            is_inside, row = False, None
            continue
        row = (row[0], f"{row[1]} {bare.strip()}") if row else (at, " ".join(bare.split()))
        if "]" in line:
            yield row[0], " ".join(row[1].split())
            is_inside, row = "]]" not in line, None
    yield from [row] if row else []


def _unscaled(lines: Sequence[Line]) -> list[Line]:
    """A factor holds for one matrix, which ends at an empty line unless another band of columns follows."""
    found: list[Line] = []
    bands: list[list[Line]] = []
    power, is_cut = None, False
    for at, line in lines:
        factor, band = _FACTOR.fullmatch(line), _BAND.fullmatch(line)
        if bands and not is_cut and _NUMBERS.fullmatch(line):
            bands[-1].append((at, _scaled(line, power)))
        elif band and bands and (band[1] != "1" or not bands[0]):
            bands += [[]] if bands[-1] else []
        elif line.strip() or not bands:
            found += [*_side_by_side(bands), *([(at - 1, "")] if is_cut else [])]
            bands, power = [[]] if factor or band else [], factor[1] if factor else None
            found += [] if bands else [(at, line)]
        is_cut = bool(bands and bands[-1] and not line.strip())
    return [*found, *_side_by_side(bands)]


def _scaled(line: str, power: str | None) -> str:
    """The digits stay as they were printed, since they set the tolerance."""
    return " ".join(re.sub(r"\d+[.,]\d+(?!\S)", rf"\g<0>e{power}", line).split()) if power else line


def _side_by_side(bands: Sequence[Sequence[Line]]) -> Iterator[Line]:
    if len({len(band) for band in bands}) == 1:
        for parts in zip(*bands, strict=True):
            yield parts[0][0], "   ".join(text.strip() for _, text in parts)
    else:
        yield from (line for band in bands for line in band)
