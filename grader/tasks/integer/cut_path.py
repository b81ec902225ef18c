"""Judge a sequence of Gomory cuts, each from the student's own subproblem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from grader.checks.digits import Precision
from grader.checks.exact import numbers
from grader.checks.polygons import (
    Affine,
    Cut,
    cuts_at,
    is_whole,
    optimal_vertices,
    optimum_meant,
    primitive,
    restriction_of,
    slack_of,
    with_rows,
)
from grader.findings import Step
from grader.language import tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.sheets.labels import term
from grader.sheets.parts import Cells, numbers_in
from grader.tasks.integer.base import Record, address_of
from grader.tasks.integer.cut_text import WrittenCut, is_multiple, read_cut
from grader.tasks.runs.tables import typeset
from grader.tasks.steps import (
    Flaw,
    compared,
    cost_of,
    left_blank,
    likeliest,
    not_understood,
    outcome_of,
    unfinished,
)
from reference.linear.program import ONE, ZERO, Program, Row, linear_equation, scaled

SLACK_NAMES = "zt"
LONGEST_REST = 20


@dataclass(frozen=True)
class Subproblem:
    """The slacks of the cuts so far, what the student calls them, and the points to cut off next."""

    cuts: tuple[Affine, ...] = ()
    names: tuple[str | None, ...] = ()
    points: tuple[Row, ...] = ()
    is_astray: bool = False


@dataclass(frozen=True)
class CutPath:
    """A cut that is rewritten in whole numbers gets a rescaled slack, and so other fractional parts."""

    program: Program
    records: Sequence[Record]
    cuts: Sequence[Cells]
    precision: Precision
    slacks: Literal["derived", "reduced", "written"] = "derived"

    def judged(self) -> tuple[list[Step], Subproblem]:
        found = []
        for slacks in ("derived", "reduced", "written"):
            path = replace(self, slacks=slacks)
            found.append(likeliest([Subproblem()], range(len(self.records)), path._follow, path._finish))
            if not cost_of(found[-1][0])[0]:
                break
        return min(found, key=lambda path: cost_of(path[0]))

    def _variables(self, at: Subproblem) -> list[Affine]:
        return [(ONE, ZERO, ZERO), (ZERO, ONE, ZERO), *map(slack_of, self.program.rows), *at.cuts]

    def _vertices(self, cuts: Sequence[Affine]) -> tuple[Row, ...]:
        return optimal_vertices(with_rows(self.program, [restriction_of(cut) for cut in cuts]))

    def _legal(self, at: Subproblem) -> list[Affine]:
        found = [list(cuts_at(self._variables(at), x)) for x in at.points]
        return list(
            dict.fromkeys(cut.slack for own in found for cut in own if cut.part == max(c.part for c in own))
        )

    def _follow(self, at: Subproblem, k: int) -> Iterator[tuple[Step, Subproblem]]:
        record = self.records[k]
        for cut_flaws, added in (
            self._added(at, self.cuts[k - 1] if k <= len(self.cuts) else ()) if k else [([], at)]
        ):
            flaws, points = self._result(record, added)
            right = (
                tr("The cut, the solution and its value are right.")
                if k
                else tr("The solution and its value are right.")
            )
            outcome = outcome_of(
                [*cut_flaws, *flaws], address_of(record), right, is_astray=at.is_astray, asked=3
            )
            yield Step(f"problem {k}", verbatim(typeset(f"L{k}")), outcome), replace(added, points=points)

    def _result(self, record: Record, at: Subproblem) -> tuple[list[Flaw], tuple[Row, ...]]:
        vertices, point = (
            self._vertices(at.cuts),
            numbers_in(record.get("x", ()), 2)[:2] or record.get("x", ()),
        )
        if not vertices:
            return [Flaw(tr("This subproblem is infeasible."), point)], ()
        meant = optimum_meant(vertices, numbers(point, self.precision))
        flaws = [] if meant else compared(term("solution"), point, self.precision, *vertices)
        flaws += compared(
            term("f"), numbers_in(record.get("f", ())), self.precision, [self.program.value(vertices[0])]
        )
        return flaws, (meant,) if meant and (meant in vertices or is_whole(meant)) else vertices

    def _added(self, at: Subproblem, cells: Cells) -> Iterator[tuple[list[Flaw], Subproblem]]:
        legal = self._legal(at)
        written = read_cut(cells, self.program.names) if cells else None
        found = written and written.half_plane(self._meanings(at, written))
        if not found:
            flaw = not_understood(term("cut"), cells) if cells else left_blank(term("cut"))
            yield from (([flaw], self._with(at, cut, cut, None)) for cut in legal)
            yield from [] if legal else [([flaw], at)]
            return
        own, room, name = found
        if matching := [cut for cut in legal if is_multiple(own, room, cut)]:
            yield from (([], self._with(at, cut, own, name)) for cut in matching)
            return
        others = [
            cut
            for x in at.points
            for row in (None, self._objective)
            for cut in cuts_at(self._variables(at), x, row)
        ]
        other = next((cut for cut in others if is_multiple(own, room, cut.slack)), None)
        flaws = [self._illegal(at, cells, legal, other)]
        meant = other.slack if other else primitive(tuple(v.limit_denominator(100) for v in own))
        if any(meant[:2]):
            yield flaws, replace(self._with(at, meant, own, name), is_astray=True)
        yield from ((flaws, self._with(at, cut, cut, name)) for cut in legal)
        yield from [] if legal or any(meant[:2]) else [(flaws, at)]

    @property
    def _objective(self) -> Affine:
        return (*scaled(self.program.c, 1 if self.program.maximize else -1), ZERO)

    def _illegal(self, at: Subproblem, cells: Cells, legal: Sequence[Affine], other: Cut | None) -> Flaw:
        if not legal:
            return Flaw(tr("The subproblem before needs no cut."), cells)
        rows = [restriction_of(cut) for cut in dict.fromkeys(map(primitive, legal))]
        expected = tr(
            "Expected: {value}.",
            value=tuple(typeset(linear_equation(r.a, self.program.names, "<=", r.b).text) for r in rows[:3]),
        )
        if other:
            message = tr(
                "Take the cut from a constraint's row whose right side has the largest fractional part."
            )
            return Flaw(message, cells, expected, Mistake.WRONG_SOURCE_ROW)
        return Flaw(tr("This is not a Gomory cut of the subproblem before."), cells, expected)

    def _with(self, at: Subproblem, cut: Affine, written: Affine, name: str | None) -> Subproblem:
        is_exact = is_whole(written) and primitive(written) == primitive(cut)
        slack = {"derived": cut, "reduced": primitive(cut), "written": written if is_exact else cut}[
            self.slacks
        ]
        return replace(at, cuts=(*at.cuts, slack), names=(*at.names, name))

    def _meanings(self, at: Subproblem, written: WrittenCut) -> dict[str, Affine]:
        """Variables go by the task's names or as x1, x2, …; slacks of unnamed cuts also as u1, u2, …"""
        variables = self._variables(at)
        own = variables[: len(variables) - len(at.cuts)]
        meanings = {f"x{j + 1}": form for j, form in enumerate(variables)}
        meanings |= dict(zip((*self.program.names, *SLACK_NAMES), own, strict=False))
        meanings |= {
            f"{letter}{i + 1}": form for i, form in enumerate(own[2:]) for letter in "s" if len(own) > 4
        }
        for k, (name, cut) in enumerate(zip(at.names, at.cuts, strict=True), 1):
            usual = [f"u{k}", f"s{k}", f"w{k}", *"uvw"[k - 1 : k]]
            meanings |= dict.fromkeys([name] if name else usual, cut)
        if written.is_equation and all(name in meanings for name, _ in written.terms if name):
            meanings.pop(next(filter(None, reversed(at.names)), ""), None)  # each new slack may be called u
        return meanings

    def _finish(self, at: Subproblem) -> list[Step]:
        count = 0
        while count < LONGEST_REST and not any(map(is_whole, at.points)) and (legal := self._legal(at)):
            at, count = (
                replace(at, cuts=(*at.cuts, legal[0]), points=self._vertices((*at.cuts, legal[0]))),
                count + 1,
            )
        message = tr("The work stops before the solution is integer.")
        return [unfinished("cuts", count, message, address_of(self.records[-1]))] if count else []
