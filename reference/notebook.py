"""A run as a pandas frame, and as HTML for a notebook."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import sympy

from reference.problem import Problem
from reference.tables import spread
from reference.values import formula_text
from reference.working import Block, Table

if TYPE_CHECKING:
    import pandas

MOST_ROWS = 60
MOST_BLOCKS = 40


def frame(problem: Problem, steps: Sequence[dict[str, Any]]) -> "pandas.DataFrame":
    import pandas

    rows = [spread(problem, step, in_full=True) for step in steps]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    vectors = {key[0] for key in keys if isinstance(key, tuple)}
    order = list(dict.fromkeys(name for step in steps for name in step))
    keys = sorted(
        (key for key in keys if key not in vectors),
        key=lambda key: order.index(key[0] if isinstance(key, tuple) else key),
    )
    names = [
        key
        if isinstance(key, str)
        else problem.f.variables[key[1]]
        if key[0] == "x"
        else f"{key[0]}{key[1] + 1}"
        for key in keys
    ]
    return pandas.DataFrame([[row.get(key) for key in keys] for row in rows], columns=names).set_index("k")


def html(working: Sequence[Block], result: Mapping[str, Any], notes: Sequence[str]) -> str:
    parts = ["<p>" + "; ".join(f"<b>{name}</b>: {_text(value)}" for name, value in result.items()) + "</p>"]
    parts += [f"<p><i>{_text(note)}</i></p>" for note in notes]
    for block in abridged(working, MOST_BLOCKS):
        if block is None:
            parts.append("<p>⋮</p>")
        elif isinstance(block, Table):
            parts += _table(block)
        else:
            parts.append(f"<p>{_text(block.caption)}</p>")
            parts += [f"<div><code>{_text(line.text)}</code></div>" for line in block.lines]
    return "\n".join(parts)


def abridged(items: Sequence[Any], most: int) -> list[Any]:
    """The items, with None in place of their middle if there are more than `most`."""
    return list(items) if len(items) <= most else [*items[: most * 3 // 4], None, *items[-(most // 4) :]]


def _table(table: Table) -> Iterator[str]:
    yield "<table>" + (f"<caption>{_text(table.caption)}</caption>" if table.caption else "") + "<thead>"
    if table.groups:
        yield (
            "<tr>" + "".join(f'<th colspan="{n}">{_text(title)}</th>' for title, n in table.groups) + "</tr>"
        )
    yield "<tr>" + "".join(f"<th>{_text(column)}</th>" for column in table.columns) + "</tr></thead><tbody>"
    for numbered in abridged(list(enumerate(table.rows)), MOST_ROWS):
        i, row = numbered or (-1, ["⋮"] * len(table.columns))
        cells = (f"<b>[{_text(c)}]</b>" if (i, j) in table.marked else _text(c) for j, c in enumerate(row))
        yield "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"
    yield "</tbody></table>"


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "(" + ", ".join(map(_text, value)) + ")"
    if isinstance(value, float):
        return f"{value:.7g}" if value == value else ""
    if isinstance(value, sympy.Basic):
        return escape(formula_text(value))
    return "" if value is None else escape(str(value))
