"""Numbers as people write them, with the digits that they were written to."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache


@dataclass(frozen=True)
class Number:
    value: float
    place: int  # the last digit written is worth 10**place
    digits: int  # significant digits written
    scientific: bool = False

    @property
    def style(self) -> str:
        """The format that writes the number back as it was written."""
        return f".{max(self.digits - 1, 0)}e" if self.scientific else f".{max(-self.place, 0)}f"


EXACT = -15

_PLAIN = str.maketrans("−–—‐‑еЕ⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺\u00a0\u202f\u2009", "-----ee0123456789-+   ") | {
    wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)
}
_POWER = r"10\s*(?:\^|\*\*)\s*[({]?\s*([-+]?\d{1,3})\s*[)}]?"
_EXPONENT = rf"[eE][-+]?\d+|\s?[*·⋅∙×]\s?{_POWER}"
_NUMBER = re.compile(
    rf"([-+]?)\s*(?:{_POWER}|(\d[\d.,' ]*|[.,]\d+)"
    rf"(?:[ed]\s*([-+]?\d{{1,3}})|(?:[*·⋅∙×xх]|\\cdot|\\times)\s*{_POWER})?)",
    re.ASCII | re.IGNORECASE,
)
_LOST_POWER = re.compile(r"(\d\s?[*·⋅∙×xх]\s?10)\s?-\s?(?=\d{1,3}(?![\d.,]\d))")
# Mathematica's, and a positive one whose superscript was lost.
_OTHER_POWER = re.compile(r"\*\^|(?<=\d)\s?[·⋅×]\s?10(?=\d{1,2}$)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_USUAL = re.compile(r"-?(\d+)(?:\.(\d+))?", re.ASCII)
_FRACTION = re.compile(r"([-+]?)(?:(\d{1,30}) +)?(\d{1,30}) */ *(\d{1,30})", re.ASCII)


def _plain(text: str) -> str:
    text = re.sub("([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"^\1", text).translate(_PLAIN)
    # After a product's dot, 10-3 is a power whose superscript was lost.
    return _LOST_POWER.sub(r"\1^-", text) if "10" in text else text


def parse_number(text: str) -> Number | None:
    """The number that the whole text spells. A lone comma or point is always a decimal mark."""
    return _parsed(text) if len(text) <= 80 else None


@lru_cache(maxsize=8192)
def _parsed(text: str) -> Number | None:
    if usual := _USUAL.fullmatch(text):
        decimals = usual[2] or ""
        return Number(float(text), -len(decimals), len((usual[1] + decimals).lstrip("0")) or 1)
    text = _OTHER_POWER.sub("e", _plain(text).strip(" \t$'").lstrip("=≈~ "))
    if fraction := _FRACTION.fullmatch(text):
        sign, whole, top, bottom = fraction.groups()
        if int(bottom) == 0:
            return None
        value = int(whole or 0) + int(top) / int(bottom)
        return Number(-value if sign == "-" else value, EXACT, -EXACT)
    match = _NUMBER.fullmatch(text)
    if not match:
        return None
    mantissa = _ungrouped((match[3] or "1").strip())
    if mantissa is None:
        return None
    exponent = match[2] or match[4] or match[5]
    exact = Decimal(f"{match[1]}{mantissa}e{exponent or 0}")
    if not math.isfinite(exact):
        return None
    _, digits, place = exact.as_tuple()
    return Number(float(exact), int(place), len(digits), exponent is not None)


def _ungrouped(mantissa: str) -> str | None:
    if re.fullmatch(r"\d+[.]?|\d*[.,]\d+", mantissa):
        return mantissa.replace(",", ".")
    grouped = _GROUPED.fullmatch(mantissa)
    return mantissa.replace(grouped[1], "").replace(",", ".") if grouped else None


def split_numbers(text: str, wanted: int) -> list[tuple[str, str]]:
    """The numbers in a cell such as `[-1,25; 2]` or `x0 = 1, dx = 0.5`, each with the name before it."""
    text = re.sub(r"(?<=\d)(?:-|\s+-\s+|\.\.+)(?=[-\d])", "; ", _plain(text[:300]))

    def found(marks: str) -> list[tuple[str, str]]:
        number = rf"[-+]?(?:{_POWER}|\d+/\d+|(?:\d+(?:[{marks}]\d+)?|\.\d+)(?:{_EXPONENT})?)"
        pattern = rf"(?:(?P<name>[^\W\d][\w ()]*?)\s*[=:]\s*[\[(<⟨]?\s*)?(?<![\w./])(?P<number>{number})"
        return [(match["name"] or "", match["number"]) for match in re.finditer(pattern, text)]

    with_commas = [] if re.search(r"\d\.\d", text) else found(",")
    return with_commas if len(with_commas) >= wanted else found(".")
