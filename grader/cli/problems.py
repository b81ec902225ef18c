"""Turn the options that describe a problem into one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from grader.errors import InputError, reason_of
from grader.language import tr
from reference.errors import ProblemError
from reference.formula import Formula, constant
from reference.methods import METHODS, method
from reference.problem import Problem
from reference.settings import typed
from reference.trace import Limits


@contextmanager
def blaming(option: str) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise InputError(option, reason_of(error)) from None


def problem_of(
    text: str | None,
    interval: tuple[str, str] | None,
    start: str | None,
    is_constrained: bool,
    maximize: bool,
) -> Problem:
    if text is None:
        raise InputError("--f", tr("is missing; give the objective, such as --f 'x^2 - 2x'"))
    if is_constrained:
        raise InputError(
            "--subject-to, --nonnegative", tr("a one-variable method takes no constraints; use --interval")
        )
    with blaming("--f"):
        f = Formula(text)
    with blaming("--interval"):
        ends = Problem(f, (constant(interval[0]), constant(interval[1])) if interval else None).interval
    with blaming("--start"):
        parts = re.split(r"\s*;\s*|,?\s+", start.strip(" []")) if start is not None else None
        return Problem(f, ends, tuple(map(constant, parts)) if parts else None, maximize)


def limits_of(iterations: int | None, tolerance: str | None) -> Limits:
    with blaming("--iterations"):
        Limits(iterations)
    with blaming("--tolerance"):
        return Limits(iterations, None if tolerance is None else constant(tolerance))


def settings_of(method_id: str, pairs: list[str] | None) -> dict[str, Any]:
    if bare := next((pair for pair in pairs or () if "=" not in pair), None):
        raise InputError("--set", tr("“{text}” has no value; write it as name=value", text=bare))
    with blaming("--set"):
        settings = typed(
            METHODS[method_id], {k.strip(): v.strip() for k, _, v in (p.partition("=") for p in pairs or ())}
        )
        method(method_id, **settings)
    return settings
