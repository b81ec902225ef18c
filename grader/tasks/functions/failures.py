"""What to say of a call that gave no result. Code that may be sound where it was written goes to review."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from grader.checks.functions.returned import BEFALLS, Departure
from grader.language import Text, joined, tr
from grader.sandbox.calls import Ending, Failure
from grader.sandbox.definitions import Definition
from grader.sandbox.matlab import bare
from grader.sandbox.sources import CodeLanguage, Source

NESTED = tr("It is not defined at the top level of its file, so it cannot be called.")
_LIMITS = {
    Ending.TIME: tr("It does not end within the limit of 10 s."),
    Ending.MEMORY: tr("It needs more than the limit of 1 GB of memory."),
    Ending.OUTPUT: tr("It prints more than the limit of 1 MB, and goes on."),
    Ending.CRASH: tr("It ends or crashes the interpreter."),
}
_MATLAB_ONLY = re.compile(
    r"""\b(?:syms|sym|subs|vpa|matlabFunction|optimoptions|linprog|quadprog|fmincon|intlinprog|string|strings
    |table|array2table|compose|dictionary|import|enumeration)\b(?!\s*=[^=])
    | "\s*[+=;]|[+=\[]=?\s*" | \bVariableNames""",
    re.VERBOSE,
)
# MATLAB's functions take more options than Octave's.
_NEWER_USAGE = re.compile(r"Invalid call|optigrade_text|argument '[sd]q_string|'(?:all|omitnan)'")
_UNDEFINED = re.compile(r"'(\w+)' undefined|no function and no method '(\w+)'|function '(\w+)' not found")
_UNDEFINED_ELSEWHERE = re.compile(r"name '(\w+)' is not defined|could not find function \"([\w.]+)\"")
_UNSET = re.compile(r"object '[\w.]+' not found|UnboundLocalError|NameError")
_ARITHMETIC = re.compile(r"(?i)singular|missing value|domain error|division")
_OTHER_VERSION = re.compile(
    r"only 0-dimensional arrays|was removed in|Operation not permitted|unable to start"
)
_EVERYDAY = "sqrt abs norm zeros ones len length numel size fprintf disp matrix"
_PROMPT = re.compile(r"\b(?:input|readline|scan|menu)\s*\(")


def is_undefined_name(failure: Failure) -> bool:
    patterns = (_UNDEFINED, _UNDEFINED_ELSEWHERE, _UNSET)
    return failure.ending is Ending.ERROR and any(own.search(failure.message) for own in patterns)


def is_arithmetic(failure: Failure) -> bool:
    return bool(_ARITHMETIC.search(failure.message))


def departure_for(
    failure: Failure, place: Source, reached: Sequence[Definition], is_shown: bool, is_fragile: bool
) -> Departure:
    """An error's text is the student's own, and could spell out a problem that is not shown."""
    if failure.ending in _LIMITS:
        is_doubt = is_fragile and failure.ending is Ending.TIME
        return Departure(
            joined(_LIMITS[failure.ending], BEFALLS if is_doubt else None), None, -1, is_doubt=is_doubt
        )
    if failure.ending is Ending.NESTED:
        return Departure(NESTED, is_doubt=True)
    cause = re.sub(r" near line \d+, column \d+", "", failure.message).rstrip(".")
    if line := " ".join(place.line(failure.line).split())[:80]:
        cause = f"{cause} (“{line}”)"
    if failure.ending is Ending.SYNTAX:
        told = tr("It has a syntax error: {cause}.", cause=cause)
    else:
        told = tr("It stops with an error: {cause}.", cause=cause)
    doubt = _doubt(failure, place, reached, is_fragile)
    if doubt:
        return Departure(
            joined(told, doubt) if is_shown else doubt,
            None if is_shown else told,
            -1,
            is_doubt=True,
        )
    return Departure(told, None, -1) if is_shown else Departure(tr("It stops with an error."), told, -1)


def _doubt(failure: Failure, place: Source, reached: Sequence[Definition], is_fragile: bool) -> Text | None:
    line, is_matlab = place.line(failure.line), place.language is CodeLanguage.MATLAB
    if is_matlab and (_MATLAB_ONLY.search(bare(line)) or _NEWER_USAGE.search(failure.message + line)):
        return tr("This may be valid MATLAB that Octave cannot run, so a person has to look.")
    if failure.ending is Ending.SYNTAX:
        return None
    elsewhere = tr("It needs a file or a library that is not here, so a person has to look.")
    if failure.ending is Ending.LIBRARY or _OTHER_VERSION.search(failure.message):
        return elsewhere
    if undefined := (_UNDEFINED if is_matlab else _UNDEFINED_ELSEWHERE).search(failure.message):
        name = undefined[undefined.lastindex or 0]
        words = {word for own in reached for word in own.words} - {name} | set(_EVERYDAY.split())
        is_called = re.search(rf"@{name}\b|\b{name}\s*\(|^\s*{name}\b\s*(?:\w|;|$)", line)
        # An unknown function may be a toolbox's or a file left out, unless it is a name misspelt.
        is_misspelt = len(name) < 3 or get_close_matches(name.lower(), [w.lower() for w in words], 1, 0.85)
        return (
            elsewhere if is_called and not is_misspelt and place.language is not CodeLanguage.PYTHON else None
        )
    if any(_PROMPT.search(own.code) for own in reached):
        return tr("It asks for input, which nobody types here, so a person has to look.")
    if is_fragile and is_arithmetic(failure):
        return BEFALLS
    return None
