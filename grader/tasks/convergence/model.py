"""The model answer: one valid set of choices, and the tables that follow from it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from grader.checks.convergence.reruns import Reading, Reruns
from grader.checks.convergence.variations import Case, Variation, by_the_book
from grader.checks.digits import place_of
from grader.checks.landscape import Extremum
from grader.checks.localisation import Interval, expansions
from grader.sheets.form import Block, Row, Series, entry_of
from grader.sheets.grid import Cell
from grader.tasks.choices import Draws
from grader.tasks.convergence.rules import Setting

DRAWS = 80
# In tenths of the least width: how far x0 may be from the extremum, and the sizes of Δx.
OFFSETS = range(-10, 11)
STEPS = (5, 6, 8, 10)


@dataclass(frozen=True)
class Solved:
    extremum: Extremum
    origin: float
    step: float
    interval: Interval
    reruns: Reruns

    def variation(self, method: str) -> Variation:
        return next(by_the_book(self.reruns.case, method))

    def readings(self, method: str, tolerances: Sequence[float]) -> list[Reading]:
        found = (self.reruns.reading(self.variation(method), tolerance) for tolerance in tolerances)
        return [reading for reading in found if reading]


def solve(setting: Setting, draws: Draws) -> tuple[Solved, ...] | None:
    """None where the extrema are too close together for disjoint intervals of the least width."""
    drawn = [list(_valid(setting, e, _drawn(setting, e, draws))) for e in setting.extrema]
    # Where there is hardly room, only a step of just half the least width may do.
    return _disjoint(setting, drawn) or _disjoint(
        setting, [list(_valid(setting, e, _gridded(setting, e))) for e in setting.extrema]
    )


def _disjoint(setting: Setting, options: list[list[Solved]]) -> tuple[Solved, ...] | None:
    # Each interval takes the first choice in its order that still leaves room for those to its right.
    limit = float("inf")
    for choices in reversed(options):
        choices[:] = [choice for choice in choices if choice.interval[1] < limit]
        limit = max((choice.interval[0] for choice in choices), default=-limit)
    solved: list[Solved] = []
    for choices in options:
        free = (c for c in choices if not solved or c.interval[0] > solved[-1].interval[1])
        chosen = next((choice for choice in free if _converges(setting, choice)), None)
        if chosen is None:
            return None
        solved.append(chosen)
    return tuple(solved)


def _drawn(setting: Setting, extremum: Extremum, draws: Draws) -> Iterator[tuple[float, float]]:
    """With a third decimal they would be taken for rounded values, and the tables checked less strictly."""
    width = setting.rules.min_width
    place = place_of(width, 2)
    for n in range(DRAWS):
        at = setting.extrema.index(extremum)
        origin = draws.between(extremum.x - width, extremum.x + width, place, ("origin", at, n))
        yield origin, draws.between(width / 2, width, place, ("step", at, n))


def _gridded(setting: Setting, extremum: Extremum) -> Iterator[tuple[float, float]]:
    unit = setting.rules.min_width / 10
    for offset, size in product(OFFSETS, STEPS):
        yield round((round(extremum.x / unit) + offset) * unit, 10), round(size * unit, 10)


def _valid(setting: Setting, extremum: Extremum, choices: Iterable[tuple[float, float]]) -> Iterator[Solved]:
    unit = setting.rules.min_width / 10
    for origin, step in choices:
        found = list(expansions(setting.f, extremum.is_maximum, (origin, step)))
        by_book = {expanded.interval for expanded in found if not expanded.remarks}
        if len(by_book) != 1:  # none, or a tie that could go either way
            continue
        a, b = (round(end, 10) for end in by_book.pop())
        middle = round((a + b) / 2, 10)
        is_easy = min(abs(x - extremum.x) for x in (origin, middle, a, b)) < unit
        if [other for other in setting.extrema if a <= other.x <= b] == [extremum] and not is_easy:
            yield Solved(
                extremum,
                origin,
                step,
                (a, b),
                Reruns(Case(setting.f, extremum.is_maximum, ((a, b),), origin, middle)),
            )


def _converges(setting: Setting, choice: Solved) -> bool:
    tolerances = setting.rules.tolerances
    for method in setting.rules.methods:
        readings = choice.readings(method, tolerances)
        if len(readings) < len(tolerances) or abs(readings[-1].x - choice.extremum.x) > max(
            1e-3, 10 * tolerances[-1]
        ):
            return False
        # A first row that is already at the optimum would show nothing of the method or its start.
        if (
            len(tolerances) > 1
            and abs(readings[0].x - choice.extremum.x) < 1e-5 <= tolerances[0] / 1000
            and method == "newton-1d"
        ):
            return False
    return True


def model_methods(setting: Setting) -> tuple[str, ...]:
    return (*setting.rules.elective[: setting.rules.choose], *setting.rules.required)


def block_of(setting: Setting, solved: Solved, methods: Sequence[str]) -> Block:
    fields = {
        "extremum": entry_of(choice=solved.extremum.kind),
        "expansion-parameters": entry_of(solved.origin, solved.step),
        "interval": entry_of(*solved.interval),
    }
    if "newton-1d" in methods and solved.reruns.case.start is not None:
        fields["start"] = entry_of(solved.reruns.case.start)

    def row(tolerance: float, reading: Reading) -> Row:
        values = {"iterations": reading.iterations, "x": reading.x, "f": setting.f(reading.x)}
        return Row(Cell(repr(tolerance)), {column: Cell(repr(value)) for column, value in values.items()})

    tolerances = setting.rules.tolerances
    series = (
        Series(m, Cell(m), tuple(map(row, tolerances, solved.readings(m, tolerances)))) for m in methods
    )
    return Block(fields, tuple(series))
