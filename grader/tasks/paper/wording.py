"""The words and data with which a step-by-step problem is set."""

from collections.abc import Iterator, Sequence
from typing import Any

from grader.exhibits import Datum, Exhibit, Facts
from grader.language import Text, joined, span, tr, verbatim
from grader.sheets.labels import term
from grader.tasks.paper.given import Given
from grader.tasks.paper.values import told
from reference.descent.base import GradientMethod
from reference.integer.branching import Tree
from reference.integer.gomory import Relaxation
from reference.result import Run
from reference.trace import Limits

_NAMES = {
    "gap": tr("Gap between two probes, ε"),
    "stages": tr("Evaluations in each stage"),
    "exploration": tr("Evaluations spent on exploring, N₀"),
    "step-size": tr("Step α"),
    "shrink": tr("Factor of the step, β"),
    "f-tolerance": tr("Bound on the relative change of f"),
    "line-step": tr("Step α"),
    "line-points": tr("Points of the line search"),
}
# What a student has to know of a pinned setting. None where it is the method as everyone knows it.
_RULES: dict[tuple[str, object], Text | None] = {
    ("answer", "best"): tr("The estimate x* is the best point at which f was evaluated."),
    ("answer", "midpoint"): tr("The estimate x* is the middle of the final interval."),
    ("normalise", True): tr("Move along the direction scaled to length 1."),
    ("line-search", "exact"): tr("Find each step exactly."),
    ("line-search", "none"): tr("Take full steps."),
    ("line-search", "grid"): tr(
        "The points of the line search part the move −α∇f evenly. Go from each to the next while f keeps "
        "falling."
    ),
    ("gap-in", "every-step"): tr("The gap enters the probes of every iteration."),
    ("source", "largest-fraction"): tr(
        "Take the cut from a constraint's row whose right side has the largest fractional part."
    ),
    ("prune", "no-better"): tr(
        "List the subproblems in the order in which you solve them, and do not split one that cannot beat "
        "the best whole solution so far."
    ),
    ("entering", "most-negative"): tr("The column that improves f fastest enters."),
    **dict.fromkeys(
        [("probes", "close"), ("cut-at", "probe"), ("safeguard", False), ("curvature", "current")]
    ),
}


def data(given: Given, run: Run[Any]) -> Iterator[Exhibit]:
    lines: list[tuple[Text, Any]] = [
        (term("interval"), given.interval and span(*given.interval)),
        (term("start-point"), given.start and told(given.start)),
        (tr("Evaluations of f, N"), given.evaluations),
    ]
    for name, value in _pinned(given):
        if (name, value) not in _RULES and name != "convention":
            shown = term("yes" if value else "no") if isinstance(value, bool) else value
            lines.append((_NAMES.get(name, verbatim(name)), shown))
    if given.gives_lp_solution:
        lines.append(
            (tr("Solution of the linear programme at the start"), told(run.states[1].target.tolist()))
        )
    if isinstance(run.states[0], Tree | Relaxation) and "integers" not in given.settings:
        lines.append((tr("Whole numbers"), tr("all variables")))
    if facts := tuple((name, (Datum(verbatim(value)),)) for name, value in lines if value is not None):
        yield Facts(facts)


def demand(given: Given, run: Run[Any], limits: Limits, asks: Sequence[str]) -> Text:
    names = {"interval": tr("the final interval"), "x": tr("the point x*"), "f": tr("the value f*")}
    optional = tr(
        "A right answer earns all the points; with a wrong one, a table of the steps earns its share."
    )
    trials = tr(
        "Try the steps 1, β, β², … towards the solution of the linear programme, and take the first feasible "
        "point that is better."
    )
    return joined(
        trials if hasattr(run.states[0], "target") else None,
        *map(_RULES.get, _pinned(given)),
        None if given.evaluations or given.iterations is None else _count(run, given.iterations),
        limits.tolerance and _stop(run, limits.tolerance),
        tr("Show every step.") if given.working == "required" else None,
        tr("Give: {known}.", known=tuple(names[key] for key in asks)) if asks else None,
        optional if given.working == "optional" else None,
    )


def _pinned(given: Given) -> Iterator[tuple[str, object]]:
    for key, value in given.settings.items():
        yield key.replace("_", "-"), tuple(value) if isinstance(value, list) else value


def _count(run: Run[Any], iterations: int) -> Text:
    if isinstance(run.states[0], Tree):
        return tr(
            "Solve the relaxation, as subproblem 0, and the next {n} subproblems of the tree. For each give "
            "its parent, the constraint added, x and f(x).",
            n=iterations,
        )
    return tr("Iterations to carry out: {n}.", n=iterations)


def _stop(run: Run[Any], tolerance: float) -> Text:
    error = getattr(run._method, "error", None)
    if isinstance(run._method, GradientMethod) and error == "gradient":
        return tr("Stop after the first step that leaves ‖∇f‖ at most {tolerance}.", tolerance=tolerance)
    if error == "relative":
        return tr(
            "Stop when the relative change of each coordinate is at most {tolerance}, and that of f is "
            "within its bound.",
            tolerance=tolerance,
        )
    if hasattr(run.states[0], "x1"):
        return tr("Stop when the interval's length is at most {tolerance}.", tolerance=tolerance)
    return tr("Stop when the method's error estimate is at most {tolerance}.", tolerance=tolerance)
