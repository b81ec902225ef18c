"""Read a submission's sheets, and settle which assignment and variant they answer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.catalog.assignment import Assignment
from grader.catalog.lookup import is_name_of, named_in_sheet
from grader.errors import InputError, OwnPaper
from grader.intake.submissions import Submission
from grader.language import Text, tr
from grader.sheets.files import PHOTOGRAPHS, has_suffix, is_report, is_sheet, read_grids
from grader.sheets.form import Entry
from grader.sheets.grid import Grid
from grader.sheets.labels import seed_of
from grader.sheets.reader import read_identity


@dataclass(frozen=True)
class Sheet:
    grids: tuple[Grid, ...]
    lines: dict[str, list[Entry]]

    def texts(self, key: str) -> list[str]:
        return [entry.values[0].text for entry in self.lines[key]]


def read_sheets(submission: Submission, *, are_reports: bool = False) -> tuple[list[Sheet], list[InputError]]:
    """The sheets, or else the reports, that could be read, and why each of the others could not."""
    sheets, failures = [], []
    for file in submission.files:
        try:
            if file.problem and not are_reports:
                raise InputError(file.name, file.problem)
            if file.path and (_is_written_work(file.name) if are_reports else is_sheet(file.name)):
                grids = read_grids(file.path, file.name)
                sheets.append(Sheet(tuple(grids), _identity(grids)))
        except OwnPaper:
            continue
        except InputError as error:
            failures.append(error)
    return sheets, failures


def _is_written_work(name: str) -> bool:
    return is_report(name) or has_suffix(name, (*PHOTOGRAPHS, ".doc"))


def _identity(grids: Sequence[Grid]) -> dict[str, list[Entry]]:
    lines = read_identity(grids)
    # An assignment's number such as 1.3 is what a spreadsheet likes best to turn into a date.
    named = [
        replace(own, values=(cell.saying(cell.typed[0][0]),)) if (cell := own.values[0]).typed else own
        for own in lines["assignment"]
    ]
    return lines | {"assignment": named}


def foremost(sheets: Sequence[Sheet], key: str) -> list[Entry]:
    """A report may mention other tasks and variants, so its lines count only where no sheet has one."""
    entries = [(is_report(sheet.grids[0].file), entry) for sheet in sheets for entry in sheet.lines[key]]
    own = [entry for is_told, entry in entries if not is_told]
    stated = [entry for _, entry in entries if not entry.label.is_heading]
    return own or stated or [entry for _, entry in entries]


def assignment_of(sheets: Sequence[Sheet], source: str) -> Assignment:
    names = [entry.values[0].text for entry in foremost(sheets, "assignment")]
    known = {found.id: found for found in map(named_in_sheet, names) if found}
    if len(known) == 1:
        return next(iter(known.values()))
    if known:
        reason = tr("answers several assignments ({known}); choose one with --assignment", known=tuple(known))
    elif names:
        reason = tr(
            "names the unknown assignment “{name}”; correct it or give --assignment", name=names[0][:60]
        )
    else:
        reason = tr("does not name its assignment; add the line “Assignment” or give --assignment")
    raise InputError(source, reason)


def sheets_for(assignment: Assignment, sheets: Sequence[Sheet], source: str) -> list[Sheet]:
    """The sheets without the worksheets that name another assignment."""

    def is_foreign(grid: Grid) -> bool:
        names = [entry.values[0].text for entry in _identity([grid])["assignment"]]
        return any(map(named_in_sheet, names)) and not any(is_name_of(name, assignment.id) for name in names)

    if all(is_name_of(name, assignment.id) for sheet in sheets for name in sheet.texts("assignment")):
        return list(sheets)
    kept = [[grid for grid in sheet.grids if not is_foreign(grid)] for sheet in sheets]
    if any(kept):
        return [Sheet(tuple(grids), _identity(grids)) for grids in kept if grids]
    # An instructor's own copy of an assignment still fits the sheets made for the original.
    named = assignment_of(sheets, source)
    if named.kind != assignment.kind:
        raise InputError(
            source,
            tr(
                "answers {named}, not {id}; choose the right assignment or file",
                named=named.id,
                id=assignment.id,
            ),
        )
    return list(sheets)


def variant_of(
    assignment: Assignment, sheets: Sequence[Sheet], given: int | None, source: str
) -> tuple[int, Text | None]:
    """The variant, and a note if the sheet names another than the one that was set."""
    entries = foremost(sheets, "variant")
    stated = variants_named(sheets)
    if given is not None and given not in assignment.numbers:
        reason = tr(
            "is set variant {n}, but they run from 1 to {last}; correct the roster or --variant",
            n=given,
            last=len(assignment.numbers),
        )
        raise InputError(source, reason)
    if given is not None:
        note = tr(
            "The sheet names variant {stated}; it was graded as variant {given}.",
            stated=tuple(stated),
            given=given,
        )
        return given, note if stated not in ([], [given]) else None
    if len(stated) > 1:
        raise InputError(
            source,
            tr(
                "names several variants ({stated}); keep one, or give each student a folder of their own",
                stated=tuple(stated),
            ),
        )
    if stated and stated[0] not in assignment.numbers:
        reason = tr(
            "names variant {n}, but they run from 1 to {last}; correct it",
            n=stated[0],
            last=len(assignment.numbers),
        )
        raise InputError(entries[0].address, reason)
    if not stated and len(assignment.numbers) > 1:
        raise InputError(source, tr("does not give its variant; add the line “Variant” with its number"))
    return stated[0] if stated else 1, None


def variants_named(sheets: Sequence[Sheet]) -> list[int]:
    numbers = (_whole(entry.values[0].text) for entry in foremost(sheets, "variant"))
    return sorted({number for number in numbers if number is not None})


def seeded(
    assignment: Assignment, sheets: Sequence[Sheet], given: str | None
) -> tuple[Assignment, Text | None]:
    """Under the seed that was set, or else the sheet's, with a note if the two differ."""
    stated = next((seed_of(text) for sheet in sheets for text in sheet.texts("seed")), None)
    if not assignment.is_generated:
        return assignment, None
    seed = (stated or "") if given is None else given
    note = tr(
        "The sheet names the seed “{stated}”; it was graded with “{given}”.",
        stated=(stated or "")[:40],
        given=seed,
    )
    return replace(assignment, seed=seed), None if stated in (None, seed) else note


def _whole(text: str) -> int | None:
    match = re.fullmatch(r"[^\d−-]{0,12}(\d{1,9})(?:[.,]0*)?(?:\s*[(:].*)?", text)
    return int(match[1]) if match else None
