"""Fingerprints of code that outlast new names, comments, layout and the order of the functions."""

import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from grader.sandbox.definitions import Definition, definitions_in
from grader.sandbox.sources import Source

RUN = 16  # tokens that have to agree in a row
SHORTEST = 60  # tokens; a formula of a few lines can hardly be written in two ways
LONGEST_SOURCE = 200_000
_TOKEN = re.compile(r"(?P<name>[^\W\d]\w*)|\d+\.?\d*|<-|[^\s;]")
_KEYWORDS = {"if", "elif", "elseif", "else", "for", "in", "while", "repeat", "break", "return", "end"}


@dataclass(frozen=True)
class Print:
    """`runs` has a hash of each run of tokens in one function."""

    name: str
    where: str
    runs: frozenset[int]


def prints_of(sources: Sequence[Source]) -> tuple[Print, ...]:
    definitions = definitions_in([source for source in sources if len(source.text) <= LONGEST_SOURCE])
    prints = (Print(own.name, own.address, frozenset(_runs(own))) for own in definitions)
    return tuple(own for own in prints if own.runs)


def _runs(definition: Definition) -> Iterator[int]:
    """A name counts only by how far back it was last used, so consistent renaming changes nothing."""
    tokens: list[str | int] = []
    last: dict[str, int] = {}
    for at, match in enumerate(_TOKEN.finditer(definition.code)):
        word = match[0]
        tokens.append(at - last.get(word, at) if match["name"] and word not in _KEYWORDS else word)
        last[word] = at
    for start in range(len(tokens) - RUN + 1) if len(tokens) >= SHORTEST else ():
        run = [0 if isinstance(t, int) and t > at else t for at, t in enumerate(tokens[start : start + RUN])]
        yield zlib.crc32(repr(run).encode())
