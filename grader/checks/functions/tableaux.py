"""The steps of the simplex method."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract, Formulaic
from grader.checks.functions.returned import FINISHED, Departure, Returned, agree, instead, shown
from grader.language import Text, tr
from grader.sandbox.calls import Value, Vector
from grader.sandbox.sources import CodeLanguage
from grader.sheets.numbers import parse_number
from reference.errors import ProblemError
from reference.vector import Matrix

ZERO = 1e-9
COARSEST = 0.006  # a printed ratio has two decimals or more
MOST_PIVOTS = 99
FROM_ZERO, WITH_VALUE, IN_WHOLE = "from zero", "with −f", "in the whole matrix"
_NUMBER = r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"


def pivoted(tableau: Matrix, row: int, column: int) -> Matrix:
    scaled = tableau[row] / tableau[row, column]
    after: Matrix = tableau - np.outer(tableau[:, column], scaled)
    after[row] = scaled
    return after


def _unit_row(column: Any) -> int | None:
    row = int(np.argmax(column))
    return row if agree(column, np.eye(len(column))[row], ZERO) else None


class Numbered(Contract):
    """Columns count from 1 in the book. A Python function may count them from 0."""

    OTHER_READING = ""

    def readings(self, language: CodeLanguage) -> Sequence[str]:
        return list(dict.fromkeys(("", self.OTHER_READING, FROM_ZERO * (language is CodeLanguage.PYTHON))))

    def remarks(self, way: Any) -> Sequence[Text]:
        return [tr("counts from 0")] * (self.reading == FROM_ZERO)

    def argument(self, case: Case, role: str) -> Value:
        if role in ("entering", "leaving") and self.reading == FROM_ZERO:
            return int(getattr(case, role)) - 1
        if role == "leaving" and self.reading == IN_WHOLE:
            return len(case.costs) + case.leaving
        if role == "costs" and self.reading == WITH_VALUE:
            return Vector((*case.costs, 0.0), "costs")
        return case.argument(role)


class Ratios(Numbered):
    """It only prints. Quotients by other entries than the positive ones do no harm."""

    NEEDS = ("matrix", "rhs", "entering")
    RESULTS = ()

    def _ratios(self, case: Case, column: int) -> list[tuple[int, float]]:
        pairs = enumerate(zip(case.rhs, case.matrix, strict=True), 1)
        return [(i, b / row[column]) for i, (b, row) in pairs if row[column] > 0]

    def model(self, case: Case) -> Returned:
        return Returned({}, printed=" ".join(f"{r:.4f}" for _, r in self._ratios(case, case.entering - 1)))

    def check(self, case: Case, got: Returned, way: Any) -> None:
        if not got.printed.strip():
            raise Departure(tr("It prints nothing."))
        numbers = list(_printed(got.printed[:20_000]))

        def is_printed(ratio: float) -> bool:
            return any(abs(ratio - own) <= within for own, within in numbers)

        def lacking(column: int) -> list[tuple[int, float]]:
            return [(i, ratio) for i, ratio in self._ratios(case, column) if not is_printed(ratio)]

        for row, ratio in lacking(case.entering - 1):
            message = tr("What it prints lacks the quotient of row {row}.", row=row)
            raise Departure(message, tr("Expected: {value}.", value=shown(ratio)), row)
        for row, (b, entries) in enumerate(zip(case.rhs, case.matrix, strict=True), 1):
            ratio = b / min(entries[case.entering - 1], -ZERO)
            if ratio % 1 and is_printed(-ratio) and not is_printed(ratio):
                raise Departure(
                    tr("It prints the negative quotient of row {row} without its sign.", row=row),
                    progress=FINISHED,
                )
        if not any(map(lacking, range(len(case.matrix[0])))):
            raise Departure(tr("It prints the quotients of every column."), progress=FINISHED)


def _printed(text: str) -> Iterator[tuple[float, float]]:
    """Each number with its tolerance. A comma is read both as a separator and as a decimal mark."""
    text = re.sub(r"Fraction\((-?\d+), (\d+)\)", r"\1/\2", text.replace("−", "-"))
    scales = [1.0, *map(float, re.findall(rf"({_NUMBER}) +\*\s*\n", text))]
    words = (
        *re.findall(_NUMBER, text),
        *re.findall(r"-?\d+,\d+", text),
        *re.findall(r"-?\d+/\d+(?![\d. ]*=)", text),
    )
    for number in filter(None, map(parse_number, words)):
        for scale in scales:
            yield number.value * scale, min(COARSEST, 0.51 * 10.0**number.place * scale) + ZERO


class Pivot(Numbered):
    NEEDS = ("matrix", "rhs", "costs", "entering", "leaving")
    RESULTS = ESSENTIAL = ("matrix", "rhs", "costs")
    OTHER_READING = WITH_VALUE

    def posed(self, case: Case) -> tuple[Matrix, int]:
        """The whole tableau, and the pivot's row."""
        tableau = np.vstack([np.column_stack([case.matrix, case.rhs]), [*case.costs, 0]])
        if (row := _unit_row(tableau[:, case.leaving - 1])) is None or not tableau[row, case.entering - 1]:
            raise ProblemError("the leaving column must be a unit column, with a pivot in its row")
        return tableau, row

    def model(self, case: Case) -> Returned:
        tableau, row = self.posed(case)
        after = pivoted(tableau, row, case.entering - 1)
        return Returned({"matrix": after[:-1, :-1], "rhs": after[:-1, -1], "costs": after[-1, :-1]})

    def check(self, case: Case, got: Returned, way: Any) -> None:
        own = self.model(case).values
        found = got.numbers("matrix", own["matrix"].size).reshape(own["matrix"].shape)
        # The rows may come in another order, as they do from the inverse of the basis.
        order = [int(np.abs(own["matrix"] - row).sum(axis=1).argmin()) for row in found]
        if len(set(order)) < len(order) or not agree(found, own["matrix"][order]):
            order = list(range(len(found)))
        got.require("matrix", own["matrix"][order])
        got.require("rhs", own["rhs"][order])
        costs = got.numbers("costs")
        costs = costs[:-1] if costs.size == len(case.costs) + 1 else costs
        replace(got, values={"costs": costs}).require("costs", own["costs"])


