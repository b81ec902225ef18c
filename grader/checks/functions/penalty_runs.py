"""Penalty methods. Their schedules are hidden, so each row has to minimise some subproblem of the method.

The objectives are mild bowls laid on the variant's region: on the variant's own, Newton's method as the
book prescribes it often breaks down.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Any, ClassVar

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.descents import iterates_of
from grader.checks.functions.penalties import BARRIERS, OnRegion, rounded, shifted
from grader.checks.functions.returned import BEFALLS, FINISHED, Departure, Returned, agree, instead
from grader.language import Text, joined, tr
from grader.sheets.labels import term
from reference.constrained.penalised import Penalised
from reference.descent.newton import Newton
from reference.driver import drive
from reference.trace import Limits
from reference.vector import Matrix, Vector, largest, norm

# How far a row may be from its subproblem's minimum, as a share of the move to it.
SOLVED, ROUGHLY_SOLVED = 0.02, 0.15
FACTORS = (1, 1.1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 8, 10, 100)
ITERATIONS = 3
UNSHIFTED = tr("It never updates the shifts.")


class PenaltyRun(OnRegion):
    RESULTS = ("iterates", "errors")
    ESSENTIAL = ("iterates",)
    MAY_USE_LIBRARY = IS_FRAGILE = True

    @property
    def reach(self) -> float:
        return norm(self.crossings[0] - self.inside)

    def bowl(self, share: float, depth: float) -> str:
        """Its bottom is this share of the way to the nearest edge of the region."""
        p, q = rounded(self.inside + share * (self.crossings[0] - self.inside), 5)
        (weight,) = rounded(depth / self.reach**2, 2)
        (quartic,) = rounded(weight / self.reach**2 / 50, 1)
        u, v = f"(x1 - {p!r})".replace("- -", "+ "), f"(x2 - {q!r})".replace("- -", "+ ")
        return f"{weight:g}*({u}^2 + 1.2*{v}^2) + {quartic:g}*({u}^4 + {v}^4)"

    def minimum(self, f: Penalised, x: Vector) -> Vector:
        method = Newton(line_search="backtracking")
        problem = Case(f=f.problem.f.text, start=tuple(x.tolist())).problem
        with np.errstate(all="ignore"):
            return np.asarray(drive(method, problem, Limits(50, 1e-9), f).states[-1].x)

    def miss(self, f: Penalised, x: Vector, before: Vector) -> float:
        """Newton's correction at x, as a share of the move."""
        with np.errstate(all="ignore"):
            try:
                correction = norm(np.linalg.solve(f.hessian(x), f.gradient(x)))
            except np.linalg.LinAlgError:
                return np.inf
        return float(np.nan_to_num(correction / (norm(x - before) + 1e-3 * self.reach), nan=np.inf))

    @abstractmethod
    def subproblems(self, case: Case, rows: Matrix, way: Any) -> list[Penalised]:
        """One for each row after the start. Raises `Departure`."""

    def check(self, case: Case, got: Returned, way: Any) -> None:
        rows = iterates_of(got, case)
        if not np.isfinite(rows).all():
            message = tr(
                "Its iterates are not finite. That can befall faithful code, so a person has to look."
            )
            raise Departure(message, progress=2 * FINISHED, is_doubt=True)
        while len(rows) > 1 and not rows[-1].any():  # rows that were set aside and never used
            rows = rows[:-1]
        # A run may end at a small step, or at a small violation.
        is_settled = len(rows) > 2 and min(norm(rows[-1] - rows[-2]), abs(self.g(rows[-1]).max())) < 1e-3
        if len(rows) != case.n + 1 and not (len(rows) <= case.n and is_settled):
            raise got.wrong_length("iterates", len(rows), case.n + 1)
        solved = self.subproblems(case, rows, way)
        if "errors" in self.returns:
            self._check_errors(case, got, rows, solved)

    def _check_errors(self, case: Case, got: Returned, rows: Matrix, solved: list[Penalised]) -> None:
        found, n = got.numbers("errors"), len(rows) - 1
        if len(found) not in (n, n + 1, case.n, case.n + 1):
            raise got.wrong_length("errors", len(found), n)
        moves, slopes = [b - a for a, b in pairwise(rows)], [case.objective.gradient(x) for x in rows[1:]]
        estimates = [list(map(size, own)) for own in (moves, slopes) for size in (norm, largest)]
        residuals = np.array([norm(f.gradient(x)) for f, x in zip(solved, rows[1:], strict=True)])
        for own in (found[:n], found[1 : n + 1]):
            if any(agree(own, estimate) for estimate in estimates):
                return
            # The gradient of the penalised function, which is all but 0.
            if len(own) == n and own.any() and (np.abs(own) <= 10 * residuals + 1e-4 * estimates[2][0]).all():
                return
        message = tr(
            "Its {name} is neither the length of the step nor the norm of a gradient.",
            name=got.name("errors"),
        )
        is_stated = bool(np.isfinite(found[1:]).all() and found.any())  # the book leaves the estimate open
        raise Departure(
            message, instead(estimates[0], found), 2 * FINISHED, is_doubt=is_stated, role="errors"
        )

    def bottom(self, case: Case) -> Vector:
        return self.minimum(self.penalised(case, shifted(0.0, 0.0)), case.x0)

    def unsolved(self, case: Case, k: int, x: Vector, expected: Vector, miss: float) -> Departure:
        """A miss is small only beside the move, and beside what the penalty does."""
        is_near = miss <= ROUGHLY_SOLVED and norm(x - expected) <= norm(expected - self.bottom(case)) / 4
        message = joined(
            tr("Iterate {k} is not the minimum of the method's subproblem.", k=k),
            tr("It is near, so the inner search may only be coarse; a person has to look.")
            if is_near
            else None,
        )
        return Departure(message, instead(expected, x), k + 1 / (1 + miss), is_doubt=is_near)

    def _model_of(self, rows: list[Vector]) -> Returned:
        return Returned({"iterates": rows, "errors": [norm(b - a) for a, b in pairwise(rows)]})


