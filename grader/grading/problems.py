"""Turn the options that describe a problem into one."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from grader.errors import InputError, reason_of
from grader.language import tr
from reference.errors import ProblemError
from reference.formula import Formula, constant
from reference.methods import FAMILY_OF, kind_of, method, method_id, settings_for
from reference.problem import Problem
from reference.settings import named_values
from reference.trace import Limits

# The objective, the interval, the start, the constraints, and whether x ≥ 0 and a maximum is sought.
Stated = tuple[str | None, tuple[str, str] | None, str | None, list[str] | None, bool, bool]


@dataclass(frozen=True)
class TableTask:
    """What a lone table is checked against."""

    method: str
    problem: Problem
    settings: Mapping[str, Any]
    limits: Limits


def is_checkable(name: str) -> bool:
    return FAMILY_OF[name] != "stochastic" and name != "complex"


def checkable(name: str) -> str:
    """The method's id."""
    if not is_checkable(known := method_id(name)):
        reason = tr(
            "{name} draws random numbers, so its table cannot be checked; choose a deterministic method",
            name=known,
        )
        raise InputError("--method", reason)
    return known


def table_task_of(
    name: str, stated: Stated, pairs: list[str] | None, iterations: int | None, tolerance: str | None
) -> TableTask:
    text = stated[0]
    known, settings = checkable(name), settings_of(name, pairs)
    text = text if text is not None or kind_of(known)(**settings).needs_formula else "0"
    return TableTask(known, problem_of(text, *stated[1:]), settings, limits_of(iterations, tolerance))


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
    constraints: list[str] | None,
    nonnegative: bool,
    maximize: bool,
) -> Problem:
    if text is None:
        raise InputError("--f", tr("is missing; give the objective, such as --f 'x^2 - 2x'"))
    with blaming("--f"):
        f = Formula(text)
    with blaming("--subject-to"):
        problem = Problem(f, maximize=maximize, constraints=constraints or (), nonnegative=nonnegative)
    with blaming("--interval"):
        problem = replace(
            problem, interval=(constant(interval[0]), constant(interval[1])) if interval else None
        )
    with blaming("--start"):
        parts = _coordinates(start, len(problem.f.variables)) if start is not None else None
        return replace(problem, start=tuple(map(constant, parts)) if parts else None)


def _coordinates(text: str, count: int) -> list[str]:
    """A bare comma is a decimal mark, unless only parting at it gives the right number of coordinates."""
    text = text.strip(" []")
    if text.startswith("(") and text.endswith(")") and not re.search("[()]", text[1:-1]):
        text = text[1:-1].strip()
    parts = re.split(r"\s*;\s*|,?\s+", text)
    return text.split(",") if len(parts) == 1 and text.count(",") == count - 1 else parts


def limits_of(iterations: int | None, tolerance: str | None) -> Limits:
    with blaming("--iterations"):
        Limits(iterations)
    with blaming("--tolerance"):
        return Limits(iterations, None if tolerance is None else constant(tolerance))


def settings_of(name: str, pairs: list[str] | None) -> dict[str, Any]:
    with blaming("--set"):
        settings = settings_for(name, named_values(pairs or ()))
        method(method_id(name), **settings)
    return settings
