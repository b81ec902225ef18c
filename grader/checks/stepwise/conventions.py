"""The conventions that a table may follow. Parameters that it does not state are read off its numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby, pairwise, product
from typing import Any

from grader.checks.convergence.variations import OCTAVE_BRENT, USUAL_TOLX
from grader.checks.objectives import USUAL_DIFFERENCES, Differences
from grader.checks.remarks import remarks_on
from grader.checks.stepwise.columns import Numbers
from grader.language import Text, tr
from reference.errors import ProblemError
from reference.problem import Problem
from reference.univariate.base import Objective, ScalarMethod, scalar_method
from reference.univariate.fibonacci import MAX_EVALUATIONS, Fibonacci, fibonacci
from reference.univariate.golden import GoldenSection
from reference.univariate.interval import interval_of

Settings = dict[str, Any]
ROUNDED_RATIOS = (0.618, 0.62, 0.61803, 0.618034, 0.6180339, 0.61803399, 1 / 1.618)
SMALLEST_GAP = 1e-13
SMALL_GAPS = tuple(scale * 10.0**-power for power in range(3, 11) for scale in (2, 1))


@dataclass(frozen=True)
class Convention:
    method: ScalarMethod[Any]
    problem: Problem
    tolx: float | None = None
    differences: Differences | None = None
    objective: type[Objective] = Objective  # another only where a mistake is being tried
    tie: bool | None = None  # how the exact run compares equal values, if not as they happen to be rounded

    @property
    def is_usual(self) -> bool:
        """Finite differences, or a gap fitted to the table, could excuse a fault."""
        gap = getattr(self.method, "gap", None) or 0.0
        return not self.differences and gap == float(f"{gap:.1g}")

    def remarks(self, given: Problem) -> list[Text]:
        inferred = self.problem.start if self.problem.start != given.start else None
        remarks = (
            tr("start at {x}", x=inferred[0]) if inferred else None,
            *remarks_on(self.method),
            tr("one run with TolX = {tolx}", tolx=self.tolx) if self.tolx else None,
            self.differences.remark if self.differences else None,
        )
        return [remark for remark in remarks if remark]


def conventions(
    method_id: str,
    problem: Problem,
    pinned: Mapping[str, Any],
    table: Sequence[Numbers],
    rows: int,
    tolx: float | None,
) -> list[Convention]:
    """The book's convention first. `pinned` settings hold in all of them."""
    methods = []
    for settings in _settings(
        method_id, problem, [c for c in table if not (c.is_counter and c.heading)], rows
    ):
        try:
            methods.append(scalar_method(method_id, **(settings | dict(pinned))))
        except ProblemError:  # a number of the table was no candidate after all
            continue
    problems = [problem]
    if method_id == "newton-1d" and problem.start is None and problem.interval:
        a, b = problem.interval
        problems = [replace(problem, start=(x,)) for x in ((a + b) / 2, a, b)]
    found = [Convention(*pair) for pair in product(dict.fromkeys(methods), problems)]
    if method_id == "brent":
        return [
            replace(c, tolx=each)
            for each in ([tolx] if tolx else (*USUAL_TOLX, 1e-3, 1e-2, 1e-1, 1e-7, 1e-9))
            for c in found
        ]
    if method_id in ("newton-1d", "secant", "cubic-interpolation"):
        found += [replace(c, differences=d) for c in found[: len(problems)] for d in USUAL_DIFFERENCES]
    return found


def longer_plans(found: Convention, candidates: Sequence[Convention]) -> list[Convention]:
    """A gap fitted to few digits can pass a Fibonacci table as a shorter plan, which ends too soon."""
    if not isinstance(found.method, Fibonacci) or found.is_usual:
        return []
    longer = (found.method.evaluations or 0) + 1
    return [c for c in candidates if isinstance(c.method, Fibonacci) and c.method.evaluations == longer]