class Interior(PenaltyRun):
    NEEDS = ("f", "start", "rho", "n")

    def own_cases(self) -> list[Case]:
        """The bowls' bottoms are inside, since the book's barrier is 0 outside and keeps no search in."""
        nearest = float(np.abs(self.g(self.inside)).min())
        (rho,) = rounded(min(1.0, max(nearest, 0.3)), 1)
        shapes = ((0.3, 12.0), (0.55, 8.0))
        start = tuple(self.inside.tolist())
        scale = max(1.0, 1 / nearest) * rho
        return [
            Case(penalty="w", f=self.bowl(share, depth * scale), start=start, rho=(rho,), n=ITERATIONS)
            for share, depth in shapes
        ]

    def ways(self) -> Sequence[str]:
        return list(BARRIERS)

    def remarks(self, way: str) -> Sequence[Text]:
        return [term(way)]

    def model(self, case: Case) -> Returned:
        rows = [case.x0]
        for k in range(case.n):
            rows.append(
                self.minimum(self.penalised(case, BARRIERS["log-barrier"](case.rho[0] / 2**k)), rows[-1])
            )
        return self._model_of(rows)

    def is_next_weight(self, factor: float) -> bool:
        return factor <= 0.98

    def subproblems(self, case: Case, rows: Matrix, way: str) -> list[Penalised]:
        solved, rho = list[Penalised](), case.rho[0]
        for k, (before, x) in enumerate(pairwise(rows), 1):
            if self.g(x).max() >= 0:
                message = tr("Iterate {k} is outside the region, which a barrier has to prevent.", k=k)
                raise Departure(joined(message, BEFALLS), progress=k + 1, is_doubt=True)
            pull = case.objective.gradient(x)
            push = self.penalised(case, BARRIERS[way](1.0)).gradient(x) - pull
            fitted = rho if k == 1 else max(float(-pull @ push / (push @ push)), 1e-6 * rho)
            f = self.penalised(case, BARRIERS[way](fitted))
            if (miss := self.miss(f, x, before)) > SOLVED:
                raise self.unsolved(case, k, x, self.minimum(f, before), miss)
            if k > 1 and not self.is_next_weight(fitted / rho):
                raise Departure(
                    tr("In iteration {k} the barrier's weight does not fall.", k=k), progress=k + 1
                )
            solved, rho = [*solved, f], fitted
        return solved


