"""Add one Gomory cut to a given tableau."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from grader.exhibits import Exhibit, Paragraph
from grader.findings import Step, Verdict
from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.methods.integer import truncated_cuts
from grader.sheets.blocks import Block
from grader.sheets.by_hand import tableaux_page
from grader.sheets.form import Chapter, Work
from grader.sheets.labels import plain
from grader.sheets.parts import Cells, Filled
from grader.tasks.base import absent
from grader.tasks.misprints import diagnosed_flaw
from grader.tasks.paper.question import Judged, Question, unread_in
from grader.tasks.paper.tables import printed
from grader.tasks.paper.values import stated
from grader.tasks.pivots.rules import tableau_flaws
from grader.tasks.runs.tables import parts_of, typeset
from grader.tasks.steps import Flaw, in_steps
from grader.tasks.tables.check import own_tables
from reference.integer.gomory import Gomory
from reference.linear.tableau import Tableau


class NextCut(Question):
    """`iterations` cuts have been made already."""

    NEEDS = ("f", "constraints")
    TAKES = ("nonnegative", "maximize", "iterations", "convention")

    def prepare(self) -> None:
        self._made = self.given.iterations or 0
        settings = self.settings("gomory", {"convention": self.given.convention}, "convention")
        self._method, self._problem = Gomory(**settings), self.problem()
        states = self.solved("gomory", self._problem, settings, iterations=self._made + 1).states
        if len(states) < self._made + 2:
            raise self.defect(None, tr("the method ends before this cut; change the problem"))
        self._last, self._next = states[-2].tableau, states[-1].tableaux[0][0]
        self._source = states[-1].source

    @property
    def title(self) -> Text:
        return tr("The next cut")

    @property
    def chapter(self) -> Chapter:
        table = self.model().printed[0]
        return Chapter(None, (table.emptied(len(table.rows)),))

    def statement(self) -> Iterable[Exhibit]:
        yield from parts_of([self._method.tableau_table(self._last)])
        demand = tr(
            "This is the last tableau of the problem {last} in Gomory's method. Add the cut from a row whose "
            "right side has the largest fractional part, and write the first tableau of {next}.",
            last=typeset(f"L{self._made}"),
            next=typeset(f"L{self._made + 1}"),
        )
        yield Paragraph(demand)

    def model(self) -> Work:
        return Work(printed=(printed(self._method.tableau_table(self._next)),))

    def solution(self) -> Iterable[Exhibit]:
        yield Paragraph(
            tr(
                "The row of {name} gives the cut. The new row holds the fractional parts of its entries, "
                "negated.",
                name=typeset(self._source),
            )
        )
        yield from parts_of([self._method.tableau_table(self._next)])

    def concerns(self) -> Iterator[Text]:
        yield from self.size_concerns(1, (a for row in (*self._next.rows, self._next.cost) for a in row))
        if len(self._method.moves(self._last)) > 1:
            yield tr("Two rows tie for the cut.")

    def judge(self, work: Work) -> Judged:
        blocks = [block for block in tableaux_page(work.rows).blocks if block.size]
        if not blocks:
            return Judged([absent(tr("No tableau was found."), unread_in(work), work.where)])
        # The given tableau may be copied above the answer, and the pivots carried on below it.
        block = next((b for b in blocks if len(b.rows) == len(self._next.rows) + 1), blocks[-1])
        kept = [at for at in range(len(block.header)) if any(row[at].number for row in block.rows)]
        written = Filled(
            "next-tableau", block.rows[0][0], tuple(tuple(row[at] for at in kept) for row in block.rows)
        )
        legal = self._method.moves(self._last)
        found = {
            at: tableau_flaws(written, (own := self._with_cut(at)).rows, [own.cost], self.precision)
            for at, row in enumerate(self._last.rows)
            if row[-1] % 1
        }
        flaws = min((found[at] for at in legal), key=lambda own: sum(len(flaw.cells) for flaw in own))
        if flaws and not all(found.values()):
            message = tr(
                "Take the cut from a constraint's row whose right side has the largest fractional part."
            )
            flaws = [Flaw(message, flaws[0].cells, flaws[0].expected, Mistake.WRONG_SOURCE_ROW)]
        elif flaws and flaws[0].verdict is Verdict.WRONG and (known := self._cut_mistake(written, legal)):
            flaws = [diagnosed_flaw(flaws[0], known), *flaws[1:]]
        steps = list(self._steps(flaws or _label_flaws(block), written))
        return Judged([in_steps(steps, None)], tables=lambda marked: own_tables([block], marked))

    def _cut_mistake(self, written: Filled, legal: Iterable[int]) -> Diagnosis | None:
        faulty = (
            (mistake, self._with(cut))
            for source in (self._last.rows[at] for at in legal)
            for mistake, cuts in (
                (Mistake.FRACTION_BY_TRUNCATION, truncated_cuts(source)),
                (Mistake.SIGN_FLIPPED, [tuple(entry % 1 for entry in source)]),
            )
            for cut in cuts
        )
        return settled(
            diagnosed(mistake)
            for mistake, own in faulty
            if not tableau_flaws(written, own.rows, [own.cost], self.precision)
        )

    def _steps(self, flaws: Sequence[Flaw], written: Filled) -> Iterator[Step]:
        """The new row is the one with only its own slack above 0, or else the one most at fault."""
        faulty = {cell for flaw in flaws for cell in flaw.cells}
        body = written.rows[:-1]
        new = max(body, key=lambda row: (_is_cut(row), len(faulty & set(row))), default=())
        lines = {cell.row for cell in new}
        for key, title, weight in (("cut", tr("The new row"), 3), ("rest", tr("The other rows"), 1)):
            own = [
                replace(flaw, cells=[c for c in flaw.cells if (c.row in lines) == (key == "cut")])
                for flaw in flaws
            ]
            own = [flaw for flaw in own if flaw.cells or flaw.verdict is not Verdict.WRONG]
            yield Step(key, title, stated(own, written.address), weight)

    def _with_cut(self, row: int) -> Tableau:
        return self._with([-(entry % 1) for entry in self._last.rows[row]])

    def _with(self, cut: Sequence[Fraction]) -> Tableau:
        added: Tableau = self._last.with_row(cut[:-1], cut[-1], self._next.names[-1])
        return added


def _label_flaws(block: Block) -> list[Flaw]:
    """The cut's row may bear any new name, but not that of another column than its slack's."""
    names = [plain(name) for name in block.header]
    for row in (row for row in block.rows[:-1] if _is_cut(row) and len(row) == len(names)):
        label = next(cell for cell in row if cell.text)
        own = next((n for n, c in zip(names, row, strict=False) if c.number and c.number.value == 1), "")
        if (
            not label.number
            and own
            and plain(label.text) != own
            and plain(label.text) in filter(None, names[1:])
        ):
            mistake = Mistake.CUT_SLACK_MISLABELLED
            return [Flaw(mistake.explanation, [label], mistake=mistake)]
    return []


def _is_cut(row: Cells) -> bool:
    values = [cell.number.value for cell in row if cell.number]
    return [value for value in values if value > 0] == [1] and sum(value < 0 for value in values) > 1
