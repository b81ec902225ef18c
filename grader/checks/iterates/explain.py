"""Choose the variation, or else the weaker standard, that explains a table of iterates."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from grader.checks.digits import Written
from grader.checks.iterates.course import Course
from grader.checks.iterates.explanation import Explanation, read
from grader.checks.iterates.search import Search
from grader.checks.iterates.walk import Points, Walk
from grader.checks.iterates.weakening import weaker
from grader.checks.tables.columns import Column, Reading, coordinates
from grader.checks.tables.variations import Settings, choices
from grader.sheets.blocks import Block
from reference.descent.base import Descent, GradientMethod
from reference.direct.powell import Zangwill
from reference.methods import kind_of
from reference.problem import Problem
from reference.trace import Iterative, Limits
from reference.vector import Vector

WINDOWS = 3  # of neighbouring columns


def explain(
    table: Block,
    columns: Sequence[Column],
    name: str,
    problem: Problem,
    pinned: Settings,
    limits: Limits,
    result: Sequence[Written] = (),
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

    def searched(points: Points) -> Search:
        others = [column for column in columns if column not in points.columns]
        return Search(name, problem, pinned, limits, points, others, result=result)

    if not points.columns:
        return _by_trial(table, columns, len(problem.f.variables), searched)
    found = _explained(table, search := searched(points))
    if found.marks.doubts and isinstance(method, Zangwill) and limits.tolerance:
        found = min(found, _explained(table, replace(search, is_blunt=True)), key=lambda e: e.marks.doubts)
    if found.marks.doubts and not (found.doubtful and (found.walk.misses or found.walk.standard)):
        found = _best_twin(found)
    first = points.rows[0][0]
    if found.marks.doubts and not (problem.start or points.is_f or np.isnan(first).any()):
        own = replace(search, problem=replace(problem, start=first.tolist()))  # it was left to the student
        found = min(found, _explained(table, own) if own.tried({}) else found, key=lambda e: e.marks.doubts)
    return found


def _best_twin(found: Explanation) -> Explanation:
    for twin in _twins(found):
        if not twin.marks.doubts:
            return twin
        found = min(found, twin, key=lambda e: e.marks.doubts)
    return found


def _twins(found: Explanation) -> Iterator[Explanation]:
    """Other variations may give the same points, and differ only in the other columns or the end."""
    search = found.search
    for change in search.changes() if not search.is_dear else ():
        twin = search.tried({**found.settings, **change})
        if twin and min(twin.fits, default=0) == 1 and search.is_settled(twin):
            walk = Walk(twin.course, search.points, twin.alignment)
            yield Explanation(found.table, search, twin.settings, walk, read(search, walk), found.sure)


def _by_trial(
    table: Block, columns: Sequence[Column], n: int, searched: Callable[[Points], Search]
) -> Explanation | None:
    """With its own settings and no header, start or f, a table shows its points by obeying the method."""
    data = [column for column in columns if not column.is_count]
    for at in range(min(len(data) - n + 1, WINDOWS)):
        found = _explained(table, searched(Points(data[at : at + n])))
        is_sound = not any(outcome.verdict.is_fault for outcome in found.outcomes)
        if is_sound and (len(data) == n or not found.doubtful):
            return found
    return None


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
    # Under accurate line searches several descents go the same way, so a rival proves nothing then.
    is_open = walk.misses and (not other or isinstance(found.course.method, Descent))
    if is_open and (weakened := weaker(search, found, walk)) and (not other or _clears(weakened[1])):
        (found, walk), other = weakened, None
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


def _clears(walk: Walk) -> bool:
    return bool(walk.standard and walk.standard.decides and not walk.misses)


def _wrong_gradients(search: Search, walk: Walk, reading: Reading) -> Iterator[tuple[int, Vector]]:
    """The gradients as written in the rows where a slip in one may have misled the next step."""
    by_role = {role: column for column, role in reading.roles.items()}
    found = [by_role.get((f"g{i + 1}", 0)) for i in range(len(search.points.columns))]
    columns: Sequence[Column] = [column for column in found if column]
    for row in reading.misses if all(found) and isinstance(walk.course.method, GradientMethod) else ():
        values = [number.value for column in columns if (number := column.numbers[row])]
        if row + 1 in walk.misses and len(values) == len(columns):
            yield row, walk.course.f.sign * np.array(values)
