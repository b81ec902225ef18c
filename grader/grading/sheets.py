"""Judge each file of a submission, and put the verdicts together."""

from collections.abc import Sequence

from grader.errors import InputError
from grader.grading.identity import Sheet, variants_named
from grader.grading.redating import with_dates_undone
from grader.grading.rivals import agreed
from grader.grading.unanswered import unless_unread
from grader.grading.variants import held_to_its_variant
from grader.language import tr
from grader.marking.mistakes import told_once
from grader.sheets.files import is_report
from grader.sheets.form import Answers
from grader.sheets.grid import Doubt, Grid
from grader.sheets.reader import read_answers
from grader.tasks.base import Judgement, SheetTask


class NoAnswers(InputError):
    pass


class Judged:
    """It remembers each file's judgement, for a second look with the reports beside the sheets."""

    def __init__(self) -> None:
        self._known: dict[tuple[SheetTask, int], tuple[Sheet, Judgement]] = {}

    def of(
        self, task: SheetTask, sheets: Sequence[Sheet], failures: Sequence[InputError], source: str
    ) -> tuple[list[Answers], Judgement]:
        read = [read_answers(sheet.grids, task.form) for sheet in sheets]
        filled = [at for at, answers in enumerate(read) if not answers.is_blank]
        doubts = [a.file for at, a in enumerate(read) if at not in filled and (a.unread(3) or a.doubt)]
        unread = [*(failure.text for failure in failures), *doubts]
        if not filled:
            # The handout's own form, left empty, is the one sheet that is certainly no answer.
            filled = [at for at, a in enumerate(read) if _is_a_form(a) and not (a.stray or a.doubt)][:1]
        if not filled:
            reason = tr(
                "holds no answers to {id} that could be found; use its blank workbook", id=task.assignment.id
            )
            raise NoAnswers(source, reason)
        stated = variants_named(sheets)
        judgements = [self._one(task, sheets[at], read[at], stated) for at in filled]
        # Two files may have one name, as from two folders given to `check`.
        names = [
            read[at].file + " " * [read[n].file for n in filled if n < at].count(read[at].file)
            for at in filled
        ]
        settled = [
            agreed(dict(zip(names, rivals, strict=True)), unread)
            for rivals in zip(*(own.findings for own in judgements), strict=True)
        ]
        findings = tuple(step for finding, _ in settled for step in told_once(finding.by_step))
        notes = dict.fromkeys([*(n for _, n in settled if n), *(n for own in judgements for n in own.notes)])
        return read, Judgement(
            findings, tuple(notes), lambda: tuple(e for j in judgements for e in j.exhibits())
        )

    def _one(self, task: SheetTask, sheet: Sheet, answers: Answers, stated: Sequence[int]) -> Judgement:
        def judge(grids: Sequence[Grid]) -> Judgement:
            own = answers if grids is sheet.grids else read_answers(grids, task.form)
            return held_to_its_variant(task, grids, own, stated)

        # A page may cut a report's table in ways that no reader foresees.
        is_cut = is_report(answers.file) and any(len(row) > 1 for row in answers.stray)
        doubt = answers.doubt or (Doubt.NUMBERS if is_cut else None)
        if (key := (task, id(sheet))) not in self._known:
            self._known[key] = sheet, unless_unread(with_dates_undone(sheet.grids, judge), doubt)
        return self._known[key][1]


def _is_a_form(answers: Answers) -> bool:
    return bool(answers.blocks or answers.asked or answers.parts or answers.chapters)
