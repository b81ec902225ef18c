"""The table of a run that has a row for each step."""

from collections.abc import Sequence
from typing import Any

from reference.phrase import phrase
from reference.problem import Problem
from reference.working import Label, Table, table

MOST_VARIABLES_IN_FULL = 2

HEADINGS: dict[str, Label] = {
    "f": "f(x)",
    "f1": "f(x1)",
    "f2": "f(x2)",
    "dx": "Δx",
    "gamma": "γ",
    "rho": "ρ",
    "damping": "λ",
    "shifts": "η",
    "multipliers": "μ",
    "penalised": "P",
    "penalty": "Ω",
    "constraints": "g",
    "best": phrase("best x"),
    "f_best": phrase("best f"),
    "error": phrase("error"),
    "step": phrase("step"),
    "stage": phrase("stage"),
    "procedure": phrase("procedure"),
    "evaluations": phrase("evaluations"),
    "violation": phrase("violation"),
    "radius": phrase("radius"),
    "temperature": phrase("temperature"),
    "chance": phrase("chance"),
    "mean": phrase("mean f"),
    "active": phrase("working set"),
    "outcome": phrase("trial"),
    "parent": phrase("parent"),
    "added": phrase("added"),
    "status": phrase("status"),
    "record": phrase("record"),
    "item": phrase("item no."),
    "weight": phrase("weight"),
    "bound": phrase("bound"),
}
_SMALL = {"error", "step", "rho", "damping", "violation", "radius", "temperature"}
_WORDS = {"initial": phrase("initial"), "golden": phrase("golden"), "parabolic": phrase("parabolic")}


def step_table(problem: Problem, states: Sequence[Any], columns: Sequence[str] = ()) -> Table:
    """Columns that no row fills are left out, and so are all vectors but x once they get long."""
    columns = columns or states[0].COLUMNS
    rows: list[dict[Any, Any]] = [
        {"k": k} | spread(problem, shown.cells(problem, columns), in_full=False)
        for k, state in enumerate(states)
        for shown in (*state.leading_up(), state)
    ]
    order = [column.partition(":")[0] for column in ("k", *columns)]
    filled = dict.fromkeys(key for row in rows for key, value in row.items() if value is not None)
    keys = sorted(filled, key=lambda key: order.index(key[0] if isinstance(key, tuple) else key))
    if "stage" in keys and rows[-1]["stage"] == 1:
        keys.remove("stage")
    return table(
        (_heading(problem, key) for key in keys),
        ([_WORDS.get(row.get(key, ""), row.get(key)) for key in keys] for row in rows),
        small=frozenset(i for i, key in enumerate(keys) if key in _SMALL),
    )


def spread(problem: Problem, cells: dict[str, Any], in_full: bool) -> dict[Any, Any]:
    """The cells with each vector of numbers parted into its entries, under the keys (name, i)."""
    row: dict[Any, Any] = {}
    for name, cell in cells.items():
        value = cell.tolist() if hasattr(cell, "tolist") else cell
        is_vector = isinstance(value, list) or (name == "x" and isinstance(value, tuple))
        if not is_vector or any(isinstance(part, list | dict | str) for part in value):
            row[name] = value
        elif in_full or name == "x" or max(len(value), len(problem.f.variables)) <= MOST_VARIABLES_IN_FULL:
            row.update({(name, i): part for i, part in enumerate(value)})
    return row


def _heading(problem: Problem, key: str | tuple[str, int]) -> Label:
    if isinstance(key, str):
        return HEADINGS.get(key, key)
    name, i = key
    return problem.f.variables[i] if name == "x" else f"{HEADINGS.get(name, name)}{i + 1}"