class Shifted(PenaltyRun):
    NEEDS = ("f", "start", "rho", "eta", "n")
    GROWTHS: ClassVar[tuple[float, ...]] = FACTORS

    def own_cases(self) -> list[Case]:
        """All the constraints get one weight and one shift, so their order does not matter."""
        edge, m = self.crossings[0], len(self.g)
        slope = norm(self.g.jacobian(edge)[self.g(edge).argmax()])
        beyond = rounded(self.inside + 1.5 * (edge - self.inside) + 0.1 * self.reach, 5)
        return [
            Case(
                f=self.bowl(share, 5),
                start=start,
                rho=rounded(stiffness / (self.reach * slope) ** 2, 2) * m,
                eta=rounded(shift * self.reach * slope, 1) * m,
                n=n,
            )
            for share, start, stiffness, shift, n in (
                (1.5, tuple(self.inside.tolist()), 10, 0, ITERATIONS),
                (1.6, beyond, 15, 0.1, ITERATIONS),
                (0.5, tuple(self.inside.tolist()), 10, 0, 1),  # no constraint is active
            )
        ]

    def model(self, case: Case) -> Returned:
        rows, eta = [case.x0], np.array(case.eta)
        for _ in range(case.n):
            rows.append(self.minimum(self.subproblem(case, case.rho, eta), rows[-1]))
            eta = self.moved(eta, rows[-1])
        return self._model_of(rows)

    def subproblem(self, case: Case, rho: Any, eta: Any) -> Penalised:
        return self.penalised(case, shifted(rho, eta))

    def moved(self, eta: Vector, x: Vector) -> Vector:
        return np.asarray(np.maximum(0, eta + self.g(x)))

    def _updates(self, rho: Vector, eta: Vector, x: Vector) -> Iterator[tuple[Vector, Vector]]:
        """The weight may grow, with the shift or the multiplier carried over, or as Powell has it, alone."""
        moved = self.moved(eta, x)
        for factor in self.GROWTHS:
            yield from ((rho * factor, own) for own in (moved, moved / factor))
            if factor > 1 and eta.any():
                yield rho * factor, eta / factor

    def subproblems(self, case: Case, rows: Matrix, way: Any) -> list[Penalised]:
        states, solved, worst = [(np.array(case.rho), np.array(case.eta))], [], 0.0
        for k, (before, x) in enumerate(pairwise(rows), 1):
            options = states if k == 1 else [own for state in states for own in self._updates(*state, before)]
            subproblems = [self.subproblem(case, *own) for own in options]
            misses = [self.miss(f, x, before) for f in subproblems]
            if (worst := max(worst, min(misses))) > SOLVED:
                self.require_shifts(case, rows, SOLVED)
                raise self.unsolved(case, k, x, self.minimum(subproblems[np.argmin(misses)], before), worst)
            best = np.argsort(misses, kind="stable")[:4]
            states = [options[at] for at in best if misses[at] <= SOLVED]
            solved.append(subproblems[best[0]])
        if len(rows) > 3:
            self.require_shifts(case, rows, worst + 1e-6)
        return solved

    def require_shifts(self, case: Case, rows: Matrix, within: float) -> None:
        """A plain exterior penalty can resemble a shifted one whose weight grows."""
        for factor in FACTORS:
            plain = (self.subproblem(case, case.rho[0] * factor**k, case.eta) for k in count())
            if all(
                self.miss(f, x, before) <= within
                for (before, x), f in zip(pairwise(rows), plain, strict=False)
            ):
                raise Departure(UNSHIFTED, progress=2)
