"""Judge a sequence of Gomory cuts, each from the student's own subproblem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from grader.checks.digits import Precision
from grader.checks.exact import numbers
from grader.checks.polygons import (
    Affine,
    Cut,
    clipped,
    cuts_at,
    is_whole,
    optimal_vertices,
    optimum_meant,
    primitive,
    restriction_of,
    slack_of,
)
from grader.findings import Step
from grader.language import tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.mistakes.tableaux.quantities import Quantity
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Cells, numbers_in, text_of
from grader.tasks.integer.base import Record, address_of, reversed_programs
from grader.tasks.integer.cut_slips import faulty_cuts, miswritten, reused_name, told_cut
from grader.tasks.integer.cut_text import HalfPlane, WrittenCut, is_multiple, read_cut
from grader.tasks.integer.tree_rows import names_in
from grader.tasks.misprints import (
    Worked,
    as_following,
    coordinates_of,
    doubt_of,
    is_unexplained,
    quantity_of,
    with_misprints,
)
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
    is_sound: bool = True  # whether the last result has a right number, so that a cut can be traced to it
    is_known: bool = True  # whether each cut so far is understood, and with it the slack that it brings
    passed: tuple[Row, ...] = field(default=(), compare=False)  # the points of every subproblem so far


@dataclass(frozen=True)
class CutPath:
    """A cut that is rewritten in whole numbers gets a rescaled slack, and so other fractional parts."""

    program: Program
    records: Sequence[Record]
    cuts: Sequence[Cells]
    precision: Precision
    slacks: Literal["derived", "reduced", "written"] = "derived"

    def judged(self) -> tuple[list[Step], Subproblem]:
        found = [self._read()]
        if cost_of(found[0][0])[0]:
            for other in reversed_programs(self.program, self.records[0], self.precision):
                steps, end = replace(self, program=other)._read()
                if following := as_following(steps, found[0][0], Mistake.INEQUALITY_REVERSED):
                    found.append((following, replace(end, is_astray=True)))
        return min(found, key=lambda path: doubt_of(path[0]))

    def _read(self) -> tuple[list[Step], Subproblem]:
        found = []
        for slacks in ("derived", "reduced", "written"):
            path = replace(self, slacks=slacks)
            steps, end = likeliest([Subproblem()], range(len(self.records)), path._follow, path._finish)
            found.append((with_misprints(steps, ("x", "y", "f")), end))
            if not cost_of(steps)[0] or _is_of_another_problem(found[0][0]):
                break
        return min(found, key=lambda path: doubt_of(path[0]))

    def _variables(self, at: Subproblem) -> list[Affine]:
        return [(ONE, ZERO, ZERO), (ZERO, ONE, ZERO), *map(slack_of, self.program.rows), *at.cuts]

    def _vertices(self, cuts: Sequence[Affine]) -> tuple[Row, ...]:
        return optimal_vertices(clipped(self.program, tuple(cuts)))

    def _sources(self, at: Subproblem) -> list[Cut]:
        return [cut for x in at.points for cut in _by_largest_part(tuple(self._variables(at)), x)]

    def _legal(self, at: Subproblem) -> list[Affine]:
        return list(dict.fromkeys(cut.slack for cut in self._sources(at)))

    def _follow(self, at: Subproblem, k: int) -> Iterator[tuple[Step, Subproblem]]:
        record, cells = self.records[k], self.cuts[k - 1] if 0 < k <= len(self.cuts) else ()
        right = (
            tr("The cut, the solution and its value are right.")
            if k
            else tr("The solution and its value are right.")
        )
        for cut_flaws, added in self._added(at, cells, record) if k else [([], at)]:
            flaws, points = self._result(record, added)
            outcome = outcome_of(
                [*cut_flaws, *flaws], address_of(record), right, is_astray=at.is_astray, asked=3
            )
            quantities = self._quantities(record, added)
            step = Worked(f"problem {k}", verbatim(typeset(f"L{k}")), outcome, quantities=quantities)
            yield step, replace(added, points=points, is_sound=len(flaws) < 2, passed=(*at.passed, *points))

    def _result(self, record: Record, at: Subproblem) -> tuple[list[Flaw], tuple[Row, ...]]:
        vertices, point = self._vertices(at.cuts), _point(record)
        if not vertices:
            return [Flaw(tr("This subproblem is infeasible."), point)], ()
        meant = optimum_meant(vertices, numbers(point, self.precision))
        flaws = [] if meant else compared(term("solution"), point, self.precision, *vertices)
        flaws += compared(
            term("f"), numbers_in(record.get("f", ())), self.precision, [self.program.value(vertices[0])]
        )
        return flaws, (meant,) if meant and (meant in vertices or is_whole(meant)) else vertices

    def _quantities(self, record: Record, at: Subproblem) -> dict[str, Quantity]:
        vertices = self._vertices(at.cuts)
        meant = optimum_meant(vertices, numbers(_point(record), self.precision))
        found = coordinates_of(_point(record), self.precision, [meant] if meant else vertices)
        if vertices and (stated := numbers_in(record.get("f", ()))):
            found["f"] = quantity_of(stated, self.precision, (self.program.value(vertices[0]),))
        return found

    def _added(self, at: Subproblem, cells: Cells, record: Record) -> Iterator[tuple[list[Flaw], Subproblem]]:
        legal = self._legal(at)
        written = read_cut(cells, self.program.names) if cells else None
        meanings = self._meanings(at)
        if written and (reused := reused_name(written, meanings, legal)):
            message = tr("This cut's slack has the name of another variable.")
            flaw = Flaw(message, cells, mistake=Mistake.CUT_SLACK_MISLABELLED)
            yield from (([flaw], self._with(at, cut, cut, None)) for cut in reused)
        elif found := written and written.half_plane(_with_spare_name(meanings, at, written)):
            yield from self._added_plane(at, cells, found, record)
        else:
            flaw = not_understood(term("cut"), cells) if cells else left_blank(term("cut"))
            yield from (([flaw], self._with(at, cut, cut, None)) for cut in legal)
            yield from [] if legal else [([flaw], at)]

    def _added_plane(
        self, at: Subproblem, cells: Cells, plane: HalfPlane, record: Record
    ) -> Iterator[tuple[list[Flaw], Subproblem]]:
        (own, room, name), legal = plane, self._legal(at)
        right = [self._with(at, cut, own, name) for cut in legal if is_multiple(own, room, cut)]
        if any(not self._result(record, after)[0] for after in right):
            yield from (([], after) for after in right)
            return
        flaw = self._illegal(cells, legal)
        is_turned = any(miswritten(own, room, cut) is Mistake.INEQUALITY_REVERSED for cut in legal)
        is_traceable = at.is_sound and at.is_known and not (is_turned or self._skips_to(record))
        faulty = self._faulty(at, plane, record) if is_traceable else []
        # Within its rounding a cut may be a legal one too, and then only its result tells.
        if faulty := [own for own in faulty if not right or own[0] is Mistake.ROUNDED_TOO_EARLY]:
            flaws = [told_cut(flaw, faulty[0][0])]
            yield from ((flaws, after) for mistake, after in faulty if mistake is faulty[0][0])
            if faulty[0][0] is not Mistake.ROUNDED_TOO_EARLY:  # whose result is known to be the rounded cut's
                yield from ((flaws, self._with(at, cut, cut, name)) for cut in legal)
        else:
            yield from (([], after) for after in right) if right else self._unexplained(at, flaw, plane)

    def _skips_to(self, record: Record) -> bool:
        """Whether the numbering leaves out the subproblem before, which this cut may rightly come from."""
        names = [names_in(text_of(own.get("problem", ()))) for own in self.records]
        k = self.records.index(record)
        return any(
            int(own[:9]) > int(before[:9]) + 1 for own, before in zip(names[k], names[k - 1], strict=False)
        )

    def _faulty(self, at: Subproblem, plane: HalfPlane, record: Record) -> list[tuple[Mistake, Subproblem]]:
        own, room, name = plane
        found = [
            (mistake, replace(self._with(at, cut, own, name), is_astray=True))
            for mistake, cut in dict.fromkeys(faulty_cuts(self._sources(at), self._others(at)))
            if is_multiple(own, room, cut)
        ]
        return [
            (mistake, after)
            for mistake, after in found
            if mistake is not Mistake.ROUNDED_TOO_EARLY or not self._result(record, after)[0]
        ]

    def _unexplained(
        self, at: Subproblem, flaw: Flaw, plane: HalfPlane
    ) -> Iterator[tuple[list[Flaw], Subproblem]]:
        """The work goes on from the cut as it is written, in whole numbers or not, or from a legal one."""
        (own, room, name), legal = plane, self._legal(at)
        meant = tuple(v.limit_denominator(100) for v in own)
        for cut in dict.fromkeys((primitive(meant), meant)) if any(meant[:2]) else ():
            yield [flaw], replace(self._with(at, cut, own, name), is_astray=True, is_known=False)
        for cut in legal:
            yield [told_cut(flaw, miswritten(own, room, cut))], self._with(at, cut, cut, name)
        yield from [] if legal or any(meant[:2]) else [([flaw], at)]

    def _others(self, at: Subproblem) -> list[Cut]:
        """From every fractional row, the objective's too."""
        objective = (*scaled(self.program.c, 1 if self.program.maximize else -1), ZERO)
        return [
            c for x in at.points for row in (None, objective) for c in cuts_at(self._variables(at), x, row)
        ]

    def _illegal(self, cells: Cells, legal: Sequence[Affine]) -> Flaw:
        if not legal:
            return Flaw(tr("The subproblem before needs no cut."), cells)
        rows = [restriction_of(cut) for cut in dict.fromkeys(map(primitive, legal))]
        expected = tr(
            "Expected: {value}.",
            value=tuple(typeset(linear_equation(r.a, self.program.names, "<=", r.b).text) for r in rows[:3]),
        )
        return Flaw(tr("This is not a Gomory cut of the subproblem before."), cells, expected)

    def _with(self, at: Subproblem, cut: Affine, written: Affine, name: str | None) -> Subproblem:
        is_exact = is_whole(written) and primitive(written) == primitive(cut)
        slack = {"derived": cut, "reduced": primitive(cut), "written": written if is_exact else cut}[
            self.slacks
        ]
        return replace(at, cuts=(*at.cuts, slack), names=(*at.names, name))

    def _meanings(self, at: Subproblem) -> dict[str, Affine]:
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


@lru_cache(maxsize=1024)
def _by_largest_part(variables: tuple[Affine, ...], x: Row) -> tuple[Cut, ...]:
    found = list(cuts_at(variables, x))
    largest = max((cut.part for cut in found), default=None)
    return tuple(cut for cut in found if cut.part == largest)


def _is_of_another_problem(steps: Sequence[Step]) -> bool:
    """Whether all of the first result and then the next step are wrong, for no known reason."""
    return len(steps[0].outcome.marked) > 2 and all(map(is_unexplained, steps[:2]))


def _point(record: Record) -> Sequence[Cell]:
    return numbers_in(record.get("x", ()), 2)[:2] or record.get("x", ())


def _with_spare_name(meanings: dict[str, Affine], at: Subproblem, written: WrittenCut) -> dict[str, Affine]:
    """Each new slack may be called u."""
    is_reused = written.is_equation and all(name in meanings for name, _ in written.terms if name)
    last = next(filter(None, reversed(at.names)), None) if is_reused else None
    return {name: form for name, form in meanings.items() if name != last}
