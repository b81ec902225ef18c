"""Choose the variation, or else the weaker standard, that explains a table of iterates, and mark its rows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from grader.checks.iterates.course import Course
from grader.checks.iterates.search import SCORED_ROWS, Candidate, Search
from grader.checks.iterates.standards import Standard, anywhere, standard_for, undecided
from grader.checks.iterates.walk import PLAIN, Alignment, Points, Walk
from grader.checks.tables.columns import BY_PROGRAM, Column, Reading, columns_of, coordinates, read_columns
from grader.checks.tables.marks import (
    Marks,
    Miss,
    by_row,
    miscomputed,
    names_of,
    no_points,
    right_row,
    stopping,
    wrong,
)
from grader.checks.tables.variations import Settings, alternatives, choices, named
from grader.findings import Finding, Outcome, Verdict
from grader.language import tr
from grader.sheets.blocks import Block
from grader.sheets.labels import term
from reference.descent.base import Descent, GradientMethod
from reference.methods import kind_of
from reference.problem import Problem
from reference.trace import Iterative, Limits
from reference.vector import Vector, largest

# The stopping tests in use differ by up to this many rows on one run.
SPARE_ROWS = 4
SLIGHT = 0.02  # of the table's longest move: what an inner search that stops early may be off by
LAGS = (0, 1, -1)


def check_iterates(
    table: Block, name: str, problem: Problem, pinned: Settings, limits: Limits, mistake: str
) -> Marks:
    """`mistake` is the id to give where the table is another method's."""
    method, columns = kind_of(name)(**pinned), columns_of(table)
    assert isinstance(method, Iterative)
    course = Course(method, problem, limits)
    known = [course.after(course.start, "steps", hops).x.tolist() for hops in range(8)]
    points = Points(coordinates(columns, problem, known))
    if not points.columns:
        values = [c for c in columns if c.is_f or (c.numbers[0] and c.numbers[0].fits(problem.f(*known[0])))]
        points = Points(values[:1], is_f=True)
    if not points.columns:
        return no_points(table)
    search = Search(name, problem, pinned, limits, points, [c for c in columns if c not in points.columns])
    marks = _explained(table, search, mistake)
    first = points.rows[0][0]
    if marks.doubts and not (problem.start or points.is_f or np.isnan(first).any()):
        own = replace(
            search, problem=replace(problem, start=first.tolist())
        )  # the start was left to the student
        marks = min(
            marks, _explained(table, own, mistake) if own.tried({}) else marks, key=lambda m: m.doubts
        )
    return marks


def _explained(table: Block, search: Search, mistake: str) -> Marks:
    found = search.best()
    walk = Walk(found.course, search.points, found.alignment, by_hand=0)
    if walk.misses or (quick := _read(search, walk)).misses or quick.unchecked:
        walk = Walk(found.course, search.points, found.alignment)
    if len(walk.misses) > 1 and (plain := search.tried({})):
        # After a slip in the first rows, their scores say little.
        options = [found, *(replace(plain, alignment=a) for a in search.alignments())]
        found = min(options, key=lambda option: len(_head(search, option).misses))
        walk = Walk(found.course, search.points, found.alignment)
    other = search.other_method() if len(walk.misses) > 1 else None
    sure = min(walk.misses, default=len(table.rows))
    if walk.misses and not other and (weaker := _weaker(search, found, walk)):
        found, walk = weaker
    reading = _read(search, walk)
    for error in choices(search.name, "error") if not isinstance(walk.course.method, GradientMethod) else ():
        if (
            reading.unchecked
            and "error" not in search.pinned
            and (again := search.tried({**found.settings, "error": error}))
        ):
            retried = replace(walk, course=again.course)
            if len(_read(search, retried).unchecked) < len(reading.unchecked):
                found, walk, reading = again, retried, _read(search, retried)
    if gradients := dict(_wrong_gradients(search, walk, reading)):
        walk = replace(walk, gradients=gradients)
        reading = _read(search, walk)
    outcomes = [_outcome(walk, reading, row, sure) for row in range(len(table.rows))]
    if other:
        message = tr("These are the points of another method: {method}.", method=term(other))
        outcomes = [
            replace(o, message=message, mistake=mistake) if o.verdict.is_fault else o for o in outcomes
        ]
    notes = [reading.note([] if search.points.is_f else search.points.columns, search.problem)]
    notes += named(search.name, found.settings) + ([walk.standard.note] if walk.standard else [])
    if max(found.alignment.hops) > 1:
        notes.append(tr("The numbering skips some iterations; only the rows shown were checked."))
    last = [*walk.places[-2:], walk.course.after(walk.places[-1], "steps")]
    return Marks(
        [*by_row(outcomes), *_ending(table, walk, search.limits), *reading.unchecked],
        [table],
        notes,
        [place.state.x.tolist() for place in last],
        2 * largest(search.points.rows[-1][1]),
        walk.steps,
    )


