"""Take a MATLAB file apart into its functions, each as a file that Octave runs.

Apart, a function can be called wherever it stood, and a syntax error in one spares the others.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

_NOT_CODE = re.compile(
    r"""^[ \t]*[%#]\{[ \t]*\n.*?(?:^[ \t]*[%#]\}|\Z) | [%#][^\n]* | \.\.\.[^\n]*\n?
    | "(?:[^"\n]|"")*" | (?<![\w)\]}.'])'(?:[^'\n]|'')*'""",
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)
_OPENERS = "function|if|for|parfor|while|switch|try|unwind_protect"
_TOKEN = re.compile(
    rf"""[(\[{{}}\])\n] | (?<![\w.])(?:end_try_catch|end_unwind_protect|end(?:{_OPENERS})?|{_OPENERS})\b
    | \barguments\b(?=[ \t]*(?:\(\w+\))?[ \t]*\n)""",
    re.VERBOSE,
)
_HEADER = re.compile(r"function[\s\r]*(?:(\[[^\]]*\]|\w+)\s*=\s*)?([A-Za-z]\w*)[ \t\r]*(?:\(([^)]*)\))?")
_HANDLE = re.compile(r"(?m)^[ \t]*(\w+)[ \t]*=[ \t]*(@\(([^)]*)\)[^\n]*)")
_ARGUMENT = re.compile(r"\s*(\w+)(\.\w+)?\s*(?:\(([^)]*)\))?(?:[^=]*=(.*))?")


@dataclass(frozen=True)
class Function:
    """`text` is padded, so that its lines keep their numbers."""

    name: str
    line: int
    parameters: tuple[str, ...]
    outputs: int | None  # None for any number
    text: str


@dataclass(frozen=True)
class Parts:
    """`setup` gives a script's global variables their values."""

    functions: tuple[Function, ...]
    is_script: bool = False
    is_class: bool = False
    setup: tuple[str, ...] = ()


def bare(text: str) -> str:
    """Of the same length, with comments and the insides of strings blanked. A continued line ends in CR."""

    def blanked(match: re.Match[str]) -> str:
        if match[0][0] in "'\"":
            return match[0][0] + " " * (len(match[0]) - 2) + match[0][0]
        blank = re.sub(r"[^\n]", " ", match[0])
        return blank.replace("\n", "\r") if match[0].startswith("...") else blank

    return _NOT_CODE.sub(blanked, text)


@lru_cache(maxsize=256)
def parts_of(text: str) -> Parts:
    code = bare(text)
    if named := re.match(r"\s*classdef\s*(?:\([^)]*\)\s*)?(\w+)", code):
        return Parts((Function(named[1], 1, (), 1, _for_octave(text)),), is_class=True)
    spans = _spans(code, nested=True) or _spans(code, nested=False)
    functions = [found for start, end in spans if (found := _function(text, code, start, end))]
    script = code
    for start, end in spans:
        script = script[:start] + " " * (end - start) + script[end:]
    is_script = not spans or bool(code[: spans[0][0]].strip())
    handles = [_handle(text, match) for match in _HANDLE.finditer(script)] if is_script else []
    return Parts((*functions, *handles), is_script, setup=_setup(text, script))


def _spans(code: str, *, nested: bool) -> list[tuple[int, int]]:
    """Of the outermost functions. They nest only if every one has its `end`."""
    spans, brackets, depth, start = list[tuple[int, int]](), 0, 0, None
    for token in _TOKEN.finditer(code):
        word = token[0]
        if word == "\n":
            brackets = 0  # so that one unclosed bracket does not hide the rest of the file
        elif len(word) == 1:
            brackets = max(0, brackets + (1 if word in "([{" else -1))
        elif brackets:
            continue
        elif word == "function" and (start is None or not nested):
            spans += [] if start is None else [(start, token.start())]
            start, depth = token.start(), 1
        elif start is not None:
            depth += -1 if word.startswith("end") else 1
            # An `end` too many must stay a syntax error, not cut the function short.
            if not depth and not _is_overclosed(code, token.end()):
                spans.append((start, token.end()))
                start = None
    if start is not None:
        return [] if nested else [*spans, (start, len(code))]
    return spans


def _is_overclosed(code: str, at: int) -> bool:
    rest = re.sub(r"\([^\n]*\)|\{[^\n]*\}", "", re.split(r"\bfunction\b", code[at:], maxsplit=1)[0])
    words = [token[0] for token in _TOKEN.finditer(rest) if len(token[0]) > 1]
    return 2 * sum(word.startswith("end") for word in words) > len(words)


def _function(text: str, code: str, start: int, end: int) -> Function | None:
    header = _HEADER.match(code, start)
    if not header:
        return None
    outputs, before = re.findall(r"\w+", header[1] or ""), text.count("\n", 0, start)
    return Function(
        header[2],
        before + 1,
        tuple(re.findall(r"\w+|~", header[3] or "")),
        None if "varargout" in outputs else len(outputs),
        "\n" * before + _for_octave(text[start:end]) + "\n",
    )


def _handle(text: str, match: re.Match[str]) -> Function:
    before, value = text.count("\n", 0, match.start(1)), text[match.start(2) :][: len(match[2].rstrip())]
    body = f"function y = {match[1]}(varargin), h = {value}\ny = h(varargin{{:}});\n"
    return Function(match[1], before + 1, tuple(re.findall(r"\w+", match[3])), 1, "\n" * before + body)


def _setup(text: str, script: str) -> tuple[str, ...]:
    names = sorted({name for line in re.findall(r"\bglobal ([\w \t]+)", script) for name in line.split()})
    statements = re.finditer(rf"\b({'|'.join(names)})\s*=(?:\[[^\]]*\]|[^;\n])+", script) if names else ()
    return tuple(f"global {match[1]}; {text[match.start() : match.end()]};" for match in statements)


def _for_octave(text: str) -> str:
    """Octave skips an `arguments` block, and has no strings to add to."""
    lines, is_inside = [], False
    for line, code in zip(text.split("\n"), bare(text).replace("\r", "\n").split("\n"), strict=True):
        if is_inside or re.fullmatch(r"\s*arguments\s*(\(\w+\))?\s*", code):
            is_inside = code.strip(" \t;") != "end"
            lines.append(_validation(line[: len(code.rstrip())]))
            continue
        for string in reversed(list(re.finditer(r'"[^"]*"', code))):
            before, own, after = (
                line[: string.start()],
                line[string.start() : string.end()],
                line[string.end() :],
            )
            own = own.replace("\\", "\\\\") if re.fullmatch(r'".*\\\w.*\\"', own) else own  # a Windows path
            is_added = before.rstrip().endswith("+") or after.lstrip().startswith("+")
            line = before + (f"optigrade_text({own})" if is_added else own) + after
        lines.append(line)
    return "\n".join(lines)


def _validation(line: str) -> str:
    """What a line of an `arguments` block does: it gives a default, and turns a vector."""
    if not (own := _ARGUMENT.match(line)):
        return ""
    name, field, shape, default = own.groups("")
    is_absent = f"~exist('{name}', 'var')" + (f" || ~isfield({name}, '{field[1:]}')" if field else "")
    turn = {"1,:": "1, []", ":,1": "[], 1"}.get(shape.replace(" ", ""))
    given = f"if {is_absent}, {name}{field} = {default}; end; " if default else ""
    return given + (f"if ~({is_absent}), {name}{field} = reshape({name}{field}, {turn}); end" if turn else "")
