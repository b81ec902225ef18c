"""Split a formula, as people type it, into numbers, names and signs."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from reference.errors import ProblemError


class Token(NamedTuple):
    kind: Literal["number", "variable", "name", "sign", "end"]
    text: str


_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "·": "*", "⋅": "*", "×": "*", "÷": "/", "х": "x", "е": "e"}
    | {"π": " pi ", "√": " sqrt "}
    | dict(zip("[]{}₀₁₂₃₄₅₆₇₈₉", "()()0123456789", strict=True))
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_NUMBER = re.compile(r"(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)(?:e[-+]?[0-9]+)?")
_VARIABLE = re.compile(r"x(?:_?([0-9]+)|_?\(([0-9]+)\))|[xyzt]")


def tokenize(text: str, names: Collection[str]) -> list[Token]:
    """Letters run together (`xsinx`), so at each place the longest known name wins."""
    text = _plain(text)
    longest_first = sorted(names, key=len, reverse=True)
    tokens, at = [], 0
    while at < len(text):
        if text[at].isspace():
            at += 1
        elif match := _NUMBER.match(text, at):
            tokens.append(Token("number", match[0].replace(",", ".")))
            at = match.end()
        elif name := next((name for name in longest_first if text.startswith(name, at)), None):
            tokens.append(Token("name", name))
            at += len(name)
        elif match := _VARIABLE.match(text, at):
            index = match[1] or match[2]
            tokens.append(Token("variable", f"x{int(index)}" if index else match[0]))
            at = match.end()
        elif text[at] in "+-*/^()|":
            tokens.append(Token("sign", text[at]))
            at += 1
        else:
            raise ProblemError(
                "“{word}” is not a number, a variable or a known function; "
                "write the formula like 2x^2 - sin(x)",
                word=_word_around(text, at),
            )
    return [*tokens, Token("end", "")]


def _plain(text: str) -> str:
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: f"^({m[0].translate(_SUPERSCRIPTS)})", text)
    text = text.lower().translate(_LOOKALIKES)
    text = re.sub(r"^\s*(?:[a-z]\s*(?:\([\w\s,]*\))?\s*=)?\s*(?:@\([\w\s,]*\))?", "", text)
    text = re.sub(r"\b(?:np|numpy|math)\.", "", text)
    return re.sub(r"\.(?=[*/^])", "", text.replace("**", "^"))


def _word_around(text: str, at: int) -> str:
    return next((m[0] for m in re.finditer(r"\w+", text) if m.start() <= at < m.end()), text[at])
