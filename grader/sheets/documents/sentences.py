"""Tell a paragraph that gives an answer from one that only talks."""

import re
from enum import Enum, auto

from grader.sheets.labels import is_term
from grader.sheets.numbers import parse_number
from grader.sheets.printouts import is_notice

LONGEST_LABEL, LONGEST_HEADING = 6, 3  # in words
_WORD = re.compile(r"(?<![\w*^])[^\W\d_]{2,}(?![\w(*^])")
_CAPTION = re.compile(
    r"(?i)(?:table|tab|figure|fig|plot|tabela|rysunek|rys|wykres|таблица|табл|рисунок|рис|график)"
    r"\.?\s*(?:№\s*)?\d[\d.]*\W*\s[^\W\d]"
)
_CONTINUED = re.compile(
    r"(?i)\b(?:continued|cont\.|cd\.|c\.d\.|ciąg dalszy|kontynuacja|продолжение|окончание)"
)
_LABEL = re.compile(
    r"((?:[^:=?()\[\]]|\([^()]*\)|\[[^\[\]]*\]){1,120}?)\s*(\?\s*:?|:+|=|≈)\s*(.*)", re.DOTALL
)
_NEXT_LABEL = re.compile(r"(?:[,;.]\s+|\s{2,}|\t)(?=[^\W\d][^\d,;:=]{2,30}:\s)")
_BULLET = re.compile(r"^\s*(?:[•◦▪·\uf0b7]|[-–*](?=\s+[^\W\d]{3}))\s*")


class Kind(Enum):
    EMPTY = auto()
    LINE = auto()  # a label with its values
    WORDS = auto()  # a few, which may be a heading
    LISTING = auto()
    PROSE = auto()


def kind_of(text: str) -> Kind:
    is_indented, text = text.startswith("\t"), _tidied(text)
    if not text:
        return Kind.EMPTY
    if is_notice(text) or (is_indented and not _words(text) and not _LABEL.match(text)):
        return Kind.LISTING
    if _CAPTION.match(text):
        return Kind.PROSE
    if labelled := _LABEL.fullmatch(text):
        label, sign, values = labelled.groups()
        if sign == "=" and re.match(r"\d+\b.*=.*=", values):
            return Kind.LISTING  # such as k=1 a=0 b=2
        if is_term(label):
            return Kind.LINE
        is_short = _words(label) <= LONGEST_LABEL and _words(values) <= LONGEST_LABEL
        return Kind.LINE if is_short and not re.search(r"\w{3}[.,] ", label) else Kind.PROSE
    numbers = sum(bool(parse_number(word)) for word in re.split(r"[\s;|]+|,(?=\S*[,.]\d)", text))
    is_parted = re.search(r"\t|\S {3,}\S|[^\W\d][,;|]\S.*[,;|]\S|^[^\W\d][\w ]*[,;][^\s,;]+$", text)
    if (is_parted and not text.endswith(".")) or (numbers > 1 and _words(text) <= 1) or parse_number(text):
        return Kind.LISTING
    is_sentence = _words(text) > LONGEST_LABEL or (_words(text) > 1 and re.search(r"[^\W\d][.!]$", text))
    return Kind.PROSE if is_sentence and not is_term(text) else Kind.WORDS


def fields_of(text: str, kind: Kind) -> tuple[list[str], Kind]:
    """The paragraph's cells, and what it is to be read as."""
    text = _tidied(text)
    if kind is Kind.LINE:
        return [cell for part in _NEXT_LABEL.split(text) for cell in _labelled(part)], kind
    head, *rest = re.split(r"\s(?=[-−\[<⟨(]?\s?[-−]?\d)", text, maxsplit=1)
    is_heading = is_term(head) or _words(text) <= LONGEST_HEADING or (rest and not _words(rest[0]))
    return [text], Kind.WORDS if kind is Kind.WORDS and is_heading else Kind.PROSE


def _tidied(text: str) -> str:
    """Without a bullet, and with a colon for a dash after a label."""
    text = _BULLET.sub("", text).strip()
    dashed = re.fullmatch(r"([^:=\d]{4,80}?) [-–—] (.+)", text)
    return f"{dashed[1]}: {dashed[2]}" if dashed and is_term(dashed[1]) else text


def _labelled(text: str) -> list[str]:
    found = _LABEL.fullmatch(text)
    if not found:
        return [text]
    label, sign, values = found.groups()
    values = re.sub(r"(?<=[\d)\]])[.,;]$|(?<=[^\W\d]{2})\.$", "", values.strip())
    if sign in "=≈" and values:
        return [f"{label} {sign} {values}"]
    for separator in (r"\s*[;\t]\s*", r",\s+", r"\s+"):
        if (
            (listed := re.split(separator, values.strip("[]")))
            and listed[2:]
            and all(map(parse_number, listed))
        ):
            return [label + sign[0], *listed]
        parts = re.split(separator, values)
        if all(map(parse_number, parts)) or (len(parts) > 1 and ";" in separator and _is_list(parts)):
            return [label + sign[0], *parts]
    return [label + sign[0], values] if values else [label + sign[0]]


def _is_list(parts: list[str]) -> bool:
    """Of whole formulas or names, so that no bracket is cut through."""
    return all(sum(map(part.count, "([<⟨")) == sum(map(part.count, ")]>⟩")) for part in parts)


def _words(text: str) -> int:
    return len(_WORD.findall(text))


def is_continuation(text: str) -> bool:
    return _words(text) <= 2 * LONGEST_LABEL and bool(_CONTINUED.search(text))


def may_hold_an_answer(prose: str) -> bool:
    """Whether it has an interval, a point or a number with more digits than a remark needs."""
    return bool(re.search(r"\d[.,]0*[1-9]\d\d|[\[(⟨]\s*[-−]?\d[\d.,/]*\s*[;,]\s*[-−]?\d+[.,]\d", prose))
