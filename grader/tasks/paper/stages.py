"""A penalty method whose stages are each a table of step splitting, on that stage's penalised function."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy

from grader.findings import Outcome, Step, Verdict
from grader.language import joined, tr
from grader.sheets.by_hand import one_table, stages_of
from grader.sheets.form import Work
from grader.tasks.paper.penalty_mistakes import penalty_term
from grader.tasks.paper.working import Followed, Working
from reference.constrained.base import relative
from reference.constrained.penalties import ExteriorPenalty, InverseBarrier, LogBarrier
from reference.errors import ProblemError
from reference.formula import Formula
from reference.parser import Modulus
from reference.problem import Problem
from reference.result import Run
from reference.solving import run
from reference.trace import Limits

MOST_STAGES = 20


def has_stage_tables(found: Run[Any]) -> bool:
    method: Any = found._method
    is_plain = (
        isinstance(method, ExteriorPenalty | InverseBarrier | LogBarrier) and not found.problem.maximize
    )
    return is_plain and method.inner == "step-splitting" and bool(method.inner_tolerance)


def followed_by_stage(found: Run[Any], limits: Limits, work: Work) -> Followed | None:
    method: Any = found._method
    table, state = one_table(work.rows), found.states[0]
    stages = stages_of(table)[:MOST_STAGES]
    header = [row for row in table[:1] if not any(row in stage for stage in stages)]
    inner, own_limits = method.inner_method(), Limits(None, method.inner_tolerance)
    pinned = {key: getattr(inner, key) for key in ("step_size", "shrink", "normalise")}
    parts: list[Followed] = []
    for rows in stages:
        problem = Problem(_penalised(found.problem, method, state.next_rho), start=state.x.tolist())
        try:
            model = run(inner, problem, iterations=200, tolerance=method.inner_tolerance)
        except ProblemError:  # the stage before ended outside the region
            break
        part = Working("step-splitting", model, pinned, own_limits).followed(
            replace(work, rest=(replace(work.rest[0], rows=(*header, *rows)),))
        )
        if part is None or not part.ends:
            break
        parts.append(part)
        state = _after(method, state, problem.f, part.ends[-1 - 2 * len(state.x) :][0].x)
    return _joined(parts, state, found, limits) if parts else None


def _penalised(problem: Problem, method: Any, rho: float) -> Formula:
    walls, weight = [c.g.expression for c in problem.restrictions], sympy.Rational(f"{rho:.12g}")
    if isinstance(method, ExteriorPenalty):
        pairs = zip(walls, problem.restrictions, strict=True)
        terms = [g**2 if c.is_equality else penalty_term("exterior", g, method.power) for g, c in pairs]
    else:  # the root leaves a point outside the region with no value
        terms = [
            -sympy.log(-g) if isinstance(method, LogBarrier) else (-g) ** -0.5 / Modulus(g) ** 0.5
            for g in walls
        ]
    return Formula.of(problem.f.expression + weight * sum(terms), problem.f.variables)


def _after(method: Any, before: Any, penalised: Formula, x: Any) -> Any:
    value = penalised.at(x)
    change = None if before.penalised is None else relative(value, before.penalised)
    error = relative(x, before.x) if method.error == "relative" else float(((x - before.x) ** 2).sum() ** 0.5)
    after = replace(
        before, x=x, count=before.count + 1, penalised=value, change=change, error=error, distance=0.0
    )
    return method.stiffened(after, method.factor)


def _joined(parts: Sequence[Followed], end: Any, found: Run[Any], limits: Limits) -> Followed:
    method: Any = found._method
    steps = [
        replace(step, id=f"stage {n} / {step.id}", title=joined(tr("Stage {n}", n=n), step.title, by=" / "))
        for n, part in enumerate(parts, 1)
        for step in part.steps
    ]
    if len(parts) < len(found.states) - 1 and not method.stop(end, limits):
        early = Outcome(
            Verdict.WRONG,
            tr("The table ends before the method should have stopped."),
            steps[-1].outcome.where,
        )
        steps.append(
            Step("stop", tr("Stopping"), early, len(parts[-1].steps) * (len(found.states) - 1 - len(parts)))
        )
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    return Followed(steps, notes, lambda marked: (t for part in parts for t in part.tables(marked)), [end])