def _head(search: Search, found: Candidate, standard: Standard | None = None) -> Walk:
    return Walk(
        found.course,
        search.points,
        replace(found.alignment, hops=found.alignment.hops[:SCORED_ROWS]),
        standard,
    )


def _weaker(search: Search, found: Candidate, strict: Walk) -> tuple[Candidate, Walk] | None:
    """The walk under a weaker standard, unless the variation found explains too much to be chance."""
    method, faults = found.course.method, len(strict.misses)
    standard = standard_for(search.name, method, search.pinned)
    agreeing = sum(
        row not in strict.misses and strict.is_plain_move(row) for row in range(len(strict.places))
    )
    gaps = [
        largest(np.nan_to_num(x - search.points.rows[row][0], nan=np.inf))
        for row, (x, _) in strict.misses.items()
    ]
    has_search = hasattr(method, "line_search") or hasattr(method, "inner")
    is_slight = has_search and max(gaps) <= SLIGHT * max(strict.moves)
    is_typo = faults == 1 and gaps[0] > PLAIN * largest(search.points.rows[min(strict.misses)][1])
    is_typo &= min(strict.misses) + 1 < len(strict.places)  # an inner search stalls in the last row first
    is_established = agreeing >= 2 * faults - 1 and (is_typo or not is_slight)
    if standard is None or (is_established and (search.points.is_f or not standard.decides)):
        return None
    if search.points.is_f or max(found.alignment.hops) > 1:  # no single step is there to see
        return None if is_established else (found, replace(strict, standard=anywhere()))
    is_precise = largest(search.points.rows[-1][1]) <= BY_PROGRAM and agreeing > 2
    if getattr(method, "line_search", None) == "exact" and faults == 1 and is_precise and not is_slight:
        return None  # the other rows show that the steps were meant to be exact
    x, digits = search.points.rows[0]
    has_start = 0 not in strict.misses and not found.alignment.hops[0]
    has_start |= bool((np.abs(found.course.start.x - x) <= digits).all())
    alignment = Alignment("steps", [int(not has_start), *[1] * (len(strict.places) - 1)])
    changes = (
        alternatives(search.name, search.pinned, search.guesses()) if isinstance(method, Descent) else ()
    )
    tried = (search.tried(s) for s in ({}, *({key: v} for key, v in changes if key != "line_search")))
    options = [replace(option, alignment=alignment) for option in tried if option]
    best = min(options, key=lambda option: len(_head(search, option, standard).misses))
    walk = Walk(best.course, search.points, alignment, standard)
    is_rough = hasattr(method, "rho") and len(walk.misses) > (len(walk.places) > 2)  # stages solved roughly
    if not is_established and (is_rough or (walk.misses and found.alignment.view == "trials")):
        walk = replace(walk, standard=anywhere())
    elif isinstance(method, Descent) and _has_fixed_step(walk):
        walk = replace(walk, standard=replace(standard, note=undecided(), decides=False))
    return (best, walk) if len(walk.misses) < faults else None


