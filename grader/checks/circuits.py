"""A network of resistors: its currents, its linear programme, and whether another programme is the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from reference.linear.elimination import independent, inverse
from reference.linear.program import ONE, ZERO, Program, Restriction, Row, dot, scaled, unit

SOURCE, SINK = "A", "B"


@dataclass(frozen=True)
class Resistor:
    start: str
    end: str
    resistance: Fraction
    limit: Fraction

    def leaves(self, node: str) -> int:
        return (self.start == node) - (self.end == node)


@dataclass(frozen=True)
class Circuit:
    """The current enters at node A and leaves at B."""

    resistors: tuple[Resistor, ...]

    @cached_property
    def nodes(self) -> list[str]:
        """All but B, with A first."""
        named = (node for r in self.resistors for node in (r.start, r.end))
        return [node for node in dict.fromkeys((SOURCE, *named)) if node != SINK]

    @cached_property
    def _conductances(self) -> list[Row]:
        return [
            tuple(
                sum((r.leaves(p) * r.leaves(q) / r.resistance for r in self.resistors), ZERO)
                for q in self.nodes
            )
            for p in self.nodes
        ]

    @property
    def is_connected(self) -> bool:
        return len(independent(self._conductances)) == len(self.nodes)

    @cached_property
    def potentials(self) -> dict[str, Fraction]:
        """At a total current of 1."""
        return {node: row[0] for node, row in zip(self.nodes, inverse(self._conductances), strict=True)} | {
            SINK: ZERO
        }

    @cached_property
    def shares(self) -> Row:
        """Of the total current, in each resistor from its start to its end."""
        return tuple(
            (self.potentials[r.start] - self.potentials[r.end]) / r.resistance for r in self.resistors
        )

    @property
    def along_the_current(self) -> "Circuit":
        pairs = zip(self.resistors, self.shares, strict=True)
        return Circuit(
            tuple(r if s >= 0 else Resistor(r.end, r.start, r.resistance, r.limit) for r, s in pairs)
        )

    @property
    def ceilings(self) -> list[Fraction]:
        """The total current at which each resistor that carries any reaches its limit."""
        return [r.limit / share for r, share in zip(self.resistors, self.shares, strict=True) if share]

    @property
    def program(self) -> Program:
        """In the resistors' currents and the total: the node equations, the loops, and the limits."""
        n = len(self.resistors)
        balances = [
            (*(Fraction(r.leaves(node)) for r in self.resistors), -Fraction(node == SOURCE))
            for node in self.nodes
        ]
        rows = [Restriction(a, "=", ZERO) for a in (*balances, *self._loops())]
        rows += [Restriction(unit(k, n + 1), "<=", r.limit) for k, r in enumerate(self.resistors)]
        return Program(tuple(f"x{j + 1}" for j in range(n + 1)), unit(n, n + 1), tuple(rows), maximize=True)

    def _loops(self) -> Iterator[Row]:
        """Each resistor outside a spanning tree closes one, around which the voltages add up to zero."""
        n = len(self.resistors)
        drops: dict[str, Row] = {SOURCE: (ZERO,) * (n + 1)}
        waiting = dict(enumerate(self.resistors))
        while waiting:
            k, r = next((k, r) for k, r in waiting.items() if r.start in drops or r.end in drops)
            own = scaled(unit(k, n + 1), r.resistance)
            if r.start in drops and r.end in drops:
                yield tuple(
                    to - since - a for to, since, a in zip(drops[r.end], drops[r.start], own, strict=True)
                )
            else:
                known, other, sign = (r.start, r.end, 1) if r.start in drops else (r.end, r.start, -1)
                drops[other] = tuple(drop + sign * a for drop, a in zip(drops[known], own, strict=True))
            del waiting[k]


def motion(rows: Sequence[Row], cost: Row) -> list[tuple[Fraction, Fraction]] | None:
    """Each variable as p + q·t, where the objective is −t; None unless t alone settles them all.

    A free variable that is split into two opposite columns is given once, and its second half as 0.
    """
    columns = list(zip(*(row[:-1] for row in rows), cost, strict=True))
    kept = [j for j, column in enumerate(columns) if scaled(column, -1) not in columns[:j]]
    system = independent([(*(row[j] for j in kept), row[-1]) for row in rows])
    square = [*(row[:-1] for row in system), tuple(cost[j] for j in kept)]
    if not len(square) == len(independent(square)) == len(kept):
        return None
    lines = {
        j: (dot(row, (own[-1] for own in system)), -row[-1])
        for j, row in zip(kept, inverse(square), strict=True)
    }
    is_split = {j for j in kept if scaled(columns[j], -1) in columns}
    return [
        (lines[j][0], abs(lines[j][1]) if j in is_split else lines[j][1]) if j in lines else (ZERO, ZERO)
        for j in range(len(columns))
    ]


def is_near(a: Fraction, b: Fraction, slack: float) -> bool:
    return abs(a - b) <= slack * max(abs(a), abs(b), ONE / 1000)
