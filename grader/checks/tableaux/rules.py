"""The tableaux that a method may start from, and the moves that are legal in each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, Literal

from grader.checks.tableaux.layouts import Fit, Sheet
from grader.checks.tables.columns import flat
from grader.checks.tables.marks import Stray
from grader.checks.tables.variations import Settings
from grader.findings import Outcome
from reference.constrained.wolfe import Wolfe
from reference.integer.gomory import Gomory
from reference.linear.dual_simplex import DualSimplex, dual_moves, is_feasible
from reference.linear.program import ZERO, Row, dot
from reference.linear.simplex import Simplex
from reference.linear.tableau import Pivot, Tableau, unit_column, with_artificials
from reference.result import Run

NUMERIC_M = (100, 1000, 10**4, 10**6)


@dataclass(frozen=True)
class Move:
    """`apply` also works on a copy of the tableau with a student's own numbers in it."""

    kind: Literal["pivot", "cut", "rewrite"]
    apply: Callable[[Tableau], Tableau]
    is_usual: bool = True
    column: int | None = None  # of a pivot


class Rules:
    def __init__(self, method: Any, run: Run[Any], pinned: Settings) -> None:
        self.method, self.problem, self.pinned = method, run.problem, pinned
        self.form = method.objective(run.problem)
        self.has_cuts = isinstance(method, Gomory)
        self.path: list[Tableau] = [
            t for at in run.states for t, _ in getattr(at, "tableaux", [(at.tableau, None)])
        ]
        # The run's own path is legal also where a safeguard leaves the book's rule.
        self._onward = dict(pairwise(self.path))
        self._unpriced: set[Tableau] = set()

    def starts(self) -> list[Tableau]:
        first, form = self.path[0], self.form
        found = [first]
        if isinstance(self.method, DualSimplex):
            found.append(replace(first, penalty=None))
        elif not isinstance(self.method, Wolfe):
            units = [unit_column(form.rows, i) for i in range(len(form.rows))]
            slacks = [j if j and form.names[j] not in form.source.names else None for j in units]
            none: list[int | None] = [None] * len(units)
            bases = [] if "artificials" in self.pinned else [units, slacks, none]
            found += [with_artificials(form.names, form.rows, form.cost, basis, "y") for basis in bases]
            found += [own for t in found if t.penalty for m in NUMERIC_M for own in self._numbered(t, m)]
        return list(dict.fromkeys([*found, *map(self._before_pricing, found)]))

    def _numbered(self, tableau: Tableau, m: int) -> tuple[Tableau, Tableau]:
        """With a number for M, after its costs are priced out and before."""
        priced, raw = _with_number(tableau, m), _with_number(self._before_pricing(tableau), m)
        if raw != priced:
            self._unpriced.add(raw)
        return priced, raw

    def _before_pricing(self, tableau: Tableau) -> Tableau:
        """Some books first write the costs as they are, and clear the basic columns next."""
        if isinstance(self.method, Wolfe):
            return tableau
        extra, cost = self.artificials(tableau), self._raw_cost(tableau)
        ones = tuple(Fraction(j in extra) for j in range(len(cost)))
        raw = replace(tableau, cost=cost, penalty=tableau.penalty and (ones if extra else tableau.penalty))
        if raw == tableau or tableau.priced(cost) != tableau.cost:
            return tableau
        self._unpriced.add(raw)
        return raw

    def _raw_cost(self, tableau: Tableau) -> Row:
        return (*self.form.cost[:-1], *[ZERO] * (len(tableau.cost) - len(self.form.cost)), self.form.cost[-1])

    def repriced(self, tableau: Tableau) -> Tableau:
        """With the costs that its rows give, as they are worked out after a first phase that hides them."""
        if isinstance(self.method, Wolfe):
            return tableau
        return replace(tableau, cost=tableau.priced(self._raw_cost(tableau)))

    def artificials(self, tableau: Tableau) -> list[int]:
        return [j for j in range(len(self.form.names), len(tableau.names)) if tableau.names[j][0] in "yz"]

    def moves(self, tableau: Tableau, is_astray: bool = False) -> Iterator[Move]:
        """The book's choice first."""
        if tableau in self._unpriced:
            yield Move("rewrite", _priced_out)
            return
        usual = self._usual(tableau)
        is_strict = "entering" in self.pinned and is_feasible(tableau)
        pivots = dict.fromkeys([*usual, *(() if is_strict and usual else self._pivots(tableau))])
        moves = [
            Move("pivot", partial(pivoted, pivot), not usual or pivot in usual, pivot.column)
            for pivot in pivots
            if pivot.row is not None
        ]
        moves += self._rewrites(tableau)
        if self.has_cuts and (is_optimal(tableau) or (is_astray and self._is_settled(tableau))):
            best = self.method.moves(tableau)
            rows = (
                best if "source" in self.pinned else [i for i, row in enumerate(tableau.rows) if row[-1] % 1]
            )
            moves += [Move("cut", partial(cut_from, i), i in best) for i in dict.fromkeys([*best, *rows])]
        if (onward := self._onward.get(tableau)) and not any(_same(m.apply(tableau), onward) for m in moves):
            moves.insert(0, Move("cut" if self.has_cuts else "pivot", lambda _: onward))
        yield from moves

    def is_dual(self, tableau: Tableau) -> bool:
        """Whether the dual method is at work, as it is from the first cut on."""
        is_cut = self.has_cuts and len(tableau.names) > len(self.form.names) + len(self.artificials(tableau))
        return is_cut or isinstance(self.method, DualSimplex)

    def _is_settled(self, tableau: Tableau) -> bool:
        """Whether the method at work has nothing left to do. After a fault, that need not be an optimum."""
        is_done = is_feasible(tableau) if self.is_dual(tableau) else min(tableau.cost[:-1]) >= 0
        return is_done and not tableau.penalty

    def _usual(self, tableau: Tableau) -> list[Pivot]:
        if isinstance(self.method, Wolfe):
            return (
                list(self.method.moves(self.form, tableau)) if tableau.penalty and tableau.penalty[-1] else []
            )
        if not is_feasible(tableau):
            return dual_moves(tableau)
        return Simplex(entering=self.pinned.get("entering", "most-negative")).moves(self.form, tableau)

    def _pivots(self, tableau: Tableau) -> Iterator[Pivot]:
        """Any column that does not worsen f may enter, and in the dual method any negative row may leave."""
        if isinstance(self.method, Wolfe):
            return
        extra, costs = self.artificials(tableau), tableau.objective
        if is_feasible(tableau) or not self.is_dual(tableau):
            # With a symbolic M, the costs decide among the columns that M leaves equal.
            gains = {
                j: (costs[j], tableau.cost[j]) for j in tableau.nonbasic if tableau.penalty or j not in extra
            }
            columns = [j for j in gains if gains[j] < (ZERO, ZERO)] or [j for j in gains if not any(gains[j])]
            yield from (Pivot(i, j) for j in columns for i in leaving_rows(tableau, j))
        for i, row in enumerate(tableau.rows):
            if row[-1] < 0:
                has_ratios = min(costs[:-1]) >= 0
                yield from (
                    Pivot(i, j)
                    for j in (tableau.entering(i) if has_ratios else tableau.nonbasic)
                    if row[j] < 0
                )
            elif tableau.basis[i] in extra and not row[-1]:
                yield from (Pivot(i, j) for j in tableau.nonbasic if row[j] and j not in extra)

    def _rewrites(self, tableau: Tableau) -> Iterator[Move]:
        """The change of phase, with the artificial columns or without, and dropping cuts that are slack."""
        extra, real = self.artificials(tableau), len(self.form.names)
        stuck = [
            row
            for row, j in zip(tableau.rows, tableau.basis, strict=True)
            if j in extra and any((*row[:real], row[-1]))
        ]
        if (
            (tableau.penalty or extra)
            and not stuck
            and is_feasible(tableau)
            and not isinstance(self.method, Wolfe)
        ):
            yield Move("rewrite", lambda t: t.without(extra))
            yield Move("rewrite", lambda t: self._before_pricing(t.without(extra)))
            yield Move("rewrite", lambda t: t.without(()))
        if spent := [
            j for j in tableau.basis if self.has_cuts and j >= real and not extra and is_feasible(tableau)
        ]:
            yield Move("rewrite", lambda t: t.without(spent))

    def strays(self, tableau: Tableau) -> Iterator[tuple[Move, Stray]]:
        """Steps that are not among the moves, but can be followed. Known mistakes give them."""
        return iter(())

    def told(self, outcome: Outcome, sheet: Sheet, fit: Fit, carried: Sequence[Tableau]) -> Outcome:
        """For wrong cells, which a known mistake may explain. `carried` are what they may be rounded from."""
        return outcome

    def is_final(self, tableau: Tableau, is_astray: bool = False) -> bool:
        """Whether it shows the optimum, or that there is none."""
        costs, extra = tableau.objective, self.artificials(tableau)
        if tableau == self.path[-1] and tableau not in self._onward and not self.has_cuts:
            return True
        is_whole = not self.has_cuts or not any(value % 1 for value in self.point(tableau))
        if is_astray and is_whole and self._is_settled(tableau):
            return True
        if tableau in self._unpriced or isinstance(self.method, Wolfe):
            return bool(tableau.penalty) and not costs[-1] and isinstance(self.method, Wolfe)
        if not is_feasible(tableau) and (self.has_cuts or isinstance(self.method, DualSimplex)):
            return any(row[-1] < 0 <= min(row[:-1]) for row in tableau.rows)
        columns = [j for j in tableau.nonbasic if costs[j] < 0 and j not in extra]
        if tableau.penalty:
            return bool(extra and costs[-1]) and not columns
        if columns:
            return any(not tableau.leaving(j) for j in columns)
        return is_whole

    def point(self, tableau: Tableau) -> list[Fraction]:
        if isinstance(self.method, Wolfe):
            return [dot(row, tableau.values) for row in self.form.back]
        return list(self.form.point(tableau.values))

    def value(self, tableau: Tableau) -> float:
        """Of f, as the tableau's corner has it."""
        return float(tableau.cost[-1] if self.problem.maximize else -tableau.cost[-1])

    def quantities(self, tableau: Tableau) -> dict[str, float]:
        x, costs = self.point(tableau), tableau.objective
        value, shortfall = self.problem.f.at(x), sum(row[-1] ** 2 for row in tableau.rows if row[-1] < 0)
        error = (
            float(shortfall) ** 0.5
            if shortfall or (tableau.penalty and isinstance(self.method, DualSimplex))
            else max(0, -min(costs[:-1]))
        )
        if self.has_cuts or isinstance(self.method, Wolfe):
            error = max(abs(part - round(part)) for part in x) if self.has_cuts else -costs[-1]
        cells = {
            "f": value,
            "−f": -value if self.problem.maximize else None,
            "objective": -costs[-1],
            "error": error,
        }
        return flat(
            cells
            | dict(zip(tableau.names, tableau.values, strict=True))
            | {"phase": 1 if tableau.penalty else 2}
        )


