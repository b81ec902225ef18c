"""The task sheet, the reference report and the feedback of a convergence task."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from grader.checks.convergence.claims import COLUMNS, claims_of
from grader.checks.convergence.rows import sign_of_values
from grader.checks.convergence.variations import SUPPORTED
from grader.exhibits import Curve, Datum, Exhibit, Group, Heading, Math, Paragraph, Plot, Steps, Table
from grader.language import Text, joined, power_of_ten, span, tr, translated, verbatim
from grader.sheets.form import Section
from grader.sheets.labels import term
from grader.tasks.convergence.columns import Judged
from grader.tasks.convergence.judge import Part
from grader.tasks.convergence.model import Solved
from grader.tasks.convergence.rules import Setting
from grader.tasks.drawing import as_written, definition, dots, graph, lines_of, log_plot


def statement(setting: Setting) -> tuple[Exhibit, ...]:
    rules = setting.rules
    methods = joined(
        tr("Use: {known}.", known=in_sentence(rules.required)) if rules.required else None,
        tr("Choose {n} of: {known}.", n=rules.choose, known=in_sentence(rules.elective))
        if rules.choose
        else None,
    )
    steps = (
        tr(
            "Bracket every local extremum of f by the Box–Davies–Swann expansion. Choose x₀ and Δx so that "
            "the intervals are disjoint and at least {least} wide.",
            least=rules.min_width,
        ),
        joined(tr("Refine each extremum; for a maximum, minimise −f."), methods),
        tr(
            "For ε = {tolerances}, record the first iteration whose error estimate is at most ε, with its x "
            "and f(x). Estimate the error by |f′(x)|; for fminbnd, run once for each ε with TolX = ε.",
            tolerances=joined(*(tolerance_datum(t).value for t in rules.tolerances), by=", "),
        ),
        tr(
            "For each extremum, plot the methods' error estimates against the iteration on a logarithmic "
            "scale."
        ),
        tr("Compare how fast the methods converge."),
    )
    return definition(setting.f), Steps(steps)


def in_sentence(methods: Sequence[str]) -> tuple[Text, ...]:
    """Inside a sentence "Metoda Newtona" loses its capital, while "Newton" keeps it."""
    versions = (dict(term(method).versions) for method in methods)
    return tuple(
        translated({k: v if k == "en" else v[0].lower() + v[1:] for k, v in each.items()})
        for each in versions
    )


def tolerance_datum(value: float) -> Datum:
    exponent = round(math.log10(value))
    return Datum(power_of_ten(exponent) if math.isclose(value, 10.0**exponent) else value)


def _table(
    titles: Sequence[Text], tolerances: Sequence[float], cells: Sequence[Sequence[Sequence[Datum]]]
) -> Table:
    """The book's layout: ε down the side, and three columns under each method."""
    columns = (tr("iter."), term("x"), term("f"))
    rows = tuple(
        (tolerance_datum(t), *(d for method in cells for d in method[row]))
        for row, t in enumerate(tolerances)
    )
    return Table((Group(None, (term("tolerance"),)), *(Group(title, columns) for title in titles)), rows)


def _model_table(setting: Setting, solved: Solved, methods: Sequence[str]) -> Table:
    tolerances = setting.rules.tolerances
    cells = [
        [
            (Datum(r.iterations), Datum(r.x, ".7f"), Datum(setting.f(r.x), ".6f"))
            for r in solved.readings(m, tolerances)
        ]
        for m in methods
    ]
    return _table([term(method) for method in methods], tolerances, cells)


def solution(setting: Setting, model: Sequence[Solved]) -> Iterator[Exhibit]:
    f, rules = setting.f, setting.rules
    low, high = model[0].interval[0], model[-1].interval[1]
    margin = (high - low) / 50
    kinds = {
        kind: [s.extremum.x for s in model if s.extremum.kind == kind] for kind in ("minimum", "maximum")
    }
    marks = (dots(term(kind), f, xs, series) for series, (kind, xs) in enumerate(kinds.items(), 1) if xs)
    (x,) = f.variables
    yield Heading(tr("Where the extrema are"))
    yield Math(rf"f'({x}) = {f.derivative().latex},\qquad f''({x}) = {f.derivative().derivative().latex}")
    yield Plot(
        tr("The function, with the intervals found by expansion"),
        term("x"),
        term("f"),
        (graph(f, (low - margin, high + margin)), *marks),
        tuple(solved.interval for solved in model),
    )
    yield _choices_table(setting, model)
    starts = tr("Newton's method starts at the midpoint of each interval.")
    freedom = tr("These choices are one valid set. Any others that meet the rules earn the same marks.")
    yield Paragraph(joined(starts if "newton-1d" in rules.methods else None, freedom))
    for solved in model:
        yield Heading(joined(setting.name_of(solved.extremum)[1], span(*solved.interval), by=": "))
        yield _model_table(setting, solved, rules.methods)
        yield log_plot(
            tuple(
                Curve(term(m), solved.reruns.curve(solved.variation(m)), SUPPORTED.index(m))
                for m in rules.methods
            )
        )
    yield Heading(tr("Comparison"))
    yield from _comparison(setting, model)


