"""One lone table of a method for linear, integer or knapsack problems, checked without an assignment."""

from dataclasses import replace

from tests.fairness.linear_planting import attempt, drawn_form, drawn_forms
from tests.fairness.table_linear_knapsacks import Dynamic, Greedy, KnapsackTree
from tests.fairness.table_linear_tableaux import Dual, Gomory, Points, Simplex
from tests.fairness.table_linear_trees import Tree

WEIGHTS = {Simplex: 6, Points: 1, Dual: 3, Gomory: 4, Tree: 4, Greedy: 1, Dynamic: 1, KnapsackTree: 1}
FORMS = tuple(dict.fromkeys(form for student in WEIGHTS for form in student.forms))
PRINTED = 0.15


def printed(rows):
    """As a program prints it, in columns aligned by spaces."""
    lines = [[str(cell) for cell in row] for row in rows]
    width = 2 + max(len(cell) for line in lines if len(line) > 1 for cell in line)
    texts = (line[0] if len(line) == 1 else "".join(cell.rjust(width) for cell in line) for line in lines)
    return "".join(f"{text.rstrip()}\n" for text in texts)


def make(rng, faults, papers):
    work = None
    while not work:
        first = drawn_form(rng, FORMS) if faults else None
        able = [student for student in WEIGHTS if not first or first in student.forms]
        (student,) = rng.choices(able, [WEIGHTS[own] for own in able])
        work = attempt(rng, drawn_forms(rng, faults, student.forms, first), student, stem="table")
    return (
        replace(work, files={"table.txt": printed(work.files["table"])}) if rng.random() < PRINTED else work
    )
