"""A solution taken apart into its top-level definitions, so that one function can be handed in alone."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from tests.solutions import HERE

HEADS = {
    "python": re.compile(r"^(?:(?:def|class) (?P<a>\w+)|(?P<b>\w+) = )", re.M),
    "r": re.compile(
        r'^(?:"?(?P<a>[\w.]+|[-+*^])"? (?:<-|=) function|(?P<b>[NK]|TOL|d1f|item_\w+) (?:<-|=))', re.M
    ),
}
IMPORT = re.compile(r"^(?:import |from |library\().*", re.M)
# Comments and decorators go with the statement under them.
STATEMENT = re.compile(r"(?:^[#@].*\n)*^[^\s#@].*\n(?:\n*^[ })].*\n)*", re.M)
# R finds a class's operators by dispatch, so no call names them.
DISPATCHED = {"DualNumber": ("+", "-", "*", "^", "Ops.dual")}


@dataclass(frozen=True)
class Definition:
    file: str
    text: str
    mentions: frozenset


def language_of(style):
    return style.split("-")[0]


@cache
def files_of(course, style):
    paths = sorted(path for path in (HERE / course / style).iterdir() if path.is_file())
    return {path.name: path.read_text(encoding="utf-8") for path in paths}


def comment_mark(file):
    return "%" if file.endswith(".m") else "#"


def uncommented(file, text):
    mark = comment_mark(file)
    return re.sub(f'^ *(?:{mark}.*|""".*""")\\n| +{mark} .*', "", text, flags=re.M)


def definition(file, text):
    code = uncommented(file, text)
    parameters = re.match(r"[^(\n]*(?:def \w+|function[^(\n]*)\((.*?)\)", code)
    words = set(re.findall(r"\w+", code)) - set(re.findall(r"\w+", parameters[1] if parameters else ""))
    return Definition(file, text, frozenset(words))


@lru_cache(512)
def defined_in(file, text):
    if file.endswith(".m"):
        is_script = not text.startswith(("function", "classdef"))
        return {} if is_script else {file.removesuffix(".m"): definition(file, text)}
    if file.endswith(".Rmd"):
        text = "".join(re.findall(r"^```\{r.*?\n(.*?)^```", text, re.M | re.S))
    head = HEADS["python" if file.endswith(".py") else "r"]
    found = {}
    for statement in STATEMENT.findall(text):
        if name := head.search(statement):
            found[name["a"] or name["b"]] = definition(file, statement)
    found.pop("f", None)  # the objective of a demonstration
    return found


def definitions(files):
    return {name: found for file, text in files.items() for name, found in defined_in(file, text).items()}


def needed(functions, files):
    """The definitions of the functions and of all that they use, in the order of the files."""
    known = definitions(files)
    reached, waiting = set(), list(functions)
    while waiting:
        name = waiting.pop()
        if name in known and name not in reached:
            reached.add(name)
            waiting += [*known[name].mentions, *DISPATCHED.get(name, ())]
    return {name: found for name, found in known.items() if name in reached}


def imports(files):
    """Those of libraries; the student's own modules are not needed once the code is in one file."""
    lines = {line for text in files.values() for line in IMPORT.findall(text)}
    return sorted(line for line in lines if not any(f"from {file[:-3]} " in line for file in files))
