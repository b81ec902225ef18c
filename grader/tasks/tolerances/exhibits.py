"""ε-tables, error plots and paths for reports and feedback."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from grader.checks.tolerances.courses import Reading
from grader.exhibits import Curve, Datum, Exhibit, Group, Plane, Plot, Table
from grader.language import Text, joined, tr, verbatim
from grader.sheets.labels import term
from grader.tasks.convergence.exhibits import tolerance_datum
from grader.tasks.drawing import as_written, log_plot
from grader.tasks.runs.plane import ground
from grader.tasks.runs.tables import typeset
from grader.tasks.tolerances.tables import MODEL_ITERATIONS, PLOTTED_ERROR, JudgedTable
from reference.direct.sweeps import Sweeping
from reference.problem import Problem

DRAWN_STEPS = 300
PLOTTED_ITERATIONS = 60  # a longer run would squeeze the others, so it gets axes of its own


@dataclass(frozen=True)
class Shown:
    """A run of the model answer."""

    title: Text
    reading: Reading

    def count(self, tolerance: float) -> int | None:
        hit = self.reading.hit(tolerance, MODEL_ITERATIONS)
        return hit[1] if hit else None

    def end(self, tolerance: float) -> int:
        return self.count(tolerance) or min(len(self.reading.course.states) - 1, MODEL_ITERATIONS)


def unfinished(runs: Sequence[Shown], tolerance: float) -> Iterator[Text]:
    for title in dict.fromkeys(run.title for run in runs if not run.count(tolerance)):
        yield tr("{method} does not reach the last ε, so a dash is right there.", method=title)


def listed(tolerances: Sequence[float]) -> Text:
    return joined(*(tolerance_datum(t).value for t in tolerances), by=", ")


def _headings(columns: Sequence[str], variables: Sequence[str]) -> tuple[Text, ...]:
    names = (
        verbatim(typeset(c)) if c in variables else tr("iter.") if c == "iterations" else term(c)
        for c in columns
    )
    return term("tolerance"), *names


def model_table(shown: Shown, tolerances: Sequence[float], columns: Sequence[str]) -> Table:
    course, rows = shown.reading.course, []
    for tolerance in tolerances:
        cells = [Datum("—")] * len(columns)
        if k := shown.count(tolerance):
            at = course.states[k]
            values = [course.f(at.x), *([at.penalised] if "penalised" in columns else [])]
            is_small = all(0 < abs(value) < 1e-4 for value in values)
            cells = [
                Datum(k),
                *(Datum(x, ".6f") for x in at.x.tolist()),
                *(Datum(v, ".3e" if is_small else ".6f") for v in values),
            ]
        rows.append((tolerance_datum(tolerance), *cells))
    return Table((Group(None, _headings(columns, course.problem.f.variables)),), tuple(rows), shown.title)


def error_plots(runs: Sequence[Shown]) -> Iterator[Plot]:
    curves = [
        Curve(
            run.title, run.reading.course.curve(run.reading.measure, PLOTTED_ERROR, MODEL_ITERATIONS), series
        )
        for series, run in enumerate(runs)
    ]
    longest = max(len(curve.points) for curve in curves)
    short = [
        curve
        for curve in curves
        if len(curve.points) <= PLOTTED_ITERATIONS and 3 * len(curve.points) < longest
    ]
    short = short if longest > PLOTTED_ITERATIONS else []
    for group in ([curve for curve in curves if curve not in short], short):
        if any(curve.points for curve in group):
            yield log_plot(tuple(group))


def paths(problem: Problem, runs: Sequence[Shown], tolerance: float) -> Plane:
    def track(run: Shown) -> list[list[float]]:
        course = run.reading.course
        states, has_legs = (
            course.states[: min(run.end(tolerance), DRAWN_STEPS) + 1],
            isinstance(course.method, Sweeping),
        )
        return [leg.x.tolist() for at in states for leg in (*(at.leading_up() if has_legs else ()), at)]

    tracks = list(map(track, runs))
    ends = [run.reading.course.states[run.end(tolerance)].x.tolist() for run in runs]
    curves = (
        Curve(run.title, tuple((x[0], x[1]) for x in (*track, end)), series)
        for series, (run, track, end) in enumerate(zip(runs, tracks, ends, strict=True))
    )
    return ground(problem, tuple(curves), min(ends, key=lambda x: problem.f(*x)))


def comparison_table(starts: Mapping[Text, Sequence[Shown]], tolerances: Sequence[float]) -> Table:
    ends = dict.fromkeys((tolerances[0], tolerances[-1]))
    names = tuple(verbatim(tolerance_datum(t).value) for t in ends)
    titles = dict.fromkeys(run.title for runs in starts.values() for run in runs)

    def cells(runs: Sequence[Shown], title: Text) -> list[Datum]:
        own = next((run for run in runs if run.title == title), None)
        return [Datum((own.count(t) or "—") if own else None) for t in ends]

    rows = tuple(
        (Datum(title), *(d for runs in starts.values() for d in cells(runs, title))) for title in titles
    )
    return Table(
        (Group(None, (tr("method"),)), *(Group(start, names) for start in starts)),
        rows,
        tr("Iterations needed for each ε"),
    )


def ranking(runs: Sequence[Shown], tolerance: float) -> Text:
    counts = {run.title: count for run in runs if (count := run.count(tolerance))}
    failed = tuple(run.title for run in runs if run.title not in counts)
    fewest, most = min(counts.values(), default=0), max(counts.values(), default=0)
    fastest, slowest = (tuple(title for title, count in counts.items() if count == n) for n in (fewest, most))
    return joined(
        tr(
            "Fewest iterations, {fewest}: {fastest}. Most, {most}: {slowest}.",
            fewest=fewest,
            fastest=fastest,
            most=most,
            slowest=slowest,
        )
        if counts
        else None,
        tr(
            "For the instructor: these break down or do not reach the last ε in 1,000 iterations, so a dash "
            "is a right answer for them: {methods}.",
            methods=failed,
        )
        if failed
        else None,
    )


def own_table(
    judged: JudgedTable, columns: Sequence[str], variables: Sequence[str], marked: Collection[str]
) -> Table:
    rows = tuple(
        (tolerance_datum(c.tolerance), *(as_written(c.cells.get(name), marked, places=8) for name in columns))
        for c in judged.claims
    )
    return Table((Group(None, _headings(columns, variables)),), rows, judged.title)


def own_curves(tables: Sequence[JudgedTable]) -> Iterator[Exhibit]:
    curves = []
    for series, table in enumerate(tables):
        filled = [claim for claim in table.claims if claim.is_filled]
        if table.reading and filled:
            errors = table.reading.course.curve(
                table.reading.measure, table.claims[-1].tolerance, filled[-1].n + 10
            )
            curves.append(Curve(None, errors, series, markers=False, reveals=True))
        curves += (
            [Curve(table.title, tuple((c.n, c.tolerance) for c in filled), series, line=False)]
            if filled
            else []
        )
    if curves:
        yield log_plot(
            tuple(curves), tr("A marker is a row's ε at your iteration; a line is the error of a rerun.")
        )
