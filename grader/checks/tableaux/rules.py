"""The tableaux that a method may start from, and the moves that are legal in each."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, Literal

from grader.checks.tableaux.layouts import Fit, Sheet
from grader.checks.tableaux.starts import numbers_for_m, with_each_basis, with_number_for_m
from grader.checks.tables.columns import flat
from grader.checks.tables.marks import Stray
from grader.checks.tables.variations import Settings
from grader.findings import Outcome
from reference.constrained.wolfe import Wolfe
from reference.integer.gomory import Gomory
from reference.linear.dual_simplex import DualSimplex, dual_moves, is_feasible
from reference.linear.program import ZERO, Row, dot, scaled
from reference.linear.simplex import Simplex
from reference.linear.tableau import Pivot, Tableau
from reference.result import Run


@dataclass(frozen=True)
class Move:
    """`apply` also works on a copy of the tableau with a student's own numbers in it."""

    kind: Literal["pivot", "cut", "rewrite"]
    apply: Callable[[Tableau], Tableau]
    is_usual: bool = True
    column: int | None = None  # of a pivot


class Rules:
    def __init__(self, method: Any, run: Run[Any], pinned: Settings, opening: Collection[float]) -> None:
        """`opening` are the numbers of the first tableaux, which tell what M stands for."""
        self.method, self.problem, self.pinned, self._opening = method, run.problem, pinned, opening
        self.form = method.objective(run.problem)
        self.has_cuts = isinstance(method, Gomory)
        self.path: list[Tableau] = [
            t for at in run.states for t, _ in getattr(at, "tableaux", [(at.tableau, None)])
        ]
        # The run's own path is legal also where a safeguard leaves the book's rule.
        self._onward = dict(pairwise(self.path))
        self._unready: set[Tableau] = set()

    def starts(self) -> list[Tableau]:
        first = self.path[0]
        found = [first]
        if isinstance(self.method, DualSimplex):
            plain = replace(first, penalty=None)
            found += [plain, self._unready_for(plain, replace(plain, rows=self.form.rows))]
        elif not isinstance(self.method, Wolfe):
            found += [] if "artificials" in self.pinned else with_each_basis(self.form)
            found += [
                own for t in found for m in numbers_for_m(t, self._opening) for own in self._numbered(t, m)
            ]
        found += [self._before_pricing(tableau) for tableau in found if tableau not in self._unready]
        if not isinstance(self.method, Wolfe) and self.form.cost[-1]:
            found += list(map(self._without_constant, found))
        return list(dict.fromkeys(found))

    def _unready_for(self, ready: Tableau, shown: Tableau) -> Tableau:
        """A tableau that has yet to be tidied before any step, unless it is the one that it would become."""
        if shown != ready:
            self._unready.add(shown)
        return shown

    def _without_constant(self, tableau: Tableau) -> Tableau:
        """The constant of f may be set aside until the end."""
        own = replace(tableau, cost=(*tableau.cost[:-1], tableau.cost[-1] - self.form.cost[-1]))
        return self._unready_for(tableau, own) if tableau in self._unready else own

    def _numbered(self, tableau: Tableau, m: int) -> tuple[Tableau, Tableau]:
        """With a number for M, after its costs are priced out and before."""
        priced = with_number_for_m(tableau, m)
        return priced, self._unready_for(priced, with_number_for_m(self._before_pricing(tableau), m))

    def _before_pricing(self, tableau: Tableau) -> Tableau:
        """Some books first write the costs as they are, and clear the basic columns next."""
        if isinstance(self.method, Wolfe):
            return tableau
        extra, cost = self.artificials(tableau), self._raw_cost(tableau)
        ones = tuple(Fraction(j in extra) for j in range(len(cost)))
        raw = replace(tableau, cost=cost, penalty=tableau.penalty and (ones if extra else tableau.penalty))
        return self._unready_for(tableau, raw) if tableau.priced(cost) == tableau.cost else tableau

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
        if tableau in self._unready:
            yield Move("rewrite", _tidied)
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
            cuts = [Move("cut", partial(cut_from, i), i in best) for i in dict.fromkeys([*best, *rows])]
            cuts += self._objective_cuts(tableau)
            moves += [*cuts, *(replace(cut, apply=partial(self._with_surplus, cut)) for cut in cuts)]
        if (onward := self._onward.get(tableau)) and not any(_same(m.apply(tableau), onward) for m in moves):
            moves.insert(0, Move("cut" if self.has_cuts else "pivot", lambda _: onward))
        yield from moves

    def _objective_cuts(self, tableau: Tableau) -> Iterator[Move]:
        """With whole costs f is whole too, so its row is a source like any other, written for f or for −f."""
        if "source" not in self.pinned and tableau.cost[-1] % 1 and not any(c % 1 for c in self.form.cost):
            yield from (Move("cut", partial(_objective_cut, sign), is_usual=False) for sign in (1, -1))

    def _with_surplus(self, cut: Move, tableau: Tableau) -> Tableau:
        """Some books write the cut with its fractional parts as they are, and −1 for its own variable."""
        ready = cut.apply(tableau)
        return self._unready_for(ready, replace(ready, rows=(*ready.rows[:-1], scaled(ready.rows[-1], -1))))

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
            # With a number for M, an artificial is a column like any other until they have all left.
            is_first = bool(tableau.penalty) or any(j in extra for j in tableau.basis)
            gains = {j: (costs[j], tableau.cost[j]) for j in tableau.nonbasic if is_first or j not in extra}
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
        if tableau in self._unready or isinstance(self.method, Wolfe):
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


def _objective_cut(sign: int, tableau: Tableau) -> Tableau:
    return with_cut(tuple(-(sign * entry % 1) for entry in tableau.cost), tableau)


def with_cut(cut: Row, tableau: Tableau) -> Tableau:
    number = 1 + sum(name.startswith("cut") for name in tableau.names)
    return tableau.with_row(cut[:-1], cut[-1], f"cut{number}")


def _tidied(tableau: Tableau) -> Tableau:
    """With +1 in each basic column, and the costs priced out."""
    rows = (scaled(row, -1 if row[j] < 0 else 1) for row, j in zip(tableau.rows, tableau.basis, strict=True))
    tableau = replace(tableau, rows=tuple(rows))
    penalty = tableau.penalty and tableau.priced(tableau.penalty)
    return replace(tableau, cost=tableau.priced(tableau.cost), penalty=penalty)


def leaving_rows(tableau: Tableau, column: int) -> list[int]:
    """After an earlier fault the right side can be negative; such a row may be passed over."""
    usable = {i: q for i, q in tableau.quotients(column).items() if q >= 0}
    return list(
        dict.fromkeys([*tableau.leaving(column), *(i for i in usable if usable[i] == min(usable.values()))])
    )
