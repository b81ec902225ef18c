"""The kind "functions"."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Defects, Schema, text_from, unusable, validated
from grader.checks.functions.case import Case
from grader.checks.functions.returned import Departure
from grader.errors import InputError
from grader.exhibits import Exhibit, Heading, Listing, Math, Paragraph
from grader.findings import Finding, Item
from grader.language import Language, Text, joined, tr, verbatim
from grader.sandbox.definitions import Definition, definitions_in
from grader.sandbox.sources import read_sources
from grader.sandbox.spelling import manners
from grader.sheets.labels import term
from grader.tasks.base import CodeTask, Judgement
from grader.tasks.functions.declared import Function, Rules, declared
from grader.tasks.functions.exhibits import results_of
from grader.tasks.functions.judge import Code, Judge
from grader.tasks.functions.stubs import stubs
from grader.tasks.functions.trial import Explanation
from reference.problem import Problem

MOST_REGIONS = 50


class Given(Schema):
    """A variant is a region that the functions have built in. `start` is only for a report task to use."""

    f: str = "x1 + x2"
    constraints: list[str] = []
    inside: list[float] | None = None
    start: list[float] | None = None


class Functions(CodeTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        given, self.rules, _ = self._tables(Given, Rules, Schema)
        self.region = (
            self._problem_of(given.f, constraints=given.constraints, start=given.inside)
            if given.constraints
            else None
        )
        self.functions: list[Function] = []
        errors = []
        for number in range(1, len(self.rules.functions) + 1):
            try:
                function = declared(self.rules, number, self.region, assignment.path)
                self.functions.append(replace(function, other_regions=self._other_regions))
            except InputError as error:
                errors.append(error)
        if len({own.name for own in self.functions}) < len(self.functions):
            errors.append(
                unusable(assignment.path, "task.functions", tr("two have the same name; rename one"))
            )
        if errors:
            raise Defects(errors)

    def _other_regions(self) -> dict[int, Problem]:
        regions = {}
        for number in () if self.assignment.is_generated else self.assignment.numbers[:MOST_REGIONS]:
            with suppress(InputError):  # a fault in another variant is no concern of this student's
                data, key = self.assignment.variant(number)
                given = validated(Given, data, self.assignment.path, key)
                if number != self.variant and given.constraints:
                    regions[number] = self._problem_of("x1 + x2", constraints=given.constraints)
        return regions

    @property
    def items(self) -> tuple[Item, ...]:
        return tuple(own.item for own in self.functions)

    def statement(self) -> tuple[Exhibit, ...]:
        parts: list[Exhibit] = [Paragraph(text_from(self.rules.text))] if self.rules.text else []
        if self.region:
            walls = (f"g_{j} = {own.g.latex} \\le 0" for j, own in enumerate(self.region.constraints, 1))
            parts += [Paragraph(tr("Build this region into your functions:")), *map(Math, walls)]
        for own in self.functions:
            parts += [Listing(verbatim(own.declaration.signature), is_heading=True)]
            parts += [Paragraph(own.text)] if own.text else []
            parts += [Listing(self._call(own, case)) for case in own.cases[: self.rules.shown]]
        return tuple(parts)

    def _call(self, own: Function, case: Case) -> Text:
        language = self.rules.languages[0]
        return own.written(own.contract.request(case), language, manners(language, own.requests)[0])

    def advice(self) -> tuple[Text, ...]:
        return (
            tr(
                "Write the functions in one of: {known}. Start from the files that come with this sheet, "
                "and keep the names, the arguments and the first comments. Hand in every file that "
                "they need. “optigrade check” on their folder gives the same verdicts as the marking.",
                known=tuple(language.label for language in self.rules.languages),
            ),
            tr(
                "Each function is called as shown above and on other problems, for at most 10 s a call. The "
                "points at which it evaluates f are judged too, and a library optimiser's answer is not the "
                "method. Vectors may be rows or columns; in Python they are NumPy arrays, or else lists. "
                "Return several results in order, or as a record with their names. Positions count from 1."
            ),
        )

    def files(self, lang: Language) -> Iterator[tuple[str, str]]:
        header = [joined(term("assignment"), self.assignment.id, by=": ")]
        header += [joined(term("variant"), self.variant, by=": ")] * (len(self.assignment.numbers) > 1)
        header += [joined(term("seed"), self.assignment.seed, by=": ")] * bool(
            self.assignment.seed and self.assignment.is_generated
        )
        header += (
            [verbatim(f"g{j} = {own.g.text} <= 0") for j, own in enumerate(self.region.constraints, 1)]
            if self.region
            else []
        )
        for language in self.rules.languages:
            yield from stubs(self.functions, language, header, lang)

    def solution(self) -> tuple[Exhibit, ...]:
        parts: list[Exhibit] = [Heading(tr("Every call, with the book's results"))]
        for own in self.functions:
            parts.append(Heading(verbatim(own.name), is_minor=True))
            for case in own.cases:
                model = replace(own.contract.model(case), names=own.names, path=())
                parts += [Listing(self._call(own, case)), *results_of(model)]
        return tuple(parts)

    def answer_key(self) -> tuple[Exhibit, ...]:
        return self.solution()[1:]

    def unfair(self) -> Iterator[Text]:
        for own in self.functions:
            for spoil, message in (
                (False, tr("The model answer does not pass at “{item}”.", item=own.name)),
                (True, tr("Spoilt results would pass at “{item}”.", item=own.name)),
            ):
                if _passes(own, spoil) == spoil:
                    yield message

    @cached_property
    def _stubs(self) -> list[Definition]:
        files = self.files(Language.EN)
        return definitions_in([own for name, text in files for own in read_sources(text.encode(), name)])

    def judge(self, code: Code) -> Judgement:
        with Judge(code, self.functions, self._stubs, self.rules.languages, self.rules.shown) as judge:
            tried = [(own, judge.verdict_on(own)) for own in self.functions]
        return Judgement(
            tuple(Finding(own.item, result.outcome) for own, result in tried),
            tuple(note for _, result in tried for note in result.notes),
            lambda: tuple(part for _, result in tried for part in result.exhibits),
        )


def _passes(function: Function, spoil: bool) -> bool:
    explanation = Explanation(function.contract)
    for case in function.cases:
        got = replace(function.contract.model(case), names=function.names)
        if spoil:
            values = {role: 1.1 * got.numbers(role) + 0.37 for role in function.names}
            got = replace(got, values=values, printed="0.123", whole=None)
        try:
            explanation.add(case, got)
        except Departure:
            return False
    return True
