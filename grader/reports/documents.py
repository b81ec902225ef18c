"""What goes into each kind of document."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from grader.exhibits import Datum, Exhibit, Group, Heading, Histogram, Paragraph, Plot, Table
from grader.findings import Disclosure
from grader.language import Text, joined, tr, verbatim
from grader.marking.overview import Overview, fault_names
from grader.marking.result import Result
from grader.sheets.labels import term
from grader.tasks.base import SheetTask, Task

COMMONEST = 12


@dataclass(frozen=True)
class Document:
    """`result` puts a mark and the findings around the body."""

    kind: Text
    title: Text
    subtitle: Text | None
    body: tuple[Exhibit, ...]
    credit: Text | None = None
    result: Result | None = None
    layout: str = "plain"


def _identity(assignment: str | None, variant: int | None, *more: object) -> Text:
    return joined(*more, assignment, None if variant is None else tr("variant {n}", n=variant), by=" · ")


def _of_task(kind: Text, task: Task, body: tuple[Exhibit, ...], student: str | None = None) -> Document:
    assignment = task.assignment
    credit = tr("The problem comes from: {source}.", source=assignment.source) if assignment.source else None
    subtitle = _identity(assignment.id, task.variant, student)
    if assignment.seed and assignment.is_generated:
        subtitle = joined(subtitle, joined(term("seed"), assignment.seed, by=": "), by=" · ")
    statement = task.statement()
    heading = () if isinstance(statement[0], Heading) else (Heading(tr("Task")),)
    return Document(kind, assignment.title, subtitle, (*heading, *statement, *body), credit)


def reference_report(task: Task) -> Document:
    body = task.solution()
    report = _of_task(tr("Reference report"), task, body)
    return replace(report, body=body, layout=task.layout) if task.layout else report


def answer_key(people: Sequence[tuple[str, Task]]) -> Document:
    rows = [(name, task.variant) for name, task in people]
    body: list[Exhibit] = [_table((tr("student"), tr("variant")), rows)]
    for number, task in sorted({task.variant: task for _, task in people}.items()):
        names = tuple(name for name, own in people if own.variant == number)
        body += [Heading(joined(term("variant"), joined(number, names, by=": "))), *task.answer_key()]
    assignment = people[0][1].assignment
    return Document(tr("Answer key"), assignment.title, _identity(assignment.id, None), tuple(body))


def task_sheet(task: Task, student: str | None) -> Document:
    rows = [(Datum(item.title), Datum(float(item.max_points))) for item in task.items]
    rows.append((Datum(tr("in all")), Datum(float(sum(item.max_points for item in task.items)))))
    advice = tr(
        "Fill in the workbook that comes with this sheet. Plots and prose may go in a separate document. "
        "Before you hand in, run “optigrade check” on the workbook: it gives the same verdicts as the "
        "marking."
    )
    points = Table((Group(None, (tr("item"), tr("points"))),), tuple(rows))
    return _of_task(
        tr("Task sheet"),
        task,
        (
            Heading(tr("What to hand in")),
            *map(Paragraph, (*[advice] * isinstance(task, SheetTask), *task.advice())),
            Heading(tr("Marks")),
            points,
        ),
        student,
    )


def feedback(result: Result, exhibits: Sequence[Exhibit], disclosure: Disclosure) -> Document:
    shown = (
        () if disclosure is Disclosure.VERDICT else tuple(_disclosed(exhibits, disclosure is Disclosure.FULL))
    )
    subtitle = _identity(result.assignment, result.variant, result.student)
    return Document(
        tr("Feedback"), result.title or tr("Submission"), subtitle, shown, result=result.disclosed(disclosure)
    )


def _disclosed(exhibits: Sequence[Exhibit], in_full: bool) -> Iterator[Exhibit]:
    for exhibit in exhibits:
        if isinstance(exhibit, Plot) and not in_full:
            curves = tuple(curve for curve in exhibit.curves if not curve.reveals)
            yield from [replace(exhibit, curves=curves)] if any(curve.points for curve in curves) else []
        elif in_full or not (isinstance(exhibit, Table) and exhibit.reveals):
            yield exhibit


def summary(overview: Overview) -> Document:
    groups = overview.by_assignment()
    titles = [results[0].title for results in groups.values() if results[0].title]
    body = (
        *(
            part
            for assignment, results in groups.items()
            if assignment
            for part in _spread(assignment, results, len(titles) > 1)
        ),
        *_faults(overview),
        *_review(overview),
        *_likenesses(overview),
        *_notes(overview),
        *_marks(overview),
    )
    subtitle = joined(*filter(None, groups), tr("submissions: {n}", n=len(overview.results)), by=" · ")
    return Document(tr("Class summary"), titles[0] if len(titles) == 1 else tr("Marks"), subtitle, body)


def _table(columns: Sequence[Text], rows: Sequence[Sequence[float | str | Text | None]]) -> Table:
    return Table((Group(None, tuple(columns)),), tuple(tuple(map(Datum, row)) for row in rows))


def _spread(assignment: str, results: Sequence[Result], is_one_of_several: bool) -> Iterator[Exhibit]:
    decided = [result for result in results if not result.is_unmarked]
    if not decided:
        return
    scores, top = [float(result.score) for result in decided], max(result.max_score for result in decided)
    yield Heading(joined(tr("Spread of marks"), assignment if is_one_of_several else None, by=": "))
    figures = (statistics.fmean(scores), statistics.median(scores), min(scores), max(scores))
    pending = statistics.fmean(result.pending for result in decided)
    yield _table(
        (
            tr("marked"),
            tr("no fault"),
            tr("mean"),
            tr("median"),
            tr("lowest"),
            tr("highest"),
            tr("mean pending"),
            tr("out of"),
        ),
        [
            (
                len(decided),
                sum(not r.faults for r in decided),
                *(round(v, 2) for v in (*figures, pending)),
                float(top),
            )
        ],
    )
    yield Histogram(
        tr("Points earned so far, without those that await review"),
        tr("points"),
        tr("students"),
        tuple(scores),
        top,
    )


def _faults(overview: Overview) -> Iterator[Exhibit]:
    if mistakes := overview.commonest_mistakes():
        yield Heading(tr("What to teach again"))
        rows = [(mistake.label, students, lost, mistake.hint) for mistake, students, lost in mistakes]
        yield _table((tr("mistake"), tr("students"), tr("points lost"), tr("hint")), rows)
    faults = overview.commonest_unnamed()[:COMMONEST]
    if faults or not mistakes:
        yield Heading(tr("Other faults") if mistakes else tr("Commonest faults"))
        header = (tr("fault"), tr("students"), tr("points lost"))
        yield _table(header, faults) if faults else Paragraph(tr("None."))


def _review(overview: Overview) -> Iterator[Exhibit]:
    yield Heading(tr("Awaiting review"))
    routine = list(overview.routine_review().items())
    doubts = [
        (
            result.student,
            joined(*(f.item.title for f in findings[:3]), "…" if findings[3:] else None, by=", "),
            message,
        )
        for result, message, findings in overview.doubts()
    ]
    if routine:
        yield _table((tr("item"), tr("students")), routine)
    if doubts:
        yield _table((tr("student"), tr("item"), tr("why")), doubts)
    if not routine and not doubts:
        yield Paragraph(tr("None."))


def _likenesses(overview: Overview) -> Iterator[Exhibit]:
    if not overview.likenesses:
        return
    yield Heading(tr("Likenesses"))
    yield Paragraph(
        tr(
            "A likeness proves nothing: students may share a source, or meet by chance. It costs no points, "
            "and no student is told of it."
        )
    )
    rows = [(likeness.students, likeness.label, likeness.evidence) for likeness in overview.likenesses]
    yield _table((tr("students"), tr("what is alike"), tr("evidence")), rows)


def _notes(overview: Overview) -> Iterator[Exhibit]:
    notes = [(result.student, note) for result in overview.results for note in result.notes]
    notes += [(person.name, tr("nothing handed in")) for person in overview.absent]
    notes += [(result.student, result.late_line) for result in overview.results if result.late_line]
    if notes or overview.warnings:
        yield Heading(tr("Notes"))
        yield from map(Paragraph, overview.warnings)
    if notes:
        yield _table((tr("student"), tr("note")), notes)


def _marks(overview: Overview) -> Iterator[Exhibit]:
    def faults(result: Result) -> Text:
        names = fault_names(result)
        return joined(*names[:2], "…" if names[2:] else None, by="; ") if names else verbatim("")

    yield Heading(tr("Marks"))
    yield _table(
        (tr("student"), tr("variant"), tr("points"), tr("pending"), tr("out of"), tr("fault")),
        [
            (
                r.student,
                r.variant,
                None if r.is_unmarked else float(r.score),
                float(r.pending),
                float(r.max_score),
                faults(r),
            )
            for r in overview.results
        ],
    )
