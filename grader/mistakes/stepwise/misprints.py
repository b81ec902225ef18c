"""The columns of a one-variable table that were written down wrongly, held against one run."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from grader.checks.digits import Written
from grader.checks.stepwise.columns import BINDING, HAND_DRIFT, Numbers, Role
from grader.checks.stepwise.explain import Explanation
from grader.checks.stepwise.headers import arguments_of
from grader.checks.stepwise.trials import Trial
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.printing import FEWEST_CELLS, Cells, Values, misprinted, off, shows
from grader.mistakes.stepwise.stalls import has_stalled
from reference.univariate.interval import Section

_SLACK = HAND_DRIFT - 1
_DECIMALS_BY_CHANCE = 3
_OPTIMUM = 10  # a number within this many tolerances of the optimum may be meant for it


@dataclass(frozen=True)
class Misprint:
    column: int
    diagnosis: Diagnosis
    right: Cells  # what the column should hold
    rows: Sequence[int]


def misprints(table: Sequence[Numbers], trial: Trial) -> list[Misprint]:
    """Only a header can say that a column holds the wrong thing."""
    if has_stalled(table):
        return []
    values = {role: trial.column(role) for role in trial.roles}
    roles = _promised(table, values)
    expected = {at: values[role] for at, role in roles.items()}
    found = misprinted({at: table[at].cells for at in roles}, expected, values.values(), _SLACK)
    found |= {at: diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW) for at in _copied(table, roles, expected, trial)}
    return [
        Misprint(
            at,
            found[at],
            _as_cells(table[at].cells, expected[at]),
            off(table[at].cells, expected[at], _SLACK),
        )
        for at in found
    ]


def _as_cells(cells: Cells, values: Values) -> Cells:
    pairs = zip(cells, values, strict=True)
    return [Written(v, HAND_DRIFT * c.tolerance, c.cell) if c and v is not None else None for c, v in pairs]


def mended(table: Sequence[Numbers], found: Sequence[Misprint]) -> list[Numbers]:
    """With what the misprinted columns should hold, so that the others can be followed."""
    columns = list(table)
    for misprint in found:
        columns[misprint.column] = replace(table[misprint.column], cells=tuple(misprint.right))
    return columns


def _promised(table: Sequence[Numbers], values: Mapping[Role, Values]) -> dict[int, Role]:
    """What each header promises. Where it leaves a choice, that is what some column shows."""
    shown = {role: {at for at, c in enumerate(table) if _shows_size(c, own)} for role, own in values.items()}
    lags = Counter(role.lag for role, columns in shown.items() if columns and role.quantity.position)
    arguments = arguments_of(tuple(c.column.header for c in table))
    roles: dict[int, Role] = {}

    def suits(role: Role, at: int) -> bool:
        if point := roles.get(arguments.get(at, -1)):
            return (role.quantity.point, role.lag) == (point.quantity.symbol, point.lag)
        is_taken = any(role.quantity is other.quantity for other in roles.values())
        return table[at].heading in role.quantity.headings and not (is_taken and role.quantity.group)

    def merit(role: Role, at: int) -> tuple[int, ...]:
        cells, own = table[at].cells, values[role]
        fitting = sum(v is not None for v in own) - len(off(cells, own, _SLACK))
        is_sibling = any(
            r.quantity.group == role.quantity.group and r.lag == role.lag for r in roles.values()
        )
        is_free = bool(shown[role] - set(roles) - set(arguments)) or arguments.get(at) is not None
        return (
            at in shown[role],
            fitting >= len(cells) - 1 > FEWEST_CELLS,
            2 * fitting > len(cells),
            bool(shown[role]),
            is_sibling,
            is_free,
            lags[role.lag],
        )

    for at in sorted(
        (at for at, c in enumerate(table) if c.heading in BINDING), key=lambda at: at in arguments
    ):
        if suited := [role for role in values if suits(role, at)]:
            roles[at] = max(
                suited, key=lambda role: (*merit(role, at), not off(table[at].cells, values[role], _SLACK))
            )
    return roles


def _shows_size(column: Numbers, values: Values) -> bool:
    return shows(column.cells, values, _SLACK) or shows(column.cells, [v and -v for v in values], _SLACK)


def holds_last_point(column: Numbers, found: Explanation) -> bool:
    """Whether a bare constant column, which would pass for a setting, is the point of the last row.

    A setting is known before the run, as the true optimum may be. Many digits of a later point are not.
    """
    if column.column.header or not column.is_constant or column.has_decimals(_DECIMALS_BY_CHANCE):
        return False
    cell, *others = filter(None, column.cells)
    if len(others) < len(column.cells) / 2:  # as the ends of a bracket, which only the last row has
        return False
    problem, own = found.convention.problem, found.walked.states
    left, right = (problem.f.derivative()(cell.value + side * _OPTIMUM * cell.tolerance) for side in (-1, 1))
    points = [(at.a + at.b) / 2 if isinstance(at, Section) else at.x for at in own]
    is_given = any(map(cell.fits, [*points[:2], *(problem.interval or ())]))
    return left * right > 0 and not is_given and any(map(cell.fits, points[-2:]))


def _copied(
    table: Sequence[Numbers], roles: Mapping[int, Role], expected: Mapping[int, Values], trial: Trial
) -> Iterator[int]:
    """The point, and its value, where every row has those of the last."""
    for at, role in roles.items():
        cells = [cell for cell in table[at].cells if cell]
        if table[at].heading not in ("x", "f") or len(cells) < 2 or len({cell.value for cell in cells}) > 1:
            continue
        alike = (other for other in trial.roles if table[at].heading in other.quantity.headings)
        ends = [
            trial.column(other)[-1] for other in alike if other.quantity.is_point == role.quantity.is_point
        ]
        is_last = any(end is not None and cells[0].fits(end, _SLACK * cells[0].tolerance) for end in ends)
        if is_last and off(table[at].cells, expected[at], _SLACK):
            yield at
