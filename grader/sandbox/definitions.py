"""Which functions a submission defines, found without running it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from grader.sandbox.matlab import bare, parts_of
from grader.sandbox.sources import CodeLanguage, Source

_HEADERS = {
    CodeLanguage.PYTHON: re.compile(r"(?m)^([ \t]*)(?:(?:def|class)[ \t]+(\w+)|(\w+)[ \t]*=[ \t]*lambda\b)"),
    CodeLanguage.R: re.compile(
        r"""(?mx)(?:^|(?<=;))([ \t]*)(?:[`"']([^`"'\n]+)[`"']|([\w.]+))[ \t]*(?:<<?-|=)\s*
        (?:function\b|\\(?=\()|Vectorize\b|set(?:Ref)?Class\b)"""
    ),
}
_STRING_OR_COMMENT = re.compile(
    r"""(?s)\"{3}.*?\"{3}|'{3}.*?'{3}|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|#[^\n]*"""
)


@dataclass(frozen=True)
class Definition:
    """`code` is its text without comments or strings. `outputs` is known in MATLAB only."""

    source: Source
    name: str
    line: int
    parameters: tuple[str, ...]
    code: str
    outputs: int | None = None
    is_main: bool = False  # MATLAB calls it by its file's name

    @property
    def inputs(self) -> int:
        return len(self.parameters)

    @property
    def address(self) -> str:
        return self.source.address(self.line)

    @property
    def words(self) -> set[str]:
        pattern = r"[A-Za-z_][\w.]*" if self.source.language is CodeLanguage.R else r"[A-Za-z_]\w*"
        return set(re.findall(pattern, self.code))


def definitions_in(sources: Sequence[Source], wanted: Sequence[str] = ()) -> list[Definition]:
    """A `wanted` name counts whatever is assigned to it, since that may be a function made elsewhere."""
    found: list[Definition] = []
    for source in sources:
        found += _of_matlab(source) if source.language is CodeLanguage.MATLAB else _of_others(source, wanted)
    return found


def _of_matlab(source: Source) -> Iterator[Definition]:
    parts = parts_of(source.text)
    for at, own in enumerate(parts.functions):
        is_main = at == 0 and not parts.is_script
        yield Definition(source, own.name, own.line, own.parameters, bare(own.text), own.outputs, is_main)


def _of_others(source: Source, wanted: Sequence[str]) -> Iterator[Definition]:
    code = _STRING_OR_COMMENT.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), source.text)
    headers = list(_HEADERS[source.language].finditer(source.text))
    assigned = re.finditer(r"(?m)^()(\w+)()[ \t]*(?:<-|=(?!=))", code)
    defined = {header[2] or header[3] for header in headers}
    for header in (*headers, *(own for own in assigned if own[2] in wanted and own[2] not in defined)):
        if not code[header.start() : header.end()].strip():
            continue
        # Its text runs until a line starts at its own depth, outside its braces.
        starts = re.compile(rf"\n[ \t]{{0,{len(header[1])}}}[^\s{{}})\]]").finditer(code, header.end())
        end = next((own for own in starts if not _is_open(code[header.end() : own.start()])), None)
        body = code[header.end() : end.start() if end else None]
        line = source.text.count("\n", 0, header.start()) + 1
        yield Definition(source, header[2] or header[3], line, _parameters(body), body)


def _is_open(code: str) -> bool:
    return code.count("{") > code.count("}")


def _parameters(body: str) -> tuple[str, ...]:
    listed = re.match(r"\s*\(((?:[^()]|\([^()]*\))*)\)|([^:]*)", body)
    inner = re.sub(r"\([^()]*\)|\[[^\]]*\]", "", (listed and (listed[1] or listed[2])) or "")
    return tuple(re.split("[=:]", part)[0].strip() for part in inner.split(",") if part.strip())


def reached_from(start: Definition, definitions: Sequence[Definition]) -> list[Definition]:
    """It, and the definitions that it may call, directly or not."""
    reached = [start]
    for definition in reached:
        words = definition.words
        reached += [
            other
            for other in definitions
            if other.source.language is start.source.language
            and (other.name in words or (other.is_main and other.source.stem in words))
            and other not in reached
        ]
    return reached
