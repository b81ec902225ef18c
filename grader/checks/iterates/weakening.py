"""Decide whether a table that no variation explains is held to a weaker standard."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from grader.checks.iterates.search import FIRST_ROWS, Candidate, Search
from grader.checks.iterates.standards import any_valley, anywhere, downhill, rises, standard_for, undecided
from grader.checks.iterates.walk import PLAIN, Alignment, Walk
from grader.checks.tables.columns import BY_PROGRAM
from grader.checks.tables.variations import alternatives, choices
from reference.descent.base import Descent
from reference.descent.conjugate import Conjugate
from reference.descent.gradient import StepSplitting
from reference.descent.newton import LevenbergMarquardt
from reference.descent.quasi_newton import VariableMetric
from reference.direct.sweeps import GaussSeidel
from reference.methods import FAMILY_OF
from reference.vector import largest

SLIGHT = 0.02  # of the table's longest move: what an inner search that stops early may be off by
ASKEW = 0.05  # of a move
BLURRED = 100  # tolerances


def weaker(search: Search, found: Candidate, strict: Walk) -> tuple[Candidate, Walk] | None:
    return _in_other_valleys(search, found, strict) or _with_free_parameters(search, found, strict)


def _in_other_valleys(search: Search, found: Candidate, strict: Walk) -> tuple[Candidate, Walk] | None:
    """A line may have several minima, and an accurate search ends in any of them."""
    is_exact = search.pinned.get("line_search", "exact") in ("exact", "brent")
    if not (isinstance(found.course.method, Descent) and is_exact) or search.points.is_f:
        return None
    if found.alignment.skips or search.misses_at_head(found, any_valley(), FIRST_ROWS):
        return None
    walk = Walk(found.course, search.points, found.alignment, any_valley())
    # After another valley no whole run fits, so the search cannot have told whether the program restarts.
    may_differ = walk.misses and isinstance(found.course.method, Conjugate) and "restart" not in search.pinned
    if may_differ and (never := search.tried({**found.settings, "restart": 0})):
        found = replace(never, alignment=found.alignment)
        walk = Walk(found.course, search.points, found.alignment, any_valley())
    if walk.misses and "line_search" in search.pinned and _parts_in_a_valley(walk, strict):
        return found, replace(walk, standard=anywhere())
    return None if walk.misses else (found, walk)


def _parts_in_a_valley(walk: Walk, strict: Walk) -> bool:
    """After another valley, a direction can be worked out only from the table's rounded moves."""
    rows, has_memory = walk.points.rows, isinstance(walk.course.method, VariableMetric | Conjugate)
    falls = not any(rises(walk.course, a, *row) for (a, _), row in pairwise(rows))
    return has_memory and falls and min(strict.misses) < min(walk.misses)


def _with_free_parameters(search: Search, found: Candidate, strict: Walk) -> tuple[Candidate, Walk] | None:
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
    is_established &= not _may_be_variation(search, strict)
    if standard is None or (is_established and (search.points.is_f or not standard.decides)):
        return None
    if search.points.is_f or found.alignment.skips:  # no single step is there to see
        return None if is_established else (found, replace(strict, standard=anywhere()))
    is_precise = largest(search.points.rows[-1][1]) <= BY_PROGRAM and agreeing > 2
    if faults == 1 and is_precise and not is_slight and _shows_its_steps(strict):
        return None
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
    if isinstance(method, LevenbergMarquardt) and agreeing > 1 and _only_descends(strict):
        standard = downhill()  # the rows that agree show that the damping is λI, whatever rule sets λ
    has_stages = hasattr(method, "rho")
    if has_stages and not is_established and search.misses_at_head(best, standard) > 1:
        standard = anywhere()  # which spares solving the later stages
    walk = Walk(best.course, search.points, alignment, standard)
    is_rough = has_stages and len(walk.misses) > (len(walk.places) > 2)  # stages solved roughly
    if (
        not is_established and (is_rough or (walk.misses and found.alignment.view == "trials"))
    ) or has_lost_memory(walk):
        walk = replace(walk, standard=anywhere())
    elif isinstance(method, Descent) and not is_slight and _has_fixed_step(walk):
        walk = replace(walk, standard=replace(standard, note=undecided(), decides=False))
    return (best, walk) if len(walk.misses) < faults else None