class Swap(Numbered, Formulaic):
    NEEDS = ("matrix", "basis", "costs", "basis_costs", "entering", "leaving")
    RESULTS = NEEDS[:4]
    OTHER_READING = IN_WHOLE

    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        outside, inside = np.vstack([case.matrix, case.costs]), np.vstack([case.basis, case.basis_costs])
        j, i = case.entering - 1, case.leaving - 1
        outside[:, j], inside[:, i] = inside[:, i].copy(), outside[:, j].copy()
        return dict(zip(self.RESULTS, (outside[:-1], inside[:-1], outside[-1], inside[-1]), strict=True))


def _first_tableau(case: Case) -> Matrix:
    m = len(case.rhs)
    return np.vstack([np.column_stack([case.matrix, np.eye(m), case.rhs]), [*case.costs, *[0] * (m + 1)]])


def _successors(tableau: Matrix) -> list[Matrix]:
    """For a maximum: the largest positive cost enters, and ties are free. An optimal tableau has none."""
    costs, found = tableau[-1, :-1], []
    for j in np.flatnonzero((costs > ZERO) & (costs >= costs.max() - ZERO)):
        ratios = {i: row[-1] / row[j] for i, row in enumerate(tableau[:-1]) if row[j] > ZERO}
        if not ratios:
            raise ProblemError("the method breaks down or does not end on this problem; choose another")
        found += [pivoted(tableau, i, int(j)) for i in ratios if ratios[i] <= min(ratios.values()) + ZERO]
    return found


def _solution(tableau: Matrix, costs: Sequence[float]) -> dict[str, Any]:
    rows = [_unit_row(column) for column in tableau.T[: len(costs)]]
    x = np.array([0.0 if row is None else tableau[row, -1] for row in rows])
    return {"x": x, "fx": x @ costs}


class FirstTableau(Formulaic):
    NEEDS = ("matrix", "rhs", "costs")

    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        return {"result": _first_tableau(case)}


class NextTableau(Contract):
    NEEDS = ("tableau", "rhs", "costs")

    def model(self, case: Case) -> Returned:
        result = next(iter(_successors(np.array(case.tableau))), True)
        return Returned({"result": result}, whole=result)

    def check(self, case: Case, got: Returned, way: Any) -> None:
        following = _successors(np.array(case.tableau))
        if following and got.whole is True:
            raise Departure(tr("It takes a tableau for optimal that is not."), progress=FINISHED)
        if not following and not agree(got.numbers("result"), 1):
            raise Departure(tr("It does not return TRUE for an optimal tableau."), progress=FINISHED)
        if following:
            got.require("result", *following)


class BasicSolution(Formulaic):
    NEEDS = NextTableau.NEEDS
    RESULTS = ("x", "fx")

    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        return _solution(np.array(case.tableau), case.costs)


class Simplex(Contract):
    """Any optimal point will do."""

    NEEDS = FirstTableau.NEEDS
    RESULTS = BasicSolution.RESULTS

    def model(self, case: Case) -> Returned:
        tableau = _first_tableau(case)
        for _ in range(MOST_PIVOTS):
            following = _successors(tableau)
            if min(case.rhs) >= 0 and not following:
                return Returned(_solution(tableau, case.costs))
            tableau = next(iter(following), tableau)
        raise ProblemError("the method breaks down or does not end on this problem; choose another")

    def check(self, case: Case, got: Returned, way: Any) -> None:
        best = self.model(case).values
        if "x" in self.returns:
            x = got.numbers("x", len(case.costs))
            excess = np.concatenate([np.array(case.matrix) @ x - case.rhs, -x])
            if not (excess.max() <= 1e-6 and agree(x @ case.costs, best["fx"])):
                raise got.wrong("x", instead(best["x"], x))
        got.require("fx", best["fx"])
