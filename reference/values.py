"""The library's numbers as plain Python values and as text."""

import math
import re
from fractions import Fraction
from typing import Any

import sympy

from reference.phrase import Phrase


def plain(value: Any) -> Any:
    """Lists, dicts, floats, fractions and strings. What has no finite value becomes None."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, sympy.Rational):
        return Fraction(int(value.p), int(value.q))
    if isinstance(value, sympy.Basic):
        is_number = value.is_number and value.is_finite and value.is_comparable
        return plain(float(value)) if is_number else formula_text(value)
    return str(value) if isinstance(value, Phrase) else value


def formula_text(expression: Any) -> str:
    """An expression as it would be typed."""
    rounded = expression.xreplace({n: sympy.Float(n, 10) for n in expression.atoms(sympy.Float)})
    text = sympy.sstr(rounded, full_prec=False).replace("**", "^").replace("Modulus", "abs")
    return re.sub(r"\bE\b", "e", text).replace("log(", "ln(")
