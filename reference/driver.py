"""The one driver: it counts, stops and records for every method."""

from collections.abc import Hashable

from reference.errors import ProblemError
from reference.problem import Problem
from reference.result import Run
from reference.trace import F, Halt, Iterative, Limits, S, Stop


def drive(method: Iterative[F, S], problem: Problem, limits: Limits, f: F) -> Run[S]:
    """Callers may pass an objective of their own, to perturb or watch it."""
    try:
        states = [method.start(f, problem, limits)]
    except Halt as halt:
        return Run(problem, (halt.state,), halt.stop, getattr(f, "evaluations", 0), method)
    states, stop = method.reviewed(f, states, _iterate(method, f, states, limits))
    return Run(problem, tuple(states), stop, getattr(f, "evaluations", 0), method)


def _iterate(method: Iterative[F, S], f: F, states: list[S], limits: Limits) -> Stop:
    seen: set[Hashable] = {states[0].fingerprint}
    budget = method.budget(states[0]) if limits.iterations is None else limits.iterations
    stop = method.stop(states[0], limits) if method.may_stop_at_start else None
    try:
        while stop is None and len(states) <= budget:
            state = advance(method, f, states[-1])
            states.append(state)
            stop = method.stop(state, limits)
            if stop is None and limits.iterations is None and (mark := state.fingerprint) is not None:
                stop = Stop.CYCLING if mark in seen else None
                seen.add(mark)
    except Halt as halt:
        # With no tolerance to stop it, a method runs on until its points coincide.
        arrived = halt.stop is Stop.SINGULAR and method.has_arrived(states[-1], limits)
        return Stop.CONVERGED if arrived else halt.stop
    return stop or Stop.ITERATION_LIMIT


def advance(method: Iterative[F, S], f: F, at: S) -> S:
    """One step, with every numerical failure turned into a `Halt`."""
    try:
        state = method.step(f, at)
    except ProblemError:
        raise
    except (ZeroDivisionError, ValueError):
        raise Halt(Stop.SINGULAR) from None
    except OverflowError:
        raise Halt(Stop.DIVERGED) from None
    if stop := state.breakdown:
        raise Halt(stop)
    return state