def _settings(method_id: str, problem: Problem, table: Sequence[Numbers], rows: int) -> Iterator[Settings]:
    if method_id in ("expansion", "box-davies-swann"):
        yield from _of_expansion(method_id, problem, table)
        return
    if method_id == "newton-1d":
        yield from ({}, {"curvature": "frozen"})
        return
    a, b = interval_of(problem)
    match method_id:
        case "golden-section":
            for ratio, probes in product(
                (GoldenSection.ratio, *ROUNDED_RATIOS), ("recompute", "reuse", "mirror")
            ):
                yield {"ratio": ratio, "probes": probes}
        case "fibonacci":
            plans = list(_of_fibonacci(table, a, b - a, rows))
            # Mirroring is a habit of work by hand. Over a finer table it would pass the golden section too.
            is_rounded = all(cell.tolerance > 1e-5 for column in table for cell in column.cells if cell)
            placings = ("reuse", "mirror") if is_rounded else ("reuse",)
            yield from (plan | {"probes": probes} for probes in placings for plan in plans)
        case "dichotomy":
            for gap, cut_at in product(_dichotomy_gaps(table, a, b, rows), ("probe", "midpoint")):
                yield {"gap": gap, "cut_at": cut_at}
            yield from ({"probes": "quarters"}, {"probes": "slope"})
        case "quadratic-interpolation":
            for middle in (
                None,
                *(x for x in _row([c for c in table if c.heading in (None, "c")], 0) if a < x < b),
            ):
                for points in ("recentre", "keep", "bracket", "best-three"):
                    yield {"points": points, "middle": middle, "if_concave": "continue"}
        case "secant":
            yield from (
                {"keep": k} for k in ("sign-change", "last-two", "last-two-from-b", "left-end", "right-end")
            )
        case "brent":
            yield from ({}, {"relative": OCTAVE_BRENT.relative})
        case "cubic-interpolation":
            yield {}
        case _:
            yield from _of_scan(method_id, table, a, b, rows)


def _row(table: Sequence[Numbers], row: int) -> list[float]:
    cells = [column.cells[row] for column in table if -len(column.cells) <= row < len(column.cells)]
    return [cell.value for cell in cells if cell]


def _differences(table: Sequence[Numbers], rows: Sequence[int], below: float) -> list[float]:
    """Small distances between the numbers of a row, one of which may be the gap between its probes."""
    gaps = {float(f"{abs(p - q):.9g}") for row in rows for p, q in combinations(_row(table, row), 2)}
    return sorted(gap for gap in gaps if SMALLEST_GAP < gap < below)


def _is_likely(gap: float) -> bool:
    return gap == float(f"{gap:.1g}") and f"{gap:e}"[0] in "12345"


def _is_round(gap: float) -> bool:
    return abs(float(f"{gap:.2g}") - gap) < 1e-6 * gap


def _plausible(gaps: Sequence[float], small: float) -> list[float]:
    """A gap that a person chose is round or small. A large one fitted freely can mimic another method."""
    rounded = (float(f"{gap:.2g}") for gap in gaps if gap > SMALLEST_GAP)
    return list(dict.fromkeys([*rounded, *(gap for gap in gaps if SMALLEST_GAP < gap < small)]))


def _of_fibonacci(table: Sequence[Numbers], a: float, length: float, rows: int) -> Iterator[Settings]:
    sizes = [n for extra in (1, 0, 2, 3, -1) if 2 <= (n := rows + extra) <= MAX_EVALUATIONS]
    yield from ({"evaluations": n, "gap": 0.0} for n in sizes)
    yield from _by_first_probes(table, sizes, a, length)
    points = [column for column in table if column.heading not in ("f", "f1", "f_best")]
    near = _differences(points, (-1, -2), length)
    # With no headers, the values of f differ by less than any gap. A chosen gap is round.
    chosen = [g for g in near if abs(float(f"{g:.1g}") / g - 1) < 1e-3]
    seen = list(dict.fromkeys([*near[:4], *chosen[:2]]))
    for n in sizes:
        # The final length is (L + F(n − 2)·gap) / F(n), or L / F(n) + gap.
        unit = length / fibonacci(n)
        widths = [width for width in near if unit < width < 2 * unit][:4]
        implied = [(width - unit) * fibonacci(n) / fibonacci(n - 2) for width in widths]
        # A table written before its steps ends with the length before that: twice the last, less the gap.
        if (weight := 1 - 2 * fibonacci(n - 2) / fibonacci(n)) > 0:
            implied += [(2 * unit - width) / weight for width in widths[-2:]]
        # At few digits the values' differences are round too, and may crowd out the last step's own gap.
        last = [*(width - unit for width in widths), *chosen]
        for where, gaps in (("every-step", implied), ("last-step", last)):
            candidates = _plausible([g for g in (*seen, *gaps, 0.1, 0.01, 0.001) if g < unit], 0.2 * unit)
            # Where it gives the golden section, only a gap that a person might choose is believed.
            candidates = [g for g in candidates if not mimics_golden(g, unit) or _is_likely(g)]
            yield from ({"evaluations": n, "gap": gap, "gap_in": where} for gap in candidates)


def mimics_golden(gap: float, unit: float) -> bool:
    """With a gap of its last interval over √5, a Fibonacci search is the golden section itself."""
    return abs(gap * 5**0.5 / unit - 1) <= 0.1


