"""Text that is put into a language only when it is shown."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import cache, lru_cache

from grader.resources import TEMPLATES


@dataclass(frozen=True)
class Text:
    """An English template and its values, or, with `versions`, text that comes with its own translations."""

    template: str
    values: tuple[tuple[str, object], ...] = ()
    versions: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        return Language.EN.say(self)


def tr(template: str, /, **values: object) -> Text:
    """A message from the catalogue. Values are numbers, plain strings, `Text`, or tuples of them."""
    return Text(template, tuple(values.items()))


def translated(versions: Mapping[str, str]) -> Text:
    return Text(versions.get("en") or next(iter(versions.values())), versions=tuple(versions.items()))


def verbatim(value: object) -> Text:
    return Text("{0}", (("0", value),))


def joined(*parts: object, by: str = " ") -> Text:
    """The parts in a row, leaving out any that are None."""
    kept = [part for part in parts if part is not None]
    return Text(by.join(f"{{{i}}}" for i in range(len(kept))), tuple((str(i), p) for i, p in enumerate(kept)))


def span(a: object, b: object) -> Text:
    return Text("[{0}]", (("0", (a, b)),))


_SUPERSCRIPT = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPT)


class Language(StrEnum):
    EN = "en"
    PL = "pl"
    RU = "ru"

    @property
    def decimal_mark(self) -> str:
        return "." if self is Language.EN else ","

    def say(self, text: object) -> str:
        if isinstance(text, Text):
            return self._filled(text)
        if isinstance(text, tuple):
            numeric = self.decimal_mark == "," and any(isinstance(part, float) for part in text)
            return ("; " if numeric else ", ").join(map(self.say, text))
        if isinstance(text, float):
            return self.number(text)
        if isinstance(text, Fraction):
            return str(text).replace("-", "−")
        return str(text)

    def _filled(self, text: Text) -> str:
        if text.versions:
            return dict(text.versions).get(self, text.template)
        values, parts = dict(text.values), list(_parts(self, text.template))
        parts[1::2] = [self.say(values[name]) for name in parts[1::2]]
        return "".join(parts)

    def number(self, value: float, style: str = ".10g") -> str:
        """`style` is a format such as ".4f"; exponents are written as powers of ten."""
        digits, _, exponent = format(value, style).partition("e")
        digits = digits.lstrip("-") if float(digits) == 0 else digits
        digits = digits.replace(".", self.decimal_mark).replace("-", "−")
        if not int(exponent or 0):
            return digits
        return power_of_ten(int(exponent)) if digits == "1" else f"{digits}·{power_of_ten(int(exponent))}"


@lru_cache(maxsize=8192)
def _parts(language: Language, template: str) -> list[str]:
    """Words and the names of values, in turn."""
    return re.split(r"\{(\w+)\}", _catalogue(language).get(template, template))


@cache
def _catalogue(language: Language) -> dict[str, str]:
    if language is Language.EN:
        return {}
    from babel.messages.pofile import read_po

    with (TEMPLATES / "locale" / f"{language}.po").open("rb") as file:
        return {str(m.id): str(m.string) for m in read_po(file) if m.id and m.string}
