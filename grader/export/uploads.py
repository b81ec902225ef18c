"""What the files for an LMS have in common: whose mark may be sent, and the roster with marks filled in."""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property
from pathlib import Path

from grader.findings import Pending
from grader.intake.roster import Person, Roster, Row
from grader.language import Text, tr
from grader.marking.manual import MANUAL_MARKS
from grader.marking.result import Result
from grader.sheets.writer import defused
from grader.storage import write_file

GRADES = "grades.csv"


@dataclass(frozen=True)
class Upload:
    """An LMS takes one mark for a person, so in a mixed class only the commonest assignment is sent."""

    roster: Roster
    results: Sequence[Result]
    pending: Pending

    @cached_property
    def assignment(self) -> Result | None:
        """A result that stands for it."""
        counts = Counter(result.assignment for result in self.results if result.assignment)
        return max(self.results, key=lambda result: counts[result.assignment or ""]) if counts else None

    @cached_property
    def _by_person(self) -> dict[Person, list[Result]]:
        found: dict[Person, list[Result]] = {}
        for result in self.results:
            is_sent = not self.assignment or result.assignment in (None, self.assignment.assignment)
            for person in result.people if is_sent and result.has_files else ():
                found.setdefault(person, []).append(result)
        return found

    def result_of(self, person: Person | None) -> Result | None:
        found = self._by_person.get(person, []) if person else []
        return found[0] if len(found) == 1 else None

    def share(self, result: Result) -> float | None:
        """Of the maximum. None while points await review, unless those are to be left out."""
        if result.is_unmarked or (result.is_provisional and self.pending is Pending.HOLD):
            return None
        return result.score / (result.max_score - result.pending)

    def warnings(self, path: Path) -> Iterator[Text]:
        sent = [result for person in self.roster.people if (result := self.result_of(person))]
        if held := sum(self.share(result) is None for result in sent):
            yield tr(
                "Students with no mark in {path}, as points await review: {n}. Enter those in {file}, or "
                "give --pending exclude.",
                path=str(path),
                n=held,
                file=MANUAL_MARKS,
            )
        if twice := tuple(person.name for person, own in self._by_person.items() if len(own) > 1):
            yield tr(
                "Students with no mark in {path}, as they have several: {known}.", path=str(path), known=twice
            )
        if self.assignment and len({result.assignment for result in self.results} - {None}) > 1:
            yield tr("{path} holds the marks of {id} alone.", path=str(path), id=self.assignment.assignment)

    def write(self, path: Path, changes: Callable[[Result, Row], dict[int, str]]) -> None:
        """Commas and UTF-8, which are what an upload assumes, and as many cells in each row."""
        header, table = self.roster.header, []
        for person, row in ((None, header), *self.roster.rows):
            texts = dict(enumerate(cell.typed_text for cell in row))
            texts |= changes(result, row) if (result := self.result_of(person)) else {}
            table.append([defused(texts.get(at, "")) for at in range(len(header))])
        csv.writer(out := io.StringIO()).writerows(table)
        write_file(path, out.getvalue().encode("utf-8-sig"))


def scaled(share: float, most: float) -> str:
    """With a point, which every language's upload reads."""
    return str(Decimal(f"{share * most:.9f}").quantize(Decimal("0.01"), ROUND_HALF_UP))
