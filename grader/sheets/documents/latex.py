"""Read LaTeX: a whole source file, or the formulas inside other markup."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any

from grader.sheets.documents.passages import (
    NEXT_COLUMN,
    NEXT_ROW,
    Listing,
    Paragraph,
    Passage,
    Picture,
    Place,
    Row,
    Table,
    bracketed,
)

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_OPTION = r"(?:\[[^\]\n]*\])?"
_BLOCK = re.compile(
    rf"\\begin\{{(?P<name>tabular[x*y]?|longtable|array|verbatim|lstlisting|minted)\}}{_OPTION}"
    r"(?P<body>.*?)\\end\{(?P=name)\}",
    re.DOTALL,
)
_RULES = re.compile(
    rf"\\(?:hline|\w+rule{_OPTION}(?:\([lr]+\))?(?:\{{\d+-\d+\}})?|cline\{{[^}}]*\}}|end(?:first)?head"
    rf"|end(?:last)?foot|(?:rowcolor|cellcolor|label|noalign|caption){_OPTION}{_GROUP})"
)
_MERGED = re.compile(rf"\\multi(column|row){_OPTION}\{{(\d{{1,3}})\}}(?:{_GROUP}|\*)({_GROUP})")
_MATRIX = re.compile(r"\\begin\{([pbvB]?matrix)\}(.*?)\\end\{\1\}", re.DOTALL)
_MATH = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$|\\\((.+?)\\\)|\\\[(.+?)\\\]")
_LONGEST = 5_000


def read_latex(text: str, part: str = "") -> Iterator[Passage]:
    """Every line keeps its number."""
    text = re.sub(r"(?m)(?<!\\)%.*", "", text)
    text = re.sub(r"(?s)\A.*?\\begin\{document\}", lambda m: "\n" * m[0].count("\n"), text, count=1)
    if re.search(r"\\(?:includegraphics|input|include|csv\w+|pgfplotstable\w*)\b|\{tikzpicture\}", text):
        yield Picture()
    at = 0
    for block in (*_BLOCK.finditer(text), None):
        yield from _paragraphs(text[at : block.start() if block else None], text.count("\n", 0, at), part)
        if block:
            first, at = text.count("\n", 0, block.start("body")), block.end()
            if block["name"] in ("verbatim", "lstlisting", "minted"):
                lines = enumerate(block["body"].split("\n"), first)
                yield Listing([Paragraph(line, Place(part, n)) for n, line in lines])
            else:
                yield Table(list(_rows(block["body"], 1 + (block["name"][-1] in "x*y"), first, part)))


def _paragraphs(text: str, first: int, part: str) -> Iterator[Paragraph]:
    def in_a_line(matrix: re.Match[str]) -> str:
        return matrix[0].replace("\n", " ") + "\n" * matrix[0].count("\n")

    # A caption gets the number by which it is known from a heading.
    text = re.sub(r"\\caption" + _OPTION, "Table 1. ", _MATRIX.sub(in_a_line, text))
    for n, line in enumerate(text.split("\n"), first):
        bare = re.sub(
            rf"\\(?:begin|end)\{{[\w*]+\}}{_OPTION}|\\[\[\]]|&|\\item\b", "", _MATRIX.sub(_matrix, line)
        )
        pieces = re.split(r"\\\\|\\newline\b|\\par\b", bare)
        yield from (Paragraph(typed(piece), Place(part, n)) for piece in pieces if piece.strip() or not line)


def _rows(body: str, arguments: int, line: int, part: str) -> Iterator[Row]:
    """A long table's header for later pages stands between its first header and its rows."""

    def blanked(match: re.Match[str]) -> str:
        return "\n" * match[0].count("\n")

    body = re.sub(rf"\A(?:\s*{_OPTION}{_GROUP}){{{arguments}}}", blanked, body)
    body = re.sub(r"(?s)(?<=\\endfirsthead).*\\endhead", blanked, body)
    body = re.sub(r"(?s)\\endhead.*\\end(?:last)?foot", blanked, body)
    for raw in re.split(r"\\\\(?:\[[\d.]+\w\w\])?|\\tabularnewline", _RULES.sub(blanked, body)):
        start = line + raw[: len(raw) - len(raw.lstrip())].count("\n")
        line += raw.count("\n")
        if raw.strip():
            yield Row(
                [text for cell in re.split(r"(?<!\\)&", raw) for text in _cells(cell)], Place(part, start)
            )


def _cells(cell: str) -> list[str]:
    width = 1
    while merged := _MERGED.search(cell):
        width = int(merged[2]) if merged[1] == "column" else width
        cell = cell[: merged.start()] + merged[3] + cell[merged.end() :]
    return [typed(cell), *[""] * (width - 1)]


def _matrix(match: re.Match[str]) -> str:
    rows = (NEXT_COLUMN.join(map(typed, row.split("&"))) for row in match[2].split("\\\\") if row.strip())
    return f"[{NEXT_ROW.join(rows)}]"


def without_math(text: str) -> str:
    return _MATH.sub(lambda match: typed("".join(filter(None, match.groups()))), text)


def typed(source: str) -> str:
    """As it would be typed in a cell."""
    source = _MATRIX.sub(_matrix, source.strip()[:_LONGEST])
    source = re.sub(r"\^\{?(?:\*|\\ast|\\star)\}?", "*", re.sub(r"\\[,!]", "", source))
    source = re.sub(r"\^\{([^{}]*)\}", lambda m: "^" + bracketed(m[1].strip()), source)
    source = re.sub(r"\\textsuperscript\{([^{}]*)\}", r"^\1", source)
    source = re.sub(r"(?<=\d)\s*(?=\\[dt]?frac\{\d+\}\{\d+\})", "~", source)  # a mixed fraction
    # The converter fails on a macro whose arguments stand on other lines.
    with suppress(AttributeError, TypeError, LookupError, ValueError):
        source = _converter()(source) if re.search(r"[\\{}$~]|--", source) else source
    return " ".join(re.sub(r"(?<=\w)_(?=\w)", "", source).split())


@cache
def _converter() -> Callable[[str], str]:
    from pylatexenc import latex2text, latexwalker, macrospec

    def fraction(node: Any, l2tobj: Any) -> str:
        return "/".join(bracketed(l2tobj.nodelist_to_text([n]).strip()) for n in node.nodeargd.argnlist)

    def last(node: Any, l2tobj: Any) -> str:
        return str(l2tobj.nodelist_to_text(node.nodeargd.argnlist[-1:]))

    fractions, wrappers = ("frac", "dfrac", "tfrac", "nicefrac"), ("num", "boxed", "fbox", "mbox", "texttt")
    headings = ("chapter", "section", "subsection", "subsubsection", "paragraph")
    syntax, texts = latexwalker.get_default_latex_context_db(), latex2text.get_default_latex_context_db()
    arguments = [*((name, "{{") for name in fractions), *((name, "{") for name in wrappers)]
    syntax.add_context_category("own", prepend=True, macros=[macrospec.MacroSpec(*own) for own in arguments])
    spellings = {**dict.fromkeys(fractions, fraction), **dict.fromkeys((*wrappers, *headings), last)}
    signs = {"sqrt": "sqrt(%(2)s)", "|": "‖", "le": "≤", "ge": "≥"}
    macros = [latex2text.MacroTextSpec(name, own) for name, own in (spellings | signs).items()]
    texts.add_context_category("own", prepend=True, macros=macros)
    return partial(latex2text.LatexNodes2Text(latex_context=texts).latex_to_text, latex_context=syntax)
