"""Choose the variation, or else the weaker standard, that explains a table of iterates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from grader.checks.iterates.course import Course
from grader.checks.iterates.explanation import Explanation, read
from grader.checks.iterates.search import Candidate, Search
from grader.checks.iterates.standards import anywhere, standard_for, undecided
from grader.checks.iterates.walk import PLAIN, Alignment, Points, Walk
from grader.checks.tables.columns import BY_PROGRAM, Column, Reading, coordinates
from grader.checks.tables.variations import Settings, alternatives, choices
from grader.sheets.blocks import Block
from reference.descent.base import Descent, GradientMethod
from reference.methods import kind_of
from reference.problem import Problem
from reference.trace import Iterative, Limits
from reference.vector import Vector, largest

SLIGHT = 0.02  # of the table's longest move: what an inner search that stops early may be off by


def explain(
    table: Block, columns: Sequence[Column], name: str, problem: Problem, pinned: Settings, limits: Limits
) -> Explanation | None:
    """None where no column shows the points."""
    method = kind_of(name)(**pinned)
    assert isinstance(method, Iterative)
    course = Course(method, problem, limits)
    known = [course.after(course.start, "steps", hops).x.tolist() for hops in range(8)]
    points = Points(coordinates(columns, problem, known))
    if not points.columns:
        values = [c for c in columns if c.is_f or (c.numbers[0] and c.numbers[0].fits(problem.f(*known[0])))]
        points = Points(values[:1], is_f=True)
    if not points.columns:
        return None
    search = Search(name, problem, pinned, limits, points, [c for c in columns if c not in points.columns])
    found = _explained(table, search)
    first = points.rows[0][0]
    if found.marks.doubts and not (problem.start or points.is_f or np.isnan(first).any()):
        own = replace(search, problem=replace(problem, start=first.tolist()))  # it was left to the student
        found = min(found, _explained(table, own) if own.tried({}) else found, key=lambda e: e.marks.doubts)
    return found


def _explained(table: Block, search: Search) -> Explanation:
    found = search.best()
    walk = Walk(found.course, search.points, found.alignment, by_hand=0)
    if walk.misses or (quick := read(search, walk)).misses or quick.unchecked:
        walk = Walk(found.course, search.points, found.alignment)
    if len(walk.misses) > 1 and (plain := search.tried({})):
        # After a slip in the first rows, their scores say little.
        options = [found, *(replace(plain, alignment=a) for a in search.alignments())]
        found = min(options, key=lambda option: search.misses_at_head(option))
        walk = Walk(found.course, search.points, found.alignment)
    other = search.other_method() if len(walk.misses) > 1 else None
    sure = min(walk.misses, default=len(table.rows))
    if walk.misses and not other and (weaker := _weaker(search, found, walk)):
        found, walk = weaker
    reading = read(search, walk)
    for error in choices(search.name, "error") if not isinstance(walk.course.method, GradientMethod) else ():
        if (
            reading.unchecked
            and "error" not in search.pinned
            and (again := search.tried({**found.settings, "error": error}))
        ):
            retried = replace(walk, course=again.course)
            if len(read(search, retried).unchecked) < len(reading.unchecked):
                found, walk, reading = again, retried, read(search, retried)
    if gradients := dict(_wrong_gradients(search, walk, reading)):
        walk = replace(walk, gradients=gradients)
        reading = read(search, walk)
    return Explanation(table, search, found.settings, walk, reading, sure, other)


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
    # Three moves replace a whole simplex, so the later rows would follow from any first one.
    is_established &= not (faults > 1 and choices(search.name, "simplex") and "simplex" not in search.pinned)
    if standard is None or (is_established and (search.points.is_f or not standard.decides)):
        return None
    if search.points.is_f or found.alignment.skips:  # no single step is there to see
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
    best = options[0]
    if options[1:]:
        best = min(options, key=lambda option: search.misses_at_head(option, standard))
    has_stages = hasattr(method, "rho")
    if has_stages and not is_established and search.misses_at_head(best, standard) > 1:
        standard = anywhere()  # which spares solving the later stages
    walk = Walk(best.course, search.points, alignment, standard)
    is_rough = has_stages and len(walk.misses) > (len(walk.places) > 2)  # stages solved roughly
    if not is_established and (is_rough or (walk.misses and found.alignment.view == "trials")):
        walk = replace(walk, standard=anywhere())
    elif isinstance(method, Descent) and not is_slight and _has_fixed_step(walk):
        walk = replace(walk, standard=replace(standard, note=undecided(), decides=False))
    return (best, walk) if len(walk.misses) < faults else None


def _has_fixed_step(walk: Walk) -> bool:
    """No line search at all, or one that happens to halve alike every time."""
    steps = [place.state.step or 0.0 for row, place in enumerate(walk.places) if walk.is_plain_move(row)]
    return len(steps) > 2 and bool(np.allclose(steps[:3], steps[0], rtol=SLIGHT, atol=0))


def _wrong_gradients(search: Search, walk: Walk, reading: Reading) -> Iterator[tuple[int, Vector]]:
    """The gradients as written in the rows where a slip in one may have misled the next step."""
    by_role = {role: column for column, role in reading.roles.items()}
    found = [by_role.get((f"g{i + 1}", 0)) for i in range(len(search.points.columns))]
    columns: Sequence[Column] = [column for column in found if column]
    for row in reading.misses if all(found) and isinstance(walk.course.method, GradientMethod) else ():
        values = [number.value for column in columns if (number := column.numbers[row])]
        if row + 1 in walk.misses and len(values) == len(columns):
            yield row, walk.course.f.sign * np.array(values)