def is_optimal(tableau: Tableau) -> bool:
    return is_feasible(tableau) and not tableau.penalty and min(tableau.cost[:-1]) >= 0


def _same(one: Tableau, other: Tableau) -> bool:
    return replace(one, names=other.names) == other


def pivoted(pivot: Pivot, tableau: Tableau) -> Tableau:
    return tableau.apply(pivot)


def cut_from(row: int, tableau: Tableau) -> Tableau:
    return with_cut(tuple(-(entry % 1) for entry in tableau.rows[row]), tableau)


def with_cut(cut: Row, tableau: Tableau) -> Tableau:
    number = 1 + sum(name.startswith("cut") for name in tableau.names)
    return tableau.with_row(cut[:-1], cut[-1], f"cut{number}")


def _priced_out(tableau: Tableau) -> Tableau:
    penalty = tableau.penalty and tableau.priced(tableau.penalty)
    return replace(tableau, cost=tableau.priced(tableau.cost), penalty=penalty)


def _with_number(tableau: Tableau, m: int) -> Tableau:
    cost = tuple(c + m * p for c, p in zip(tableau.cost, tableau.objective, strict=True))
    return replace(tableau, cost=cost, penalty=None)


def leaving_rows(tableau: Tableau, column: int) -> list[int]:
    """After an earlier fault the right side can be negative; such a row may be passed over."""
    usable = {i: q for i, q in tableau.quotients(column).items() if q >= 0}
    return list(
        dict.fromkeys([*tableau.leaving(column), *(i for i in usable if usable[i] == min(usable.values()))])
    )
