"""Find each function among a submission's files, and give it a verdict."""

import re
from collections.abc import Hashable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from grader.findings import Outcome, Verdict
from grader.intake.versions import latest as latest_version
from grader.intake.versions import unmarked
from grader.language import Text, joined, tr
from grader.sandbox import interpreters
from grader.sandbox.confinement import Confinement
from grader.sandbox.definitions import Definition, definitions_in, reached_from
from grader.sandbox.session import CannotStart, Session
from grader.sandbox.sources import CodeLanguage, Source
from grader.tasks.functions.declared import Function
from grader.tasks.functions.failures import NESTED
from grader.tasks.functions.trial import Trial, Tried

MOST_RIVALS, MOST_GUESSES = 4, 3
MISSPELT = 0.85


@dataclass(frozen=True)
class Code:
    """`unread` names files that may hold more of it."""

    sources: tuple[Source, ...]
    confinement: Confinement
    unread: tuple[str, ...] = ()


def _key(name: str) -> str:
    """Without case, underscores, or the number that a second download adds."""
    return re.sub(r" ?\(\d+\)$|[\W_]", "", name.lower())


def names_of(definition: Definition) -> set[str]:
    return {_key(definition.name), *([_key(definition.source.stem)] if definition.is_main else [])}


def is_named(definition: Definition, name: str) -> bool:
    return _key(name) in names_of(definition)


def _text_of(definition: Definition) -> str:
    return "".join(definition.code.split())


class Judge(ExitStack):
    def __init__(
        self,
        code: Code,
        functions: Sequence[Function],
        stubs: Sequence[Definition],
        languages: Sequence[CodeLanguage],
        shown: int,
    ) -> None:
        super().__init__()
        self._code, self._languages, self._shown = code, languages, shown
        blank = set(map(_text_of, stubs))
        found = definitions_in(code.sources, [own.name for own in functions])
        self._written = [own for own in found if _text_of(own) not in blank]
        untouched = {own.source for own in found} - {own.source for own in self._written}
        self._sources = [source for source in code.sources if source not in untouched and source.text.strip()]
        claimed = [own for own in self._written if any(is_named(own, f.name) for f in functions)]
        helpers = {other for own in claimed for other in reached_from(own, self._written)}
        self._spare = [own for own in self._written if own not in helpers]
        self._sessions: dict[CodeLanguage, Session] = {}
        self._habit: tuple[str, Hashable] | None = None

    def verdict_on(self, function: Function) -> Tried:
        named = [own for own in self._written if is_named(own, function.name)]
        allowed = [own for own in named if own.source.language in self._languages]
        if named and not allowed:
            labels = tuple(language.label for language in self._languages)
            return Tried(
                Outcome(Verdict.WRONG, tr("It has to be written in {known}.", known=labels), named[0].address)
            )
        tried = (
            self._among(function, _foremost(allowed, function.name)) if allowed else self._guessed(function)
        )
        return self._consistent(function, tried)

    def _among(self, function: Function, rivals: Sequence[Definition]) -> Tried:
        """In one file the last definition counts, unless its arguments show it to be another function."""
        fitting = [own for own in rivals if own.inputs >= len(function.inputs)] or rivals
        tried: list[tuple[Definition, Tried]] = []
        latest = {(own.source.name, own.parameters): own for own in fitting}
        for own in list(reversed(latest.values()))[:MOST_RIVALS]:
            if not any(other.source is own.source and result.is_right for other, result in tried):
                tried.append((own, self._tried(function, own)))
        rights = [result for _, result in tried if result.is_right]
        if not rights:
            return next((r for _, r in tried if r.outcome.verdict.is_pending), tried[0][1])
        if all(result.is_right or own.inputs != len(function.inputs) for own, result in tried):
            return rights[0]
        by_file = {own.source.name: result for own, result in tried}
        last = latest_version(by_file) if len(by_file) == len(tried) else None
        if last and (last.is_sure or by_file[last.name].is_right):
            return replace(by_file[last.name], notes=(*by_file[last.name].notes, last.note))
        places = tuple(own.address for own, _ in tried)
        message = tr(
            "It is defined several times, with different results ({places}); a person has to choose.",
            places=places,
        )
        return Tried(Outcome(Verdict.REVIEW, message, places[0]))

    def _guessed(self, function: Function) -> Tried:
        def likeness(own: Definition) -> float:
            return max(SequenceMatcher(None, name, _key(function.name)).ratio() for name in names_of(own))

        spare = [
            o
            for o in self._spare
            if o.inputs == len(function.inputs) and o.source.language in self._languages
        ]
        for own in sorted(spare, key=likeness, reverse=True)[:MOST_GUESSES]:
            tried = self._tried(function, own)
            if tried.is_right or tried.is_final:
                self._spare.remove(own)
            if likeness(own) >= MISSPELT:
                note = tr("{found} was taken for {name}.", found=own.name, name=function.name)
                return replace(tried, notes=(*tried.notes, note))
            if tried.is_right:
                message = tr(
                    "It is not there, but {found} does its work; a person has to decide.", found=own.name
                )
                return Tried(Outcome(Verdict.REVIEW, message, own.address))
        nested = rf"(?m)^\s*function\b[^\n(]*\b{function.name}\b"
        for own in self._written:
            if re.search(nested, own.code):
                return Tried(Outcome(Verdict.REVIEW, NESTED, own.address))
        message = tr("No function of this name was handed in, or only its stub.")
        if self._code.unread:
            doubt = tr("It may be in a file that was not understood ({file}).", file=self._code.unread[0])
            return Tried(Outcome(Verdict.REVIEW, joined(message, doubt)))
        return Tried(Outcome(Verdict.MISSING, message))

    def _tried(self, function: Function, own: Definition) -> Tried:
        language, name = own.source.language, interpreters.NAMES[own.source.language]
        if (executable := interpreters.executable(language)) is None:
            command = interpreters.install_command(language)
            return _error(
                tr("{name} is missing; install it with: {command}", name=name, command=command), own
            )
        if language not in self._sessions:
            sources = [source for source in self._sources if source.language is language]
            self._sessions[language] = session = Session(sources, executable, self._code.confinement)
            self.callback(session.close)
        try:
            return Trial(function, own, self._written, self._sessions[language], self._shown).run()
        except CannotStart as error:
            return _error(
                tr(
                    "{name} could not be started ({cause}); run “optigrade doctor”.",
                    name=name,
                    cause=str(error),
                ),
                own,
            )

    def _consistent(self, function: Function, tried: Tried) -> Tried:
        if not tried.is_right or tried.habit is None:
            return tried
        self._habit = self._habit or (function.name, tried.habit)
        if tried.habit == self._habit[1]:
            return tried
        message = tr("It uses another barrier than {name} does.", name=self._habit[0])
        return replace(tried, outcome=Outcome(Verdict.WRONG, message, tried.outcome.where))


def _error(message: Text, own: Definition) -> Tried:
    return Tried(Outcome(Verdict.ERROR, message, own.address))


def _foremost(definitions: Sequence[Definition], name: str) -> list[Definition]:
    """MATLAB calls a file by its name, and a local function only from its own file."""

    def rank(own: Definition) -> int:
        if own.source.language is CodeLanguage.MATLAB:
            return (
                2
                if not own.is_main
                else int(_key(name) not in map(_key, (own.source.stem, unmarked(own.source.stem))))
            )
        return int(own.name != name)

    return [
        own
        for own in definitions
        if rank(own)
        == min(rank(other) for other in definitions if other.source.language is own.source.language)
    ]
