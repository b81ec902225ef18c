"""One verdict for each item, where several files answer it."""

from collections.abc import Iterator, Mapping, Sequence

from grader.findings import Finding, Outcome, Verdict
from grader.intake.versions import latest
from grader.language import Text, joined, tr
from grader.sheets.files import is_report

Rivals = Mapping[str, Finding]  # by file


def agreed(rivals: Rivals, unread: Sequence[object]) -> tuple[Finding, Text | None]:
    """Files may share the work, but where they differ nobody guesses. A note says which file was graded."""
    given = {n: f for n, f in rivals.items() if f.outcome.verdict is not Verdict.MISSING or f.outcome.credit}
    given = {name: f for name, f in given.items() if not f.outcome.is_routine} or given
    given = {name: f for name, f in given.items() if not f.outcome.is_gap} or given
    first = next(iter((given or rivals).values()))
    if not given and unread:
        doubt = tr("It may be in a file that was not understood ({file}).", file=unread[0])
        return Finding(first.item, Outcome(Verdict.REVIEW, joined(first.outcome.message, doubt))), None
    if len(given) < 2 or first.outcome.is_routine or first.outcome.is_gap:
        return first, None
    for names, note, is_sure in _preferred(list(given)):
        best = max(finding.points or 0 for finding in given.values())
        given = {name: given[name] for name in names}
        first = next(iter(given.values()))
        if len({f.points for f in given.values()}) == 1 and (is_sure or (first.points or 0) == best):
            return first, note
        if not is_sure and max(f.points or 0 for f in given.values()) < best:
            given = dict(rivals)
            break
    if len({finding.points for finding in given.values()}) == 1:
        return first, None
    places = tuple(
        f.outcome.where or name for name, f in given.items() if f.outcome.verdict is not Verdict.MISSING
    )
    message = tr("Several files answer this differently ({places}); a person has to choose.", places=places)
    return Finding(first.item, Outcome(Verdict.REVIEW, message, first.outcome.where)), None


def _preferred(names: list[str]) -> Iterator[tuple[list[str], Text | None, bool]]:
    """Ever fewer files, each time with the reason and whether it holds against a rival that earns more."""
    sheets = [name for name in names if not is_report(name)]
    if 0 < len(sheets) < len(names):
        names = sheets
        yield names, tr("Where the sheet and the report both answer, the sheet was graded."), False
    if len(names) > 1 and (last := latest(names)):
        yield [last.name], last.note, last.is_sure