def _by_first_probes(
    table: Sequence[Numbers], sizes: Sequence[int], a: float, length: float
) -> Iterator[Settings]:
    """A round gap that enters every step shows in the first, whatever becomes of the later ones."""
    for n, x in product(sizes, dict.fromkeys([*_row(table, 0), *_row(table, 1)])):
        gap = min(abs((x - a) * fibonacci(n) - fibonacci(n - back) * length) for back in (1, 2))
        rounded = float(f"{gap:.1g}")
        if SMALLEST_GAP < rounded < length / fibonacci(n + 1) and abs(gap / rounded - 1) < 0.02:
            yield {"evaluations": n, "gap": rounded}


def _dichotomy_gaps(table: Sequence[Numbers], a: float, b: float, rows: int) -> list[float]:
    near = sorted({float(f"{2 * abs(x - (a + b) / 2):.9g}") for row in (0, 1) for x in _row(table, row)})
    # Other columns may hold numbers nearer to the middle than a wide gap, but hardly round ones.
    gaps = [*_differences(table, (0, 1), (b - a) / 2)[:4], *near[:3], *filter(_is_round, near[3:])]
    # The length after k cuts is gap + (L − gap) / 2^k, so a late length or ratio gives the gap away.
    for k in (rows - 1, rows, rows + 1):
        share = 0.5**k
        for value in _row(table, -1):
            for ratio in (value, 1 / value if value else 0.0):
                if 1 < ratio < 1.99:
                    gaps.append((b - a) * share * (2 - ratio) / (ratio - 1 + share * (2 - ratio)))
        if k > 0:
            gaps += [
                (length - (b - a) * share) / (1 - share) for length in _differences(table, (-1,), b - a)[:2]
            ]
    return list(dict.fromkeys([*_plausible([g for g in gaps if g < (b - a) / 2], (b - a) / 50), *SMALL_GAPS]))


def _of_scan(method_id: str, table: Sequence[Numbers], a: float, b: float, rows: int) -> Iterator[Settings]:
    firsts = [x for row in (0, 1) for x in _row(table, row) if a < x < b]
    cells = list(dict.fromkeys(round((b - a) / (2 * (x - a))) for x in firsts))
    for n in (rows, rows - 1, rows + 1):
        if method_id == "scan":
            yield {"evaluations": n}
        elif method_id == "passive-search":
            pairs = [
                (p, q) for row in (0, 1, 2, -2) for p, q in product(_row(table, row), _row(table, row + 1))
            ]
            yield {"evaluations": n}
            yield from (
                {"evaluations": n, "gap": float(f"{q - p:.9g}")}
                for p, q in pairs
                if a < p < q < b and n % 2 == 0
            )
        elif method_id == "scan-explore":
            yield from ({"evaluations": n, "exploration": first} for first in cells)
            yield {"evaluations": n}
        else:
            yield from ({"stages": (first, n - first)} for first in cells if 0 < first < n)
            yield from ({"stages": sizes} for column in table if (sizes := _stage_sizes(column, rows - n)))
            yield {"evaluations": n}


def _stage_sizes(column: Numbers, skipped: int) -> tuple[int, ...]:
    """The lengths of the rising stretches of a column; each stage of a scan starts again from the left."""
    values = [cell.value for cell in column.cells[skipped:] if cell]
    stage, stages = 0, [0]
    for earlier, later in pairwise(values):
        stage += later < earlier
        stages.append(stage)
    return tuple(len(list(run)) for _, run in groupby(stages)) if 0 < stage < 10 else ()


def _of_expansion(method_id: str, problem: Problem, table: Sequence[Numbers]) -> Iterator[Settings]:
    origin = problem.start[0] if problem.start else sum(problem.interval or (0.0,)) / 2
    ends: list[Settings] = [{}] if method_id == "expansion" else [{}, {"ends": "tight"}, {"ends": "swann"}]
    ways = product(ends, ("last-point", "start"), ("rightwards", "leftwards"))
    forms = [{**end, "measured_from": anchor, "first": first} for end, anchor, first in ways]
    yield {}
    for column in (c for c in table if c.heading not in ("f", "f1") and not c.is_counter):
        offsets = [abs(c.value - origin) for c in column.cells[:5] if c and not c.fits(origin)]
        ratios = [later / earlier for earlier, later in pairwise(offsets)]
        factors = dict.fromkeys([2.0, *(float(f"{r - less:.4g}") for r in ratios for less in (0, 1))])
        for step, factor, form in product(offsets[:1], factors, forms):
            yield {"step_size": float(f"{step:.9g}"), "factor": factor, **form}
