"""Mistakes of code that `tests/solutions/*/faults.toml` lacks, and what must stay unnamed."""

from contextlib import closing

import pytest

from grader.catalog.lookup import load_assignment
from grader.sandbox.confinement import available
from grader.sandbox.sources import read_sources
from grader.tasks.functions.judge import Code, Judge
from grader.tasks.kinds import task_for

GOLDEN = """def m_zloty_podzial(f, a, b, n):
    r, blad = (5**0.5 - 1) / 2, []
    for k in range(n):
        x1, x2 = b - r * (b - a), a + r * (b - a)
        a, b = (a, x2) if f(x1) <= f(x2) else (x1, b)
        blad.append(b - a)
    return blad
"""
PIVOT = """import numpy as np
def gaussian_elimination(st, b, c):
    j = np.argmax(st[-1, :-1])
    if st[-1, j] <= 0:
        return True
    i = min((i for i in range(len(b)) if st[i, j] > 0), key=lambda i: st[i, -1] / st[i, j])
    row = st[i] / st[i, j]
    st = st - np.outer(st[:, j], row)
    st[i] = row
    return st
"""
# Gram-Schmidt has no guard here, so a move of exactly 0 would break it.
SWEEPS = """import numpy as np
def along(f, x, d, a=-20.0, b=20.0):
    while b - a > 1e-8:
        p, q = b - 0.618 * (b - a), a + 0.618 * (b - a)
        a, b = (a, q) if f(x + p * d) < f(x + q * d) else (p, b)
    return (a + b) / 2
def davies_swann_campey(f, x, step, tolerance):
    axes = np.eye(len(x))
    while True:
        moves = []
        for d in axes:
            moves.append(along(f, x, d))
            x = x + moves[-1] * d
        if max(np.abs(moves)) < tolerance:
            return x, f(x)
        sums, axes = [moves[j:] @ axes[j:] for j in range(len(x))], []
        for v in sums:
            v = v - sum((v @ u) * u for u in axes)
            axes = np.array([*axes, v / np.linalg.norm(v)])
"""
PENALTY = """import numpy as np
def fun(met, f, x, ro, eta):
    g = np.array([x[0] ** 2 - x[1]])
    return f(x) + (np.sum(ro * np.maximum(0, g + eta) ** 2) / 2 if met == "p" else -ro * np.log(-g[0]))
"""
TASKS = {
    GOLDEN: ("bialystok/1.1", 1, "m_zloty_podzial"),
    PIVOT: ("sgh/functions", 1, "gaussian_elimination"),
    SWEEPS: ("direct-search/functions", 1, "davies_swann_campey"),
    PENALTY: ("bialystok/3.1", 10, "fun"),
}
FAULTS = [
    (GOLDEN, "else (x1, b)", "else (x1, b) if f(x1) > f(x2) else (a, b)", "<=", "<", "tie-not-handled"),
    (GOLDEN, "range(n)", "range(n + 1)", "wrong-number-of-steps"),
    (GOLDEN, "append(b - a)", "append(a - b)", "sign-flipped"),
    (GOLDEN, "(5**0.5 - 1) / 2", "2 / 3", "another-method"),
    (GOLDEN, "(5**0.5 - 1) / 2", "ratio", "undefined-name"),
    (GOLDEN, "(5**0.5 - 1) / 2", "0.71", None),
    (GOLDEN, "append(b - a)", "append(b - a + 1)", None),
    (PIVOT, "if st[i, j] > 0", "if st[i, j] and st[i, -1] / st[i, j] >= 0", "zero-over-negative"),
    (PIVOT, "st - np.outer", "st + np.outer", None),
    (SWEEPS, "max(np.abs", "min(np.abs", "stop-on-one-coordinate"),
    (PENALTY, "x[0] ** 2 - x[1]", "4 * x[0] ** 2 + x[1] ** 2 - 25", "another-variant"),
    (PENALTY, "x[0] ** 2 - x[1]", "x[0] ** 2 - x[1] - 0.3", None),
]


def outcome_of(right, *edits):
    assignment, variant, name = TASKS[right]
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert right.count(old) == 1
        right = right.replace(old, new)
    task = task_for(load_assignment(assignment), variant)
    code = Code(tuple(read_sources(right.encode(), "a.py")), available())
    with closing(Judge(code, task.functions, [], task.rules.languages, 1)) as judge:
        return judge.verdict_on(next(own for own in task.functions if own.name == name)).outcome


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: f"{fault[2]}: {fault[-1]}")
def test_a_mistake_is_named_only_if_it_gives_the_results(fault):
    outcome = outcome_of(*fault[:-1])
    assert (outcome.verdict, outcome.mistake, outcome.candidates) == ("wrong", fault[-1], ())


@pytest.mark.parametrize(
    "right",
    [(GOLDEN, "(5**0.5 - 1) / 2", "0.618"), (PIVOT,), (SWEEPS,), (PENALTY,)],
    ids=lambda right: TASKS[right[0]][2],
)
def test_right_code_has_no_mistake(right):
    outcome = outcome_of(*right)
    assert (outcome.verdict, outcome.mistake) == ("correct", None)