def _has_fixed_step(walk: Walk) -> bool:
    """No line search at all, or one that happens to halve alike every time."""
    steps = [place.state.step or 0.0 for row, place in enumerate(walk.places) if walk.is_plain_move(row)]
    return len(steps) > 2 and bool(np.allclose(steps[:3], steps[0], rtol=SLIGHT, atol=0))


def _read(search: Search, walk: Walk) -> Reading:
    reading = read_columns(search.others, walk.sights, LAGS)
    if walk.standard and not walk.standard.decides:  # only what the points themselves settle can be wrong
        return replace(read_columns([c for c in search.others if c.is_f], walk.sights, LAGS), unchecked=[])
    return reading


def _wrong_gradients(search: Search, walk: Walk, reading: Reading) -> Iterator[tuple[int, Vector]]:
    """The gradients as written in the rows where a slip in one may have misled the next step."""
    by_role = {role: column for column, role in reading.roles.items()}
    found = [by_role.get((f"g{i + 1}", 0)) for i in range(len(search.points.columns))]
    columns: Sequence[Column] = [column for column in found if column]
    for row in reading.misses if all(found) and isinstance(walk.course.method, GradientMethod) else ():
        values = [number.value for column in columns if (number := column.numbers[row])]
        if row + 1 in walk.misses and len(values) == len(columns):
            yield row, walk.course.f.sign * np.array(values)


def _outcome(walk: Walk, reading: Reading, row: int, sure: int) -> Outcome:
    columns, computed = walk.points.columns, reading.misses.get(row, [])
    if row in walk.misses:
        x, off = walk.misses[row]
        misses = [
            Miss(columns[i].cells[row], None if walk.standard else float(x[i]), columns[i].name) for i in off
        ]
        message = tr("Not what the step before gives: {columns}.", columns=names_of(misses))
        if not row and not walk.alignment.hops[0]:
            message = tr(
                "Not what the problem's interval or start gives: {columns}.", columns=names_of(misses)
            )
        elif walk.standard:
            message = tr(
                "The method cannot get here from the row before: f rises, or the direction is not its own."
            )
        return wrong(message, [*misses, *computed])
    is_open = walk.standard is not None and not walk.standard.decides and row >= sure
    if computed:
        disagree = tr("These do not agree with the row's point: {columns}.", columns=names_of(computed))
        return wrong(disagree, computed) if is_open else miscomputed(computed)
    if is_open:
        message = tr("This step depends on settings that are not known; give them with --set.")
        return Outcome(Verdict.REVIEW, message, columns[0].cells[row].address)
    return right_row(columns[0].cells[row], follows=row in walk.following)


def _ending(table: Block, walk: Walk, limits: Limits) -> Iterator[Finding]:
    """A table may stop by any of the usual tests, and must soon after all of them are met."""
    if limits == Limits():
        return
    course, last = walk.course, walk.places[-1]
    usual = ["error", *(["‖∇f‖", "max|∇f|"] if isinstance(course.method, GradientMethod) else [])]
    met = []
    for row in range(len(walk.places)) if limits.tolerance else ():
        sight = walk.sights[row][0]
        # A step that fails leaves the point where it was, which is no sign of the end.
        names = usual + (["‖Δx‖", "max|Δx|", "|Δf|"] if sight.get("‖Δx‖", (0,))[0] else [])
        met.append([sight[name][0] - sight[name][1] <= limits.accuracy for name in names if name in sight])
    onward = course.after(last, "steps")
    # Some tables count the start as an iteration, and some test the next step before they write it.
    is_done = onward.is_over or any(map(any, met)) or last.k + 1 >= (limits.iterations or np.inf)
    is_done |= bool(limits.tolerance and course.method.stop(onward.state, limits))
    stops = [
        p.k
        for p, tests in zip(walk.places, met, strict=False)
        if all(tests) and course.method.stop(p.state, limits)
    ]
    is_late = last.k > min(
        [np.inf if limits.iterations is None else limits.iterations, *(k + SPARE_ROWS for k in stops)]
    )
    yield stopping(
        table, is_early=not is_done, is_late=is_late, is_sure=not walk.standard or walk.standard.decides
    )
