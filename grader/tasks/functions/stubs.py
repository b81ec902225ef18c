"""The files that students start from."""

import textwrap
from collections.abc import Iterator, Sequence

from grader.language import Language, Text
from grader.sandbox.sources import CodeLanguage
from grader.tasks.functions.declared import Function

UNWRITTEN = "not written yet"
_OPERATORS = {"+": ("add", "plus"), "-": ("sub", "minus"), "*": ("mul", "mtimes"), "^": ("pow", "mpower")}


def stubs(
    functions: Sequence[Function], language: CodeLanguage, header: Sequence[Text], lang: Language
) -> Iterator[tuple[str, str]]:
    """Each file's path and text. `header` lets a check tell the assignment and the variant."""
    sign = "%" if language is CodeLanguage.MATLAB else "#"

    def comment(*texts: Text | str | None) -> str:
        lines = (line for text in texts if text for line in textwrap.wrap(lang.say(text), 96))
        return "".join(f"{sign} {line}\n" for line in lines)

    if language is CodeLanguage.MATLAB:
        for own in functions:
            first, rest = _matlab(own).split("\n", 1)
            yield f"matlab/{own.name}.m", f"{first}\n{comment(*header, own.text)}{rest}"
        return
    write, name = (
        (_python, "python/functions.py") if language is CodeLanguage.PYTHON else (_r, "r/functions.R")
    )
    parts = (comment(own.declaration.signature, own.text) + write(own) for own in functions)
    yield name, "\n\n".join([comment(*header), *parts])


def _shared(own: Function) -> list[str]:
    return [name for name, _ in own.requests[0].shared]


def _matlab(own: Function) -> str:
    inputs, fail = ", ".join(own.inputs), f"error('{UNWRITTEN}');"
    if own.contract.type == "dual-numbers":
        headers = [f"{own.name}({inputs})", *(f"{name}(x, y)" for _, name in _OPERATORS.values())]
        methods = "".join(f"    function z = {header}\n      {fail}\n    end\n" for header in headers)
        fields = "".join(f"    {name}\n" for name in own.outputs)
        return f"classdef {own.name}\n  properties\n{fields}  end\n  methods\n{methods}  end\nend\n"
    is_record = own.contract.type == "knapsack-node"
    outputs = "node = " if is_record else f"[{', '.join(own.outputs)}] = " if own.outputs else ""
    shared = f"  global {' '.join(_shared(own))}\n" if _shared(own) else ""
    return f"function {outputs}{own.name}({inputs})\n{shared}  {fail}\nend\n"


def _python(own: Function) -> str:
    inputs, fail = ", ".join(own.inputs), "raise NotImplementedError\n"
    if own.contract.type != "dual-numbers":
        return f"def {own.name}({inputs}):\n    {fail}"
    headers = [f"__init__(self, {inputs})", *(f"__{name}__(self, other)" for name, _ in _OPERATORS.values())]
    return f"class {own.name}:\n" + "\n".join(f"    def {header}:\n        {fail}" for header in headers)


def _r(own: Function) -> str:
    return f'{own.name} <- function({", ".join(own.inputs)}) {{\n  stop("{UNWRITTEN}")\n}}\n'
