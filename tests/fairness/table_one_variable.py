"""Lone iteration tables of the methods of one variable."""

from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

from tests.fairness import Work
from tests.fairness import table_one_variable_runs as runs
from tests.fairness.one_variable.cutting import GOLDEN
from tests.fairness.one_variable.expansions import ENDS
from tests.fairness.one_variable.parabolas import POINTS
from tests.fairness.one_variable.planting import differ, draw_form, draw_id, margin_at
from tests.fairness.one_variable.slopes import SECANTS
from tests.fairness.table_one_variable_faults import FAULTS, IN_THE_METHOD, IN_THE_WRITING
from tests.fairness.table_one_variable_students import (
    CUTTING,
    EXPANDING,
    METHODS,
    POPULARITY,
    draw_student,
    options_of,
)
from tests.fairness.table_one_variable_writing import files_of, table_of

# The legitimate choices that a fault could be mistaken for.
OPEN = {
    "golden-section": {"ratio": (GOLDEN, 0.618), "probes": ("reuse", "recompute"), "tie": ("left", "right")},
    "fibonacci": {"gap-in": ("every-step", "last-step", "none"), "tie": ("left", "right")},
    "dichotomy": {"cut-at": ("probe", "midpoint"), "tie": ("left", "right")},
    "quadratic-interpolation": {"points": POINTS},
    "secant": {"keep": SECANTS},
    "newton-1d": {"curvature": ("current", "frozen")},
    "expansion": {"measured-from": ("start", "last-point")},
    "box-davies-swann": {"measured-from": ("start", "last-point"), "ends": ENDS},
}
ABOUT_THE_STOP = ("wrong-stop-test", "wrong-number-of-steps", "fibonacci-wrong-n")
HARMLESS_ROWS = 4  # past the stop, as docs/tables.md allows


class Table(NamedTuple):
    rows: list
    result: list
    steps: list
    has_stopped: bool


def result_of(student, curve, steps, flaws):
    last, sign = steps[-1], student.sign
    if student.method in EXPANDING:
        return [last.work["a"], last.work["b"]]
    x = runs.answer_of(student, curve, steps)
    if "the last point of the grid given as x*" in flaws:
        x = last.work["x"]
    value = sign * curve.f(x)
    if "half the length given as x*" in flaws:
        x = (last.after["b"] - last.after["a"]) / 2
    if "f given as x*" in flaws:
        x = value
    if "f* taken at the first point" in flaws:
        value = sign * steps[0].work.get("f", steps[0].work.get("f1"))
    return [x, -value if "the values of f negated" in flaws else value]


def solved(student, faults):
    """None where the run leaves nothing to hand in."""
    flaws = tuple(fault.form for fault in faults)
    curve = runs.curve_for(student, flaws)
    steps, following, has_stopped = runs.run(student, curve, flaws)
    if len(steps) < (1 if faults else 2):
        return None
    rows = table_of(student, *runs.rows_of(student, curve, steps, following), flaws)
    if len(rows) < 2 or any(all(cell is None for cell in column) for column in zip(*rows, strict=True)):
        return None
    return Table(
        rows, result_of(student, curve, steps, flaws) if student.gives_result else [], steps, has_stopped
    )


def is_sound(student, table):
    """The run came to its stop, rounding did not cross the probes, and a bracket holds one extremum."""
    if table is None or not table.has_stopped:
        return False
    if student.method in EXPANDING:
        curve, (a, b) = runs.curve_for(student, ()), (table.steps[-1].work[end] for end in "ab")
        falls = [curve.slope(a + (b - a) * i / 20) < 0 for i in range(21)]
        return falls[0] and not falls[-1] and falls == sorted(falls, reverse=True)
    probes = [
        (step.before["a"], step.work["x1"], step.work["x2"], step.before["b"])
        for step in table.steps
        if "x1" in step.work
    ]
    return all(a < x1 < x2 < b for a, x1, x2, b in probes)


def stops_acceptably(student, table):
    """Whether some usual test holds at the last step, and not every one of them long before it."""
    if student.method in CUTTING:
        length = student.interval[1] - student.interval[0]
        shares = (1, 0.5, 1 / length, *([2 * GOLDEN - 1] if student.method != "dichotomy" else []))
        tests = [[share * runs.TESTS["length"](step) for step in table.steps] for share in shares]
    else:
        values = [step.work["f"] for step in table.steps]
        changes = [None, *(abs(new - old) for old, new in pairwise(values))]
        tests = [[step.work.get(name) for step in table.steps] for name in ("error", "move")] + [changes]
    ends = [[error is not None and error <= student.tolerance for error in errors] for errors in tests]
    return any(met[-1] and not any(met[: -1 - HARMLESS_ROWS]) for met in ends)


def variations(student):
    choices = {
        name: values for name, values in OPEN.get(student.method, {}).items() if name not in student.pinned
    }
    yield student
    for values in product(*choices.values()):
        yield replace(student, choices=student.choices | dict(zip(choices, values, strict=True)))


def shows(student, fault, others, table):
    margin = margin_at(student.digits) * (4 if student.by_hand and fault in IN_THE_METHOD else 1)
    if fault.id in ABOUT_THE_STOP:
        without = solved(student, others)
        is_other_length = without is not None and len(without.rows) != len(table.rows)
        return is_other_length and not (student.tolerance and stops_acceptably(student, table))
    if any(other.form == "the other end fixed" for other in others) or fault in IN_THE_WRITING:
        students = [student]
    else:
        students = variations(student)
    for other in students:
        without = solved(other, others)
        if without is None:
            continue
        # The same rows, only more or fewer, would show no more than a stop elsewhere.
        shared = min(len(without.rows), len(table.rows))
        is_whole = len(without.rows) == len(table.rows)
        results = ([table.result], [without.result]) if is_whole else ([], [])
        if not differ(table.rows[:shared] + results[0], without.rows[:shared] + results[1], margin):
            return False
    return solved(student, others) is not None


def attempt(rng, names):
    faults = [draw_form(rng, pool, name) for name, pool in names]
    methods = [method for method in METHODS if all(method in fault.where for fault in faults)]
    if not methods:
        return None
    method = rng.choices(methods, [POPULARITY[METHODS.index(method)] for method in methods])[0]
    students = (draw_student(rng, method) for _ in range(12))
    student = next((s for s in students if all(fault.needs(s) for fault in faults)), None)
    if student is None or not is_sound(student, solved(student, ())):
        return None
    table = solved(student, faults)
    if table is None or not all(shows(student, f, [o for o in faults if o is not f], table) for f in faults):
        return None
    # Without a header, no column can be said to hold the wrong thing.
    needs_header = any(f.id in ("columns-swapped", "wrong-variable-logged", "sign-flipped") for f in faults)
    files = files_of(rng, student, table.rows, table.result, needs_header)
    story = f"{student}\n{'; '.join(fault.form for fault in faults) or 'No fault'}."
    return Work(files, options_of(student), tuple(fault.id for fault in faults), story)


def make(rng, faults, papers):
    """Of two faults, one is in the method and the other in writing it down."""
    while True:
        names = []
        for pool in ((), (FAULTS,), (IN_THE_METHOD, IN_THE_WRITING))[faults]:
            names.append((draw_id(rng, pool, [name for name, _ in names]), pool))
        for _ in range(40):
            if work := attempt(rng, names):
                return work
