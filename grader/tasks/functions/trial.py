"""Try one definition of a function on all its problems."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.returned import FINISHED, Departure, Returned, returned
from grader.exhibits import Exhibit, Heading, Listing
from grader.findings import Outcome, Verdict
from grader.language import Text, joined, tr, verbatim
from grader.sandbox.calls import Ending, Manner, Reply, Request
from grader.sandbox.definitions import Definition, reached_from
from grader.sandbox.session import Session
from grader.sandbox.sources import CodeLanguage
from grader.sandbox.spelling import manners
from grader.tasks.functions.declared import Function
from grader.tasks.functions.exhibits import results_of
from grader.tasks.functions.failures import departure_for, is_arithmetic, is_undefined_name

if TYPE_CHECKING:
    from grader.mistakes.diagnosis import Diagnosis

_OPTIMISERS = {
    CodeLanguage.MATLAB: "fminbnd|fminsearch|fminunc|fmincon|linprog|intlinprog|glpk|sqp",
    CodeLanguage.PYTHON: "minimize|minimize_scalar|fminbound|fmin(?:_\\w+)?|golden|brent|linprog|milp",
    CodeLanguage.R: "optimi[sz]e|optim|nlm|nlminb|lp|simplex|solveLP|Rglpk_solve_LP|fminsearch|knapsack",
}
_LOOP = re.compile(r"\b(?:for|while|repeat|until)\b")


@dataclass(frozen=True)
class Attempt:
    """One way of calling a function. The last reply is the one that departs."""

    contract: Contract
    manner: Manner
    in_place: bool
    replies: Sequence[Reply]
    departure: Departure


@dataclass(frozen=True)
class Tried:
    """`passed` counts calls. `habit` is a choice that the other functions have to share."""

    outcome: Outcome
    passed: int = 0
    progress: float = 0
    is_final: bool = False  # no other manner of calling can help
    habit: Hashable = None
    notes: tuple[Text, ...] = ()
    exhibits: tuple[Exhibit, ...] = ()
    faulty: Attempt | None = None

    @property
    def is_right(self) -> bool:
        return self.outcome.verdict is Verdict.CORRECT


class Explanation:
    """The first way that explains every call so far. Later ways are tried only when it fails."""

    def __init__(self, contract: Contract) -> None:
        self._contract, self._others = contract, iter(contract.ways())
        self._calls: list[tuple[Case, Returned]] = []
        self.way = next(self._others)

    def add(self, case: Case, got: Returned) -> None:
        """With no way left, it raises the departure that got furthest."""
        departures = [self._departure(case, got, self.way)]
        while departures[-1]:
            fitting = (w for w in self._others if not any(self._departure(*call, w) for call in self._calls))
            if (way := next(fitting, self)) is self:
                raise max(filter(None, departures), key=lambda departure: departure.progress)
            self.way = way
            departures.append(self._departure(case, got, way))
        self._calls.append((case, got))

    def _departure(self, case: Case, got: Returned, way: Any) -> Departure | None:
        try:
            with np.errstate(all="ignore"):
                self._contract.check(case, got, way)
        except Departure as departure:
            return departure
        except (ArithmeticError, ValueError):  # the student's numbers led where the method has no step
            return Departure(tr("Its results are far from the method's."))
        return None


class Trial:
    def __init__(
        self, function: Function, own: Definition, every: Sequence[Definition], session: Session, shown: int
    ) -> None:
        self._function, self._own, self._session, self._shown = function, own, session, shown
        self._every, self._reached = every, reached_from(own, every)
        self._language = own.source.language

    def run(self) -> Tried:
        contract = self._function.contract
        names = Counter(other.name for other in self._reached if other.source is self._own.source)
        is_redefined = max(names.values()) > 1 and self._language is not CodeLanguage.MATLAB
        is_last = not any(
            (other.source, other.name) == (self._own.source, self._own.name) and other.line > self._own.line
            for other in self._every
        )
        places = (True,) if not is_last else (False, True) if is_redefined else (False,)
        attempts: list[Tried] = []
        for in_place, reading, manner in product(
            places, contract.readings(self._language), manners(self._language, self._function.requests)
        ):
            tried = self._attempt(
                replace(contract, reading=reading) if reading else contract, manner, in_place
            )
            attempts.append(tried)
            if tried.is_right or tried.is_final:
                break
        best = max(attempts, key=lambda own: (own.is_right, own.passed, own.progress))
        # Where every way fails on the same call, the usual one may be the one that was meant.
        usual = attempts[0]
        is_rival = usual is not best and usual.passed == best.passed and usual.progress >= FINISHED
        may_replace = is_rival and best.outcome.verdict is Verdict.WRONG
        return self._without_library(
            self._diagnosed(best) or (may_replace and self._diagnosed(usual)) or best
        )

    def _attempt(self, contract: Contract, manner: Manner, in_place: bool) -> Tried:
        function, explanation, replies = self._function, Explanation(contract), []
        for passed, case in enumerate(function.cases):
            request = contract.request(case)
            reply = self._session.call(self._own, request, manner, in_place)
            replies.append(reply)
            if reply.failure:
                departure, tried = self._failed(reply, request, manner, passed)
                return replace(tried, faulty=Attempt(contract, manner, in_place, replies, departure))
            got = returned(reply, function.names)
            try:
                explanation.add(case, got)
            except Departure as departure:
                tried = self._told(departure, request, manner, passed, self._own.address)
                tried = replace(tried, faulty=Attempt(contract, manner, in_place, replies, departure))
                call = Listing(function.written(request, self._language, manner))
                seen: tuple[Exhibit, ...] = (
                    Heading(verbatim(function.name), is_minor=True),
                    call,
                    *results_of(got),
                )
                return replace(tried, exhibits=seen if passed < self._shown else ())
        remarks = tuple(contract.remarks(explanation.way))
        message = joined(
            tr("Calls passed: {n}.", n=len(replies)),
            tr("Conventions found: {remarks}.", remarks=remarks) if remarks else None,
        )
        notes = []
        if function.declaration.prints and not any(reply.printed.strip() for reply in replies):
            notes.append(tr("{name} does not print its iterations.", name=function.name))
        if any(reply.is_flood for reply in replies):
            notes.append(
                tr("{name} prints more than the limit of 1 MB; the rest was dropped.", name=function.name)
            )
        outcome = Outcome(Verdict.CORRECT, message, self._own.address)
        return Tried(outcome, len(replies), habit=contract.habit(explanation.way), notes=tuple(notes))

    def _failed(self, reply: Reply, request: Request, manner: Manner, passed: int) -> tuple[Departure, Tried]:
        failure, sources = reply.failure, self._session.sources
        assert failure
        is_placed = failure.source is not None and 0 <= failure.source < len(sources) and failure.line > 0
        place = sources[failure.source or 0] if is_placed else self._own.source
        is_shown = passed < self._shown or failure.ending is Ending.SYNTAX
        departure = departure_for(failure, place, self._reached, is_shown, self._function.contract.IS_FRAGILE)
        where = place.address(failure.line) if is_placed else self._own.address
        tried = self._told(departure, request, manner, passed, where)
        # Vectors passed the wrong way round also stop at an earlier line than the real fault does.
        progress = -1 / (2 + failure.line) if failure.ending is Ending.ERROR else 0.0
        return departure, replace(tried, progress=progress, is_final=failure.ending is not Ending.ERROR)

    def _diagnosed(self, tried: Tried) -> Tried | None:
        if not (attempt := tried.faulty) or not (found := self._diagnosis(attempt)):
            return None
        # A mistake that reproduces the run leaves no doubt to speak of.
        told = None if attempt.departure.is_doubt else attempt.departure.message
        departure = Departure(joined(found.message, told), attempt.departure.expected)
        request = attempt.contract.request(self._function.cases[tried.passed])
        outcome = self._told(departure, request, attempt.manner, tried.passed, tried.outcome.where).outcome
        return replace(tried, outcome=replace(outcome, mistake=found.mistake, candidates=found.candidates))

    def _diagnosis(self, attempt: Attempt) -> "Diagnosis | None":
        # Correct work never loads the catalogue.
        from grader.mistakes.catalogue import Mistake
        from grader.mistakes.diagnosis import diagnosed
        from grader.mistakes.functions import Evidence, diagnose

        function, contract, failure = self._function, attempt.contract, attempt.replies[-1].failure
        if failure and (attempt.departure.is_doubt or not is_arithmetic(failure)):
            is_undefined = is_undefined_name(failure) and not attempt.departure.is_doubt
            return diagnosed(Mistake.UNDEFINED_NAME) if is_undefined else None
        replies = zip(function.cases, attempt.replies, strict=False)
        calls = [(case, returned(reply, function.names)) for case, reply in replies]
        later = partial(self._later_calls, attempt)
        return diagnose(Evidence(contract, attempt.departure, calls[::-1], later, function.other_regions))

    def _later_calls(self, attempt: Attempt) -> Iterator[tuple[Case, Returned]]:
        for case in self._function.cases[len(attempt.replies) :]:
            request = attempt.contract.request(case)
            reply = self._session.call(self._own, request, attempt.manner, attempt.in_place)
            if reply.failure:
                return
            yield case, returned(reply, self._function.names)

    def _told(
        self, departure: Departure, request: Request, manner: Manner, passed: int, where: str | None
    ) -> Tried:
        call = tr("The call: {call}.", call=self._function.written(request, self._language, manner))
        if passed < self._shown:
            message, expected = joined(departure.message, call), departure.expected
        else:
            hidden = tr("This happens on a problem that is not shown to students.")
            message, expected = joined(departure.message, hidden), joined(call, departure.expected)
        verdict = Verdict.REVIEW if departure.is_doubt else Verdict.WRONG
        return Tried(Outcome(verdict, message, where, expected), passed, departure.progress)

    def _without_library(self, tried: Tried) -> Tried:
        """Where the path cannot show whose work the result is, the code has to."""
        code = "\n".join(own.code for own in self._reached)
        called = set(re.findall(rf"(?<![\w$])({_OPTIMISERS[self._language]})\s*\(", code))
        called -= {own.name for own in self._every}
        if (
            not called
            or tried.outcome.mistake == "another-method"
            or (tried.is_right and self._function.contract.MAY_USE_LIBRARY)
        ):
            return tried
        if not _LOOP.search(code):
            message = tr(
                "It returns what {name} finds, and a library's answer is not the method.", name=min(called)
            )
            return Tried(Outcome(Verdict.WRONG, message, self._own.address))
        if not tried.is_right:
            return tried
        message = tr("It also calls {name}; a person has to see whose result it returns.", name=min(called))
        return replace(tried, outcome=Outcome(Verdict.REVIEW, message, self._own.address))
