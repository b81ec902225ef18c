"""Run any method on any problem."""

from dataclasses import replace
from typing import Any

from reference.calculation import Calculation, calculate
from reference.driver import drive
from reference.errors import ProblemError
from reference.methods import FAMILIES, kind_of
from reference.methods import method as named
from reference.phrase import phrase
from reference.problem import Problem
from reference.result import Run
from reference.trace import Iterative, Limits, Method, Stop
from reference.values import plain


def run(
    method: Method | str, problem: Problem, *, iterations: int | None = None, tolerance: float | None = None
) -> Run[Any]:
    """Solve `problem` by a method or a method's id. With neither limit given, the tolerance is 1e-6."""
    import numpy

    method = named(method) if isinstance(method, str) else method
    limits = Limits(iterations, tolerance)
    require_fit(method, problem)
    with numpy.errstate(all="ignore"):  # a state that has overflowed ends its run with a reason
        if isinstance(method, Iterative):
            result = drive(method, problem, limits, method.objective(problem))
        else:
            assert isinstance(method, Calculation)
            result = calculate(method, problem)
    if result.x is not None and result.f is None:
        result = _up_to_last_value(result)
    if result.x is not None and result.f is None:
        raise ProblemError("f has no value at x = {x}; choose another interval or start", x=_shown(result.x))
    given = {
        "interval": problem.interval,
        "start": problem.start,
        "tolerance": tolerance,
        "iterations": iterations,
    }
    unused = [
        phrase("This method has no use for “{option}” here, and ignored it.", option=option)
        for option in method.ignored(problem)
        if given[option] is not None
    ]
    return replace(result, _remarks=(*unused, *result._remarks))


def _up_to_last_value(result: Run[Any]) -> Run[Any]:
    """A run that left the domain of f ends where it last had a value."""
    states = result.states
    valued = [k for k, at in enumerate(states) if plain(result.problem.f.at(at.answer)) is not None]
    stop = Stop.DIVERGED if result.stop is Stop.DIVERGED else Stop.SINGULAR
    return replace(result, states=states[: valued[-1] + 1], stop=stop) if valued else result


def require_fit(method: Method, problem: Problem) -> None:
    if objection := method.objection(problem):
        raise ProblemError(
            "{objection}; these methods fit: {known}", objection=objection, known=", ".join(fitting(problem))
        )


def fitting(problem: Problem) -> list[str]:
    """The methods that solve this problem, from the families meant for it."""
    if not problem.is_constrained:
        families = ["univariate"] if len(problem.f.variables) == 1 else ["direct", "descent", "stochastic"]
    elif kind_of("simplex")().objection(problem) is None:
        families = ["linear", "integer"]
    else:
        families = ["constrained", "stochastic"]
    names = (name for family in families for name in FAMILIES[family])
    return [name for name in names if kind_of(name)().objection(problem) is None]


def _shown(x: Any) -> Any:
    return tuple(x) if isinstance(x, list) else x
