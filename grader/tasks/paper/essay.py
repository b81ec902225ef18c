"""A question that is answered in prose."""

from collections.abc import Iterable

from grader.exhibits import Exhibit
from grader.language import Text, tr
from grader.sheets.form import Chapter, Work
from grader.sheets.parts import Array
from grader.tasks.base import for_a_person
from grader.tasks.paper.question import Judged, Question


class Essay(Question):
    NEEDS = ("text",)

    def prepare(self) -> None:
        """There is nothing to solve."""

    @property
    def title(self) -> Text:
        return tr("In your own words")

    @property
    def chapter(self) -> Chapter:
        return Chapter(None, (Array("essay", (3, 1), is_text=True),))

    def statement(self) -> Iterable[Exhibit]:
        return ()

    def model(self) -> Work:
        return Work()

    def solution(self) -> Iterable[Exhibit]:
        return ()

    def judge(self, work: Work) -> Judged:
        line = work.line("essay")
        return Judged(
            [for_a_person(tr("Prose is marked by the instructor."), line.address if line else None)]
        )
