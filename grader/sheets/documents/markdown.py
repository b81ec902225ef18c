"""Read Markdown. Its inline markup is mostly left alone, since 2*x1*x2 is no emphasis."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from markdown_it import MarkdownIt

from grader.sheets.documents.html import read_html
from grader.sheets.documents.latex import read_latex, without_math
from grader.sheets.documents.passages import (
    Listing,
    Paragraph,
    Passage,
    Picture,
    Row,
    Table,
    numbered,
    raised,
    with_powers,
)

_RULE = re.compile(r"[ |:+=-]*--?[ |:+=-]*\|[ |:+=-]*|\|[ |:=-]*---[ |:=-]*")
_BAR = re.compile(r"(?<!\\)\|")
_PRINTED = ("", "text", "txt", "plain", "console", "output", "csv", "tsv")


def read_markdown(text: str, part: str = "") -> Iterator[Passage]:
    if re.search(r"!\[.*\][(\[]|<img\b", text):
        yield Picture()
    lines = numbered(text.split("\n"), part)
    for token in MarkdownIt("commonmark").disable(["inline", "lheading"]).parse(text):
        first, end = token.map or (0, 0)
        own = [
            replace(line, text=words)
            for line, words in zip(lines[first:end], token.content.split("\n"), strict=False)
        ]
        if token.type == "code_block":
            yield Listing(own)
        elif token.type == "fence" and (token.info.strip() in _PRINTED or not _is_code(token.content)):
            yield Listing(
                [line for line in lines[first + 1 : end] if not line.text.lstrip().startswith(token.markup)]
            )
        elif token.type == "html_block" and "<table" in token.content:
            yield from read_html(token.content, ", ".join(filter(None, (part, f"line {first + 1}"))))
        elif token.type == "inline" and "\\begin{" in token.content and not _BAR.search(own[0].text):
            yield from read_latex("\n" * first + token.content.replace("$", ""), part)
        elif token.type in ("inline", "html_block"):
            yield from _lines(own)
            yield replace(own[-1], text="")


def _is_code(text: str) -> bool:
    return bool(re.search(r"(?m)^\s*(?:def|function|for|while|import|end)\b|\w\(.*\);?$", text))


def _lines(lines: Sequence[Paragraph]) -> Iterator[Passage]:
    rows: list[Row] = []
    is_table = any(_RULE.fullmatch(line.text) for line in lines)
    for line in lines:
        text = line.text.strip()
        if _RULE.fullmatch(text):
            continue
        if (text.startswith("|") and text.endswith("|")) or (is_table and _BAR.search(text)):
            inner = re.sub(r"^\||(?<!\\)\|$", "", text)
            rows.append(Row([_plain(cell) for cell in _BAR.split(inner)], line.place))
        else:
            yield from [Table(rows)] if rows else []
            rows = []
            yield replace(line, text=_plain(text))
    yield from [Table(rows)] if rows else []


def _plain(text: str) -> str:
    text = re.sub(r"<sup>(.*?)</sup>", lambda m: raised(m[1]), without_math(text.strip()))
    text = re.sub(r"(?<![\w)*])(\*\*|__|\*|_)(?=\S)(.+?)(?<=[^\s\\])\1(?![\w(*])", r"\2", text)
    text = re.sub(r"!\[.*?\]\(.*?\)|</?(?:b|i|em|strong|sub|br|center|p) ?/?>|`|\\$", "", text)
    return with_powers(re.sub(r"\\([^\w\s]|_)", r"\1", text)).strip()