def _choices_table(setting: Setting, model: Sequence[Solved]) -> Table:
    groups = (
        Group(None, (tr("extremum"), term("x"), term("f"))),
        Group(tr("expansion"), (verbatim("x₀"), term("step-size"), term("a"), term("b"))),
    )
    rows = tuple(
        (
            Datum(setting.name_of(s.extremum)[1]),
            Datum(s.extremum.x, ".8f"),
            Datum(setting.f(s.extremum.x), ".8f"),
            *map(Datum, (s.origin, s.step, *s.interval)),
        )
        for s in model
    )
    return Table(groups, rows)


def _comparison(setting: Setting, model: Sequence[Solved]) -> Iterator[Exhibit]:
    tolerances, methods = setting.rules.tolerances, setting.rules.methods
    readings = {m: [solved.readings(m, tolerances) for solved in model] for m in methods}
    totals = {m: sum(rows[-1].iterations for rows in readings[m]) for m in methods}
    gains = {m: totals[m] - sum(rows[0].iterations for rows in readings[m]) for m in methods}
    ranked = sorted(methods, key=totals.__getitem__)
    loose, tight = (tolerance_datum(t).value for t in (tolerances[0], tolerances[-1]))
    names = (setting.name_of(solved.extremum)[1] for solved in model)
    yield Table(
        (
            Group(None, (tr("method"),)),
            Group(tr("Iterations needed for ε = {tolerance}", tolerance=tight), (*names, tr("in all"))),
            Group(None, (tr("of them after {tolerance}", tolerance=loose),)),
        ),
        tuple(
            (
                Datum(term(m)),
                *(Datum(rows[-1].iterations) for rows in readings[m]),
                Datum(totals[m]),
                Datum(gains[m]),
            )
            for m in ranked
        ),
    )
    fewest, most = totals[ranked[0]], totals[ranked[-1]]
    yield Paragraph(
        tr(
            "Fastest, with {fewest} iterations in all: {fastest}. Slowest, with {most}: {slowest}. Least "
            "slowed by a tighter ε: {steadiest}.",
            fewest=fewest,
            fastest=in_sentence([m for m in ranked if totals[m] == fewest]),
            most=most,
            slowest=in_sentence([m for m in ranked if totals[m] == most]),
            steadiest=in_sentence([m for m in ranked if gains[m] == min(gains.values())]),
        )
    )
    yield Paragraph(
        tr(
            "On the logarithmic plots a straight line means linear convergence, and a line that bends "
            "downwards means faster. The counts are not equal work: Newton's method needs f′ and f″, "
            "Davidon's f and f′, the secant method f′ alone and fminbnd f alone. fminbnd's ε bounds the "
            "error in x, not the slope."
        )
    )


def feedback(setting: Setting, section: Section, parts: Sequence[Part]) -> Iterator[Exhibit]:
    yield definition(setting.f)
    for part in parts:
        if part.choices is None:
            continue
        marked = {address for outcome in part.outcomes for address in outcome.marked}
        judged = [column for column in part.columns if isinstance(column, Judged)]
        yield Heading(setting.name_of(part.extremum)[1])
        yield lines_of(section.fields, part.choices.block.fields, marked)
        if judged:
            yield _own_table(setting, judged, marked)
        yield from _corrections(setting, [j for j in judged if j.outcome.verdict.is_fault])
        if curves := tuple(curve for column in judged for curve in _curves(column)):
            caption = tr(
                "{name}: a marker is a row's ε at your iteration. A right row lies on or above its method's "
                "true error.",
                name=setting.name_of(part.extremum)[1],
            )
            yield log_plot(curves, caption)


def _own_table(setting: Setting, judged: Sequence[Judged], marked: Collection[str]) -> Table:
    tolerances = setting.rules.tolerances
    cells = [
        [
            [as_written(c.cells.get(name), marked) for name in COLUMNS]
            for c in claims_of(j.series, tolerances, setting.precision)
        ]
        for j in judged
    ]
    return _table([term(j.method or "method") for j in judged], tolerances, cells)


def _corrections(setting: Setting, faulty: Sequence[Judged]) -> Iterator[Table]:
    def rows(j: Judged) -> Iterator[tuple[Datum, ...]]:
        assert j.reruns and j.variation
        sign = sign_of_values(j.reruns.case, j.claims)
        for claim in j.claims:
            r = j.reruns.reading(j.variation, claim.tolerance)
            yield (
                (Datum(r.iterations), Datum(r.x, ".7f"), Datum(sign * setting.f(r.x), ".6f"))
                if r
                else (Datum("—"),) * 3
            )

    if known := [
        j for j in faulty if j.reruns and j.variation and j.reruns.reading(j.variation, j.claims[0].tolerance)
    ]:
        table = _table(
            [term(j.method or "method") for j in known],
            setting.rules.tolerances,
            [list(rows(j)) for j in known],
        )
        yield replace(table, caption=tr("What follows from your choices"), reveals=True)


def _curves(judged: Judged) -> Iterator[Curve]:
    if judged.method not in SUPPORTED:
        return
    series, name = SUPPORTED.index(judged.method), term(judged.method)
    if judged.reruns and judged.variation and (errors := judged.reruns.curve(judged.variation)):
        yield Curve(tr("{method}: rerun", method=name), errors, series, markers=False, reveals=True)
    if points := tuple((claim.count, claim.tolerance) for claim in judged.claims if claim.count is not None):
        yield Curve(name, points, series, line=False)
