"""Every working that is right for a method whose table is compared as a whole."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice, permutations, product
from typing import Any

from grader.checks.tables.variations import Settings, alternatives, conventions
from reference import working
from reference.errors import ProblemError
from reference.integer.knapsack import Greedy
from reference.linear.revised import RevisedSimplex
from reference.methods import kind_of
from reference.problem import Problem
from reference.result import Run
from reference.solving import run
from reference.trace import Limits

MOST_PATHS = 24


def workings(
    name: str, problem: Problem, pinned: Settings, limits: Limits, faulty: Callable[[Any], Any]
) -> Iterator[tuple[Settings, Run[Any], list[working.Block]]]:
    """Under each variation and each way to break the ties, with the run's steps as one more table.

    `faulty` turns each method into the one to run.
    """
    for settings in (
        *conventions(name, pinned),
        *({key: value} for key, value in alternatives(name, pinned, {})),
    ):
        try:
            method = kind_of(name)(**{**settings, **pinned})
            if settings and method == kind_of(name)(**pinned):
                continue
            method = faulty(method)
            first = run(method, problem, iterations=limits.iterations)
        except ProblemError:
            if not settings:
                raise
            continue
        for states in islice(_paths(method, first, limits.iterations), MOST_PATHS):
            result = replace(first, states=tuple(states))
            blocks = [*method.working(problem, states), *_steps(result)]
            if isinstance(method, Greedy) and isinstance(blocks[0], working.Table):  # the start packs nothing
                blocks.append(replace(blocks[0], rows=blocks[0].rows[1:]))
            yield settings, result, blocks


def _paths(method: Any, first: Run[Any], most: int | None) -> Iterator[Sequence[Any]]:
    yield first.states
    if isinstance(method, RevisedSimplex):
        yield from _pivoted(method, method.objective(first.problem), first.states[:1])
    elif isinstance(method, Greedy):
        sack, start = method.objective(first.problem), first.states[0]
        worth = {
            "density": [
                value / (weight or 1) for value, weight in zip(sack.values, sack.weights, strict=True)
            ],
            "most-valuable": sack.values,
        }
        ties = (
            islice(permutations(equal), MOST_PATHS)
            for _, equal in groupby(start.waiting, worth.get(method.rule, sack.weights).__getitem__)
        )
        for order in product(*map(list, ties)):
            states = [replace(start, waiting=sum(order, ()))]
            while not states[-1].outcome and len(states) <= (most or len(sack.values)):
                states.append(method.step(sack, states[-1]))
            yield states


def _pivoted(method: RevisedSimplex, form: Any, states: Sequence[Any]) -> Iterator[Sequence[Any]]:
    *earlier, last = states
    if last.outcome or len(states) > 50:
        yield states
        return
    for pivot in [p for p in method.moves(form, last.tableau) if p.row is not None] or [last.pivot]:
        chosen = replace(last, pivot=pivot)
        yield from _pivoted(method, form, [*earlier, chosen, method.step(form, chosen)])


def _steps(result: Run[Any]) -> Iterator[working.Table]:
    names = result.problem.f.variables
    rows = [
        [step["k"], *(step.get("x") or [None] * len(names)), step.get("f"), step.get("error")]
        for step in result.steps
    ]
    if all(len(row) == len(names) + 3 for row in rows):
        yield working.table(["k", *names, "f", "error"], rows)
        yield working.table(["k", *names, "f", "error"], rows[1:])
    for step in result.steps[:1]:
        if {"A", "b", "c"} <= step.keys() and step["A"]:  # a programme, which the working gives as equations
            body, costs = [[*a, b] for a, b in zip(step["A"], step["b"], strict=True)], [*step["c"], None]
            yield from (
                working.table([""] * len(costs), lines) for lines in (body, [*body, costs], [costs, *body])
            )
