"""Draw a variant's parameters by lot, and put them into a template.

A variant has to stay the same in every release, so nothing that a lot depends on may ever change.
"""

import hashlib
import math
import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from pydantic import Field, PositiveFloat

from grader.catalog.schema import Schema, unusable, validated
from grader.errors import InputError, reason_of
from grader.language import tr
from reference.errors import ProblemError

Values = Mapping[str, Fraction | str]
MOST_DRAWS = 1_000
_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_WORDS = ("text", "guide")  # where a value needs no brackets
_RELATIONS = {
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}


class _Range(Schema):
    low: float = Field(alias="from")
    to: float
    step: PositiveFloat = 1


class _Among(Schema):
    among: list[float | str] = Field(min_length=1)


@dataclass(frozen=True)
class Lots:
    """A hash stands in for a random stream, which a library may change."""

    variant: int
    seed: str = ""
    scope: str = ""

    def below(self, count: int, label: str) -> int:
        words = " ".join(filter(None, (self.seed and f"[{self.seed}]", str(self.variant), self.scope, label)))
        return int.from_bytes(hashlib.sha256(words.encode()).digest()[:8]) % count

    def within(self, scope: object) -> "Lots":
        return Lots(self.variant, self.seed, f"{self.scope}/{scope}")


@dataclass(frozen=True)
class Template:
    """Fills in the tables of one file. A `key` says where in the file a fault lies."""

    path: Path
    values: Values

    def given(self, row: Mapping[str, Any], key: str) -> "Template":
        """With a row of a table of variants."""
        for name, value in row.items():
            self._require_name(name, key)
            if not (isinstance(value, str) or (type(value) in (int, float) and math.isfinite(value))):
                raise unusable(self.path, f"{key}.{name}", tr("give a number or a formula"))
        return Template(self.path, {**self.values, **{name: _exact(value) for name, value in row.items()}})

    def drawn(self, parameters: Mapping[str, Any], lots: Lots, key: str) -> "Template":
        """With the first draw that meets the conditions under `require`."""
        conditions = parameters.get("require", [])
        for draw in range(MOST_DRAWS):
            own = self
            for name in (name for name in parameters if name != "require"):
                self._require_name(name, key)
                value = own._draw(parameters[name], lots.within(draw), name, f"{key}.{name}")
                own = Template(self.path, {**own.values, name: value})
            listed = conditions if isinstance(conditions, list) else [conditions]
            if all(own._holds(str(condition), f"{key}.require") for condition in listed):
                return own
        raise unusable(self.path, f"{key}.require", tr("no draw meets the conditions; relax them"))

    def filled(self, data: Any, key: str, *, is_prose: bool = False) -> Any:
        """A string that is one placeholder becomes its value."""
        if isinstance(data, Mapping):
            return {
                k: self.filled(v, f"{key}.{k}", is_prose=is_prose or k in _WORDS) for k, v in data.items()
            }
        if isinstance(data, list):
            return [self.filled(part, key, is_prose=is_prose) for part in data]
        if not isinstance(data, str) or not self.values:
            return data
        if (whole := _PLACEHOLDER.fullmatch(data)) and not is_prose and not key.endswith(".f"):
            value = self._value(whole[1], key)
            return value if isinstance(value, str) else int(value) if value.denominator == 1 else float(value)

        def spelt(match: re.Match[str]) -> str:
            text = _spelt(self._value(match[1], key))
            return text if is_prose or whole or _is_clause(text) else f"({text})"

        return _PLACEHOLDER.sub(spelt, data)

    def _draw(self, rule: Any, lots: Lots, name: str, key: str) -> Fraction | str:
        if isinstance(rule, str | int | float):
            return self._value(str(rule), key)
        if isinstance(rule, list) and len(rule) == 2:
            rule = {"from": rule[0], "to": rule[1]}
        if not isinstance(rule, dict):
            forms = ("[1, 9]", "{ from = 0.5, to = 2, step = 0.5 }", "{ among = [2, 4, 8] }", '"2a + 1"')
            raise unusable(self.path, key, tr("write it like one of: {known}", known=forms))
        if "among" in rule:
            options = validated(_Among, rule, self.path, key).among
            return _exact(options[lots.below(len(options), name)])
        span = validated(_Range, rule, self.path, key)
        low, high, step = (Fraction(repr(v)) for v in (span.low, span.to, span.step))
        if high < low:
            raise unusable(self.path, key, tr("the range ends below its start; swap its ends"))
        return low + step * lots.below((high - low) // step + 1, name)

    def _value(self, text: str, key: str) -> Fraction | str:
        if text.strip() in self.values:
            return self.values[text.strip()]
        import sympy

        from reference.parser import parse

        numbers = {n.lower(): sympy.Rational(v) for n, v in self.values.items() if isinstance(v, Fraction)}
        try:
            value = parse(text, numbers)
        except ProblemError as error:
            raise self._unknown(text, key, reason_of(error)) from None
        if not value.is_number:
            raise self._unknown(text, key, tr("give a number or a formula"))
        return Fraction(value.p, value.q) if value.is_Rational else Fraction(f"{float(value):.12g}")

    def _unknown(self, text: str, key: str, cause: object) -> InputError:
        known = tuple(self.values) or "—"
        reason = tr(
            "“{text}” cannot be worked out from the parameters {known} ({cause})",
            text=text[:40],
            known=known,
            cause=cause,
        )
        return unusable(self.path, key, reason)

    def _holds(self, condition: str, key: str) -> bool:
        left, *rest = re.split(f"({'|'.join(_RELATIONS)})=?", condition)
        sides = [self._value(side, key) for side in (left, *rest[1::2])] if rest else []
        if not sides or any(isinstance(side, str) for side in sides):
            raise unusable(
                self.path, key, tr("write it like one of: {known}", known=("a != b", "0 < ab < 9"))
            )
        return all(_RELATIONS[sign](a, b) for a, sign, b in zip(sides, rest[::2], sides[1:], strict=False))

    def _require_name(self, name: str, key: str) -> None:
        from reference.parser import is_reserved

        is_twin = any(name != other and name.lower() == other.lower() for other in self.values)
        if is_twin or is_reserved(name.lower()) or not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            reason = tr("this cannot name a parameter; use another word, such as a or b2")
            raise unusable(self.path, f"{key}.{name}", reason)


def _exact(value: float | str) -> Fraction | str:
    return value if isinstance(value, str) else Fraction(repr(value))


def _spelt(value: Fraction | str) -> str:
    if isinstance(value, Fraction) and value.denominator > 1 and 10**12 % value.denominator == 0:
        return f"{float(value):.12f}".rstrip("0")
    return str(value)


def _is_clause(text: str) -> bool:
    """A relation, or a row of a matrix, which brackets would break."""
    return re.search("[<>=;]", text) is not None
