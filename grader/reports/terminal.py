"""Results and tables in a terminal."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text as Styled

from grader.exhibits import Math, Paragraph, Table
from grader.findings import Verdict
from grader.language import Language, Text, joined, tr
from grader.marking.likeness.compare import LIKENESSES
from grader.marking.manual import MANUAL_MARKS
from grader.marking.overview import Overview
from grader.marking.result import Result, fixes
from grader.reports.tables import set_rows

_SIGNS = {
    Verdict.CORRECT: ("✓", "green"),
    Verdict.FOLLOWS: ("→", "green"),
    Verdict.REVIEW: ("?", "yellow"),
    Verdict.ERROR: ("!", "magenta"),
}
LONG_RESULT = 25
COMMONEST = 5


def shown(text: object, lang: Language, style: str = "") -> Styled:
    """Users' text stays text: no markup, and no control codes for the terminal."""
    return Styled(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", lang.say(text)), style=style)


def print_working(parts: Iterable[Table | Paragraph | Math], lang: Language) -> None:
    """A blank line follows each table, and each paragraph with its formulas."""
    for part, following in pairwise([*parts, None]):
        if isinstance(part, Table):
            print_table(part, lang)
        else:
            print("  " + part.text if isinstance(part, Math) else lang.say(part.text) if part else "")
        if not isinstance(following, Math):
            print()


def print_table(table: Table, lang: Language) -> None:
    """Never wrapped or cut, since a number that loses digits is another number. A pivot is in brackets."""
    header = [lang.say(column) for group in table.groups for column in group.columns]
    rows = [
        [f"[{c.text}]" if c.is_pivot else c.text + " " * (c.digits + c.point) for c in row]
        for row in set_rows(table, lang)
    ]
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    if table.caption:
        print(lang.say(table.caption))
    if any(group.title for group in table.groups):
        remaining = iter(widths)
        spans = [(group.title, sum(next(remaining) + 2 for _ in group.columns) - 2) for group in table.groups]
        print("  ".join(lang.say(title).center(n, "─") if title else " " * n for title, n in spans).rstrip())
    for row in (header, ["-" * width for width in widths], *rows):
        print("  ".join(text.rjust(width) for text, width in zip(row, widths, strict=True)).rstrip())


def print_result(result: Result, lang: Language) -> None:
    console = Console(highlight=False)
    variant = None if result.variant is None else tr("variant {n}", n=result.variant)
    console.print(
        shown(joined(result.student, result.assignment or result.title, variant, by=" · "), lang, "bold")
    )
    grid = Grid(box=box.SIMPLE, show_header=False, pad_edge=False)
    is_long = len(result.findings) > LONG_RESULT
    for finding in result.findings:
        verdict = finding.outcome.verdict
        if is_long and verdict in (Verdict.CORRECT, Verdict.FOLLOWS):
            continue
        sign, colour = _SIGNS.get(verdict, ("✗", "red"))
        points = joined(
            "–" if finding.points is None else float(finding.points), float(finding.item.max_points), by=" / "
        )
        grid.add_row(
            shown(joined(sign, verdict.label), lang, colour),
            shown(finding.item.title, lang),
            shown(points, lang),
        )
    if grid.row_count:
        console.print(grid)
    for number, fix in enumerate(fixes(result), 1):
        first = fix.findings[0]
        titles = joined(*(f.item.title for f in fix.findings[:4]), "…" if fix.findings[4:] else None, by=", ")
        console.print(
            shown(
                joined(f"{number}.", titles, f"({first.outcome.where})" if first.outcome.where else None),
                lang,
                "bold",
            )
        )
        console.print(shown(first.outcome.in_full, lang), end="\n\n")
    for finding in result.findings:
        if finding.outcome.verdict.is_pending and not finding.outcome.is_routine:
            console.print(
                shown(
                    joined(finding.item.title, finding.outcome.where, finding.outcome.message, by=": "), lang
                )
            )
    for note in result.notes:
        console.print(shown(note, lang, "dim"))
    console.print(
        shown(joined(joined(tr("Mark"), result.mark, by=": "), result.proviso, by=". "), lang, "bold")
    )


@contextmanager
def progress_bar(lang: Language) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal; in a log, a line for each tenth of the class."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console, label = Console(stderr=True), lang.say(tr("Grading"))
    if not console.is_terminal:

        def log(done: int, total: int) -> None:
            if done and (done == total or done % max(total // 10, 10) == 0):
                print(f"{label}: {done}/{total}", file=sys.stderr, flush=True)

        yield log
        return
    # No refreshing thread: the workers are forked while the bar is up.
    columns = (label, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=console, auto_refresh=False, transient=True) as bar:
        task = bar.add_task(label)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)


def _changes(overview: Overview) -> Iterator[Text]:
    def points(score: float, pending: float) -> Text:
        return joined(float(score), tr("(pending: {n})", n=float(pending)) if pending else None)

    if overview.unchanged is not None:
        yield tr(
            "Graded again: {n}. Unchanged: {unchanged}. Marks that moved: {moved}.",
            n=len(overview.results) - overview.unchanged,
            unchanged=overview.unchanged,
            moved=len(overview.moved),
        )
    for own in overview.moved:
        now = points(own.result.score, own.result.pending)
        yield joined("↕", own.result.student + ":", points(own.score, own.pending), "→", now)


def print_overview(overview: Overview, output: Path, has_pdfs: bool, lang: Language) -> None:
    results, doubts = overview.results, list(overview.doubts())
    lines = [
        tr(
            "Submissions: {n}. With faults: {faulty}. With points awaiting review: {pending}.",
            n=len(results),
            faulty=sum(bool(result.faults) for result in results),
            pending=sum(result.is_provisional for result in results),
        ),
        *(
            joined("✗", joined(mistake.label, students, by=": "))
            for mistake, students, _ in overview.commonest_mistakes()[:COMMONEST]
        ),
        *(joined("≈", joined(own.students, own.label, by=": ")) for own in overview.likenesses[:LONG_RESULT]),
        *(joined("?", result.student + ":", message) for result, message, _ in doubts[:LONG_RESULT]),
        *(joined("!", result.student + ":", note) for result in results for note in result.notes),
        *(joined("–", person.name + ":", tr("nothing handed in")) for person in overview.absent),
        *(joined("!", r.student + ":", r.late_line) for r in results if r.late and r.late.points),
        *(joined("!", warning) for warning in overview.warnings),
        *_changes(overview),
        tr("Marks: {path}", path=str(output / "gradebook.xlsx")),
        *(tr("To upload: {path}", path=str(path)) for path in overview.uploads),
    ]
    if any(result.is_provisional for result in results):
        lines.append(tr("Enter your own marks in: {path}", path=str(output / MANUAL_MARKS)))
    if overview.likenesses:
        lines.append(tr("Likenesses, which cost no points: {path}", path=str(output / LIKENESSES)))
    if has_pdfs:
        lines.append(tr("Feedback PDFs: {path}", path=str(output / "feedback")))
        lines.append(tr("Class summary: {path}", path=str(output / "summary.pdf")))
    for line in lines:
        print(shown(line, lang).plain)
