"""A run of any method as a table, a picture and a sentence."""

import math

from grader.exhibits import Curve, Datum, Exhibit, Group, Paragraph, Plot, Table
from grader.language import Text, joined, tr, verbatim
from grader.sheets.labels import term
from grader.tasks.drawing import definition, dots, graph
from reference.trace import Run, Stop

_SYMBOLS = {"k": "k", "x1": "x₁", "x2": "x₂", "f1": "f(x₁)", "f2": "f(x₂)", "c": "c"}


def stop_label(stop: Stop) -> Text:
    return {
        Stop.CONVERGED: tr("converged"),
        Stop.ITERATION_LIMIT: tr("iteration limit"),
        Stop.DIVERGED: tr("diverged"),
        Stop.SINGULAR: tr("singular: the next step is not defined"),
        Stop.UNBOUNDED: tr("unbounded"),
        Stop.CYCLING: tr("cycling"),
    }[stop]


def run_table(run: Run) -> Table:
    steps = run.steps
    names = [name for name in steps[0] if name != "stage" or steps[-1]["stage"] > 1]
    last = next((step["error"] for step in reversed(steps) if step["error"]), 1.0)
    decimals = min(max(6, 1 - math.floor(math.log10(last))), 10)
    words = {"initial": tr("initial"), "golden": tr("golden"), "parabolic": tr("parabolic")}

    def datum(name: str, value: float | str | None) -> Datum:
        if isinstance(value, str):
            return Datum(words[value])
        is_large = value is not None and abs(value) >= 1e7
        return Datum(value, ".3e" if name in ("error", "step") or is_large else f".{decimals}f")

    columns = tuple(verbatim(_SYMBOLS[name]) if name in _SYMBOLS else term(name) for name in names)
    return Table((Group(None, columns),), tuple(tuple(datum(n, step[n]) for n in names) for step in steps))


def error_plot(run: Run, label: Text) -> Plot:
    points = tuple((step["k"], step["error"]) for step in run.steps if step["error"])
    return log_plot((Curve(label, points),))


def log_plot(curves: tuple[Curve, ...], caption: Text | None = None) -> Plot:
    caption = caption or tr("The error estimate after each iteration")
    return Plot(caption, tr("iteration"), tr("error estimate"), curves, logarithmic=True)


def run_summary(run: Run) -> Text:
    result = tr(
        "x = {x}, f(x) = {f}. Iterations: {n}. Stop: {stop}.",
        x=run.x,
        f=run.f,
        n=len(run.states) - 1,
        stop=stop_label(run.stop),
    )
    return joined(result, _warning(run))


def _warning(run: Run) -> Text | None:
    """Interpolation and Newton's method have no safeguard, so they can settle on the wrong point."""
    problem, f = run.problem, run.problem.f
    given = (*(problem.interval or ()), *(problem.start or ()))
    undefined = [x for x in given if math.isnan(f(x) + f.derivative()(x))]
    if run.stop is Stop.SINGULAR and undefined:
        return tr("f or f′ has no value at x = {x}; move that end or start.", x=undefined[0])
    if abs(run.f) > 1e4 * (
        1 + max((abs(v) for s in run.states[:2] if math.isfinite(v := f(s.x))), default=math.inf)
    ):
        return tr("f seems to be unbounded near this point.")
    if run.stop is not Stop.CONVERGED or hasattr(run.states[-1], "best"):
        return None
    bend = f.derivative().derivative()(run.x) * (-1 if problem.maximize else 1)
    if bend < -1e-8 and abs(f.derivative()(run.x)) < 0.1:
        return tr("This point is an extremum of the opposite kind; try another start or interval.")
    if problem.interval and not problem.interval[0] <= run.x <= problem.interval[1]:
        return tr("This point lies outside the interval.")
    return None


def run_report(run: Run, label: Text) -> tuple[Exhibit, ...]:
    f, xs = run.problem.f, [state.x for state in run.states]
    low, high = min(*xs, *run.problem.interval or xs), max(*xs, *run.problem.interval or xs)
    margin = 0.0 if (low, high) == run.problem.interval else (high - low) / 10 or 1.0
    curves = (
        graph(f, (low - margin, high + margin)),
        dots(tr("iterates"), f, xs[:200], 1),
        dots(tr("result"), f, [run.x], 2),
    )
    errors = error_plot(run, label)
    return (
        definition(f, run.problem.interval),
        Paragraph(run_summary(run)),
        Plot(tr("The points tried"), term("x"), term("f"), curves),
        *([errors] if len(errors.curves[0].points) > 1 else []),
        run_table(run),
    )