def _shows_its_steps(strict: Walk) -> bool:
    """Whether the rows that agree leave a step no other length.

    An accurate search may stall, but not on a parabola. Steps that may climb come of no search at all.
    """
    rule, rows = getattr(strict.course.method, "line_search", None), strict.points.rows
    if rule == "exact":
        return strict.course.problem.f.degree <= 2
    agreeing = (row for row in range(1, len(strict.places)) if row not in strict.misses)
    return rule == "none" and any(rises(strict.course, rows[row - 1][0], *rows[row]) for row in agreeing)


def _may_be_variation(search: Search, strict: Walk) -> bool:
    """Whether the rows that are off may come of a rule that is not known here, rather than of a slip."""
    method, points = strict.course.method, search.points
    if points.is_f:
        return False
    if 0 in strict.misses and not strict.alignment.hops[0]:
        # A first row that is numbered 0 may still be the end of the first step.
        return len(strict.misses) == 1 and _is_own_first_step(search, strict)
    if isinstance(method, StepSplitting | LevenbergMarquardt) and not strict.alignment.skips:
        is_open = standard_for(search.name, method, search.pinned) is not None
        steps = replace(strict.alignment, view="steps")
        return is_open and not Walk(strict.course, points, steps, downhill()).misses
    if 0 in strict.misses:
        return False
    # The books differ on ties and on directions with no move, and a table does not show those.
    has_memory = FAMILY_OF[search.name] == "direct" and not isinstance(method, GaussSeidel)
    return has_memory and all(_is_own_descent(search, strict, row) for row in strict.misses)


def _is_own_first_step(search: Search, strict: Walk) -> bool:
    standard = standard_for(search.name, strict.course.method, search.pinned)
    first = Walk(strict.course, search.points, Alignment("steps", [1]), standard)
    return bool(standard and standard.decides and not first.misses)


def _is_own_descent(search: Search, strict: Walk, row: int) -> bool:
    """Whether f has not risen, and the row shows f at its own point and not at the one that was due."""
    f, (x, digits), due = strict.course.f, search.points.rows[row], strict.misses[row][0]
    if np.isnan(x).any() or rises(strict.course, search.points.rows[row - 1][0], x, digits):
        return False
    slack = float(np.abs(f.gradient(x)) @ digits)
    return any(
        number.fits(sign * f(x), slack) and not (number.fits(sign * f(due)) and strict.is_lone_miss(row))
        for column in search.others
        if (number := column.numbers[row])
        for sign in (1, f.sign)
    )


def _only_descends(walk: Walk) -> bool:
    """So that no row stands for a rejected trial."""
    rows = walk.points.rows
    return all(walk.moves[1:]) and not any(rises(walk.course, a, *row) for (a, _), row in pairwise(rows))


def has_lost_memory(walk: Walk) -> bool:
    """What is learnt from a move of a few digits gives the later directions only roughly."""
    if not (isinstance(walk.course.method, VariableMetric | Conjugate) and walk.misses):
        return False
    rows = walk.points.rows
    is_blurred = any(walk.moves[row] < BLURRED * largest(rows[row][1]) for row in range(1, min(walk.misses)))
    # After a search that stopped short, the direction hangs on all the earlier moves and their rounding.
    gaps = (largest(x - rows[row][0]) / (walk.moves[row] or 1) for row, (x, _) in walk.misses.items())
    is_blurred |= len(walk.misses) == 1 and min(walk.misses) >= FIRST_ROWS and max(gaps) <= ASKEW
    return is_blurred and not any(rises(walk.course, rows[row - 1][0], *rows[row]) for row in walk.misses)


def _has_fixed_step(walk: Walk) -> bool:
    """No line search at all, or one that happens to halve alike every time."""
    steps = [place.state.step or 0.0 for row, place in enumerate(walk.places) if walk.is_plain_move(row)]
    return len(steps) > 2 and bool(np.allclose(steps[:3], steps[0], rtol=SLIGHT, atol=0))
