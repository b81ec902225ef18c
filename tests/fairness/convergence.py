"""Reports of task 1.3: three extrema of a quartic, each bracketed and refined by three methods."""

import math
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from tests.fairness import Work
from tests.fairness import convergence_columns as columns
from tests.fairness.convergence_faults import COLUMNS, FAULTS, GRADIENT, draw_extrema
from tests.fairness.one_variable.curves import curve_of
from tests.fairness.one_variable.expansions import expand
from tests.fairness.one_variable.planting import Fault, differ, draw_form, draw_id, margin_at
from tests.fairness.one_variable.slopes import SECANTS
from tests.students import ASSIGNMENTS, NAMES, TOLERANCES, WORDS, quartic, sheet

FORMULAS = [v["f"] for v in tomllib.loads((ASSIGNMENTS / "1.3.toml").read_text(encoding="utf-8"))["variants"]]
SIGNS = (1, -1, 1)
STEPS = (0.05, 0.1, 0.1, 0.125, 0.15, 0.2, 0.2, 0.25, 0.25, 0.3, 0.4, 0.5, 0.6)
EXPANSIONS = list(product(("both-walks", "tight"), (False, True)))  # the ends; whether measured from x0
MIN_WIDTH = 0.5 - 1e-9
BRACKETING = ("too short a first step", "an interval reaching into the next")


@dataclass(frozen=True)
class Student:
    variant: int
    methods: tuple
    expansion: tuple
    secant: str
    algebra: str
    is_frozen: bool
    derivatives: str
    estimate: str
    count_shift: int
    counts_calls: bool
    reads_trials: bool
    start: str
    declares_start: bool
    negates: bool
    digits: int
    language: str
    seed: int


class Planted(NamedTuple):
    fault: Fault
    part: str
    extrema: tuple

    def touches(self, part):
        return self.part in (part, "all") or (self.part == "gradient" and part in GRADIENT)


class Block(NamedTuple):
    is_maximum: bool
    pick: tuple
    interval: tuple
    start: float
    columns: dict


def draw_student(rng):
    methods = [*rng.sample(GRADIENT, 2), "fminbnd"]
    if rng.random() < 0.2:
        rng.shuffle(methods)
    return Student(
        variant=rng.randint(1, len(FORMULAS)),
        methods=tuple(methods),
        expansion=rng.choices(EXPANSIONS, (14, 2, 3, 1))[0],
        secant=rng.choices(("sign-change", "last-two", "last-two-from-b", "fixed end"), (13, 4, 1, 2))[0],
        algebra=rng.choice(("elimination", "elimination", "inverse", "closed-form")),
        is_frozen=rng.random() < 0.04,
        derivatives=rng.choices(("exact", "central", "forward"), (17, 2, 1))[0],
        estimate="slope" if rng.random() < 0.92 else "step",
        count_shift=rng.choices((0, 1, -1), (16, 3, 1))[0],
        counts_calls=rng.random() < 0.5,
        reads_trials=rng.random() < 0.06,
        start=rng.choice(("left", "right", "middle", "middle", "x0", "x0", "own")),
        declares_start=rng.random() < 0.85,
        negates=rng.random() < 0.25,
        digits=rng.choice((4, 4, 5, 6, 6, 6, 8, 10, 15)),
        language=rng.choice(("en", "pl", "pl", "ru")),
        seed=rng.randrange(10**6),
    )


@cache
def extrema_of(variant):
    return sorted(map(float, quartic(variant).deriv().roots.real))


def flaws_in(planted, part, index):
    return tuple(p.fault.form for p in planted if index in p.extrema and p.touches(part))


def solved_variant(student, planted):
    is_other = "another variant solved" in flaws_in(planted, "all", 0)
    return (student.variant + student.seed % 20) % len(FORMULAS) + 1 if is_other else student.variant


def curve_for(student, planted, part, index):
    text, flaws = FORMULAS[solved_variant(student, planted) - 1], flaws_in(planted, part, index)
    return curve_of(text, SIGNS[index], flaws, student.derivatives, student.seed)


def interval_of(student, f, pick, flaws):
    a, b = expand(f, *pick, *student.expansion, flaws=flaws)[1]
    if "an interval read off the plot" in flaws:
        return math.floor(a * 10 - 0.01) / 10, math.ceil(b * 10 + 0.01) / 10
    return a, b


def draw_picks(rng, student, planted):
    """Each extremum's x0 and Δx, such that the intervals obey the task, or break the planted rule."""
    roots = extrema_of(solved_variant(student, planted))
    curves = [curve_for(student, planted, "intervals", index) for index in range(3)]
    flaws = [flaws_in(planted, "intervals", index) for index in range(3)]

    def draw(index):
        root, f = roots[index], curves[index].f
        for _ in range(150):
            pick = round(root + rng.uniform(-0.7, 0.7), rng.choice((1, 1, 2))), rng.choice(STEPS)
            a, b = interval_of(student, f, pick, flaws[index])
            low, high = interval_of(student, f, pick, ()) if flaws[index] else (a, b)
            is_wide = b - a < 0.45 if BRACKETING[0] in flaws[index] else b - a >= MIN_WIDTH
            inside = [x for x in roots if min(a, low) < x < max(b, high)]
            is_off_the_root = all(abs(x - root) > 1e-3 for x in (a, b))
            if is_wide and inside == [root] and low < root < high and is_off_the_root:
                return pick, (a, b)
        return None

    drawn = [draw(index) for index in range(3)]
    for _ in range(40):
        if None in drawn:
            return None
        overlaps = [left[1][1] - right[1][0] for left, right in pairwise(drawn)]
        wanted = [BRACKETING[1] in flaws[0] + flaws[1], BRACKETING[1] in flaws[2]]
        amiss = [i for i in (0, 1) if (overlaps[i] < 0.02 if wanted[i] else overlaps[i] > 0)]
        if not amiss:
            return [pick for pick, _ in drawn]
        index = amiss[0] + rng.randint(0, 1)
        drawn[index] = draw(index)
    return None


def column_of(student, planted, method, index, interval, start):
    flaws, curve = flaws_in(planted, method, index), curve_for(student, planted, method, index)
    if method == "fminbnd":
        found = columns.bounded_column(student, curve, interval, flaws)
    else:
        found = columns.gradient_column(student, method, curve, interval, start, flaws)
    sign = 1 if student.negates else SIGNS[index]
    return columns.written(found, curve, sign, flaws, student.digits, student.seed)


def block_of(student, planted, index, pick):
    f = curve_for(student, planted, "intervals", index).f
    a, b = interval_of(student, f, pick, flaws_in(planted, "intervals", index))
    own = round(a + (b - a) * (0.2 + student.seed % 7 / 10), 2)
    starts = {"left": a, "right": b, "middle": round((a + b) / 2, 10), "x0": pick[0], "own": own}
    start = starts["middle" if student.start == "own" and not student.declares_start else student.start]
    tables = {
        method: column_of(student, planted, method, index, (a, b), start)
        for method in student.methods
        if "the method left out" not in flaws_in(planted, method, index)
    }
    is_misnamed = "the other kind named" in flaws_in(planted, "kind", index)
    return Block((index == 1) != is_misnamed, pick, (a, b), start, tables)


def variations(student, method):
    """The same student with each other legitimate way to run and count the method."""
    rules = SECANTS if method == "secant" else (student.secant,)
    frozen = (False, True) if method == "newton" else (student.is_frozen,)
    for rule, is_frozen, estimate in product(rules, frozen, columns.ESTIMATES):
        yield replace(student, secant=rule, is_frozen=is_frozen, estimate=estimate, count_shift=0)


def is_a_variation(student, others, method, blocks):
    """Whether one legitimate way gives the method's column at every extremum."""

    def fits(other, index, block):
        rows = column_of(other, others, method, index, block.interval, block.start)
        shifted = ([[k if k is None else k + by, *rest] for k, *rest in rows] for by in (-1, 0, 1))
        return any(not differ(block.columns[method], rows, margin_at(student.digits)) for rows in shifted)

    ways = [student, *(variations(student, method) if method in GRADIENT else ())]
    return any(all(fits(other, *numbered) for numbered in blocks.items()) for other in ways)


def shows(student, one, planted, blocks):
    others = [p for p in planted if p is not one]
    touched = {index: block for index, block in blocks.items() if index in one.extrema}
    if one.part in ("block", "all") or one.fault.form in (*BRACKETING, "the method left out"):
        return True
    if not touched or one.part == "kind":
        return bool(touched)
    if one.part == "intervals":
        return not any(
            all(
                expand(curve_for(student, others, "intervals", i).f, *block.pick, *way)[1] == block.interval
                for i, block in touched.items()
            )
            for way in EXPANSIONS
        )
    methods = [method for method in student.methods if one.touches(method)]
    # A program that gives no number at any extremum is mended before the report is written.
    has_numbers = any(b.columns[method][0][0] is not None for b in blocks.values() for method in methods)
    return has_numbers and not all(is_a_variation(student, others, method, blocks) for method in methods)


def rows_of(rng, student, blocks):
    _, _, kind, minimum, maximum, parameters, interval, start, count = WORDS[student.language]
    as_text, dash = rng.random() < 0.3, rng.choice(("-", "–", "—"))
    eps_label, eps_form = rng.choice(("ε", "eps")), rng.choice((float, float, "{:.0e}".format))
    order = list(enumerate(TOLERANCES))[:: -1 if rng.random() < 0.05 else 1]

    def cell(value):
        if not isinstance(value, float):
            return dash if value is None else value
        return f"{value:.{student.digits}f}" if as_text else round(value, student.digits)

    def table(block, methods):
        return [
            [eps_label, *(c for method in methods for c in (NAMES[student.language][method], "", ""))],
            ["", *[count, "x", "f(x)"] * len(methods)],
            *([eps_form(eps), *(cell(c) for m in methods for c in block.columns[m][i])] for i, eps in order),
        ]

    is_bracketed, is_stacked, parts = rng.random() < 0.2, rng.random() < 0.1, []
    for block in blocks:
        ends = ["[{}; {}]".format(*block.interval)] if is_bracketed else block.interval
        rows = [
            [kind, maximum if block.is_maximum else minimum],
            [parameters, *block.pick],
            [interval, *ends],
        ]
        if student.declares_start and "newton" in block.columns:
            rows.append([start, block.start])
        groups = [[method] for method in block.columns] if is_stacked else [list(block.columns)]
        parts.append(rows + [row for methods in groups for row in table(block, methods)])
    if rng.random() < 0.25:
        rng.shuffle(parts)
    return sheet(student.variant, parts, student.language)


def plant(rng, student, names):
    planted = []
    for name in names:
        fault = draw_form(rng, FAULTS, name)
        parts = [part for part in fault.where if part in student.methods or part not in COLUMNS]
        if not parts or not fault.needs(student):
            return None
        planted.append(Planted(fault, rng.choice(parts), draw_extrema(rng, fault)))
    for one, other in pairwise(planted):
        is_shared = one.part == other.part or one.touches(other.part) or other.touches(one.part)
        if is_shared and set(one.extrema) & set(other.extrema):
            return None
        if {one.part, other.part} == {"block", "intervals"}:
            return None
    return planted


def attempt(rng, names):
    student = draw_student(rng)
    planted = plant(rng, student, names)
    picks = None if planted is None else draw_picks(rng, student, planted)
    if picks is None:
        return None
    blocks = {
        index: block_of(student, planted, index, pick)
        for index, pick in enumerate(picks)
        if "the extremum left out" not in flaws_in(planted, "block", index)
    }
    if not all(shows(student, one, planted, blocks) for one in planted):
        return None
    told = [f"{p.fault.form} ({p.part}, extrema {[i + 1 for i in p.extrema]})" for p in planted]
    story = f"{student}\n{'; '.join(told) or 'No fault'}."
    return Work({"report": rows_of(rng, student, blocks.values())}, (), tuple(names), story)


def make(rng, faults, papers):
    while True:
        names = []
        for _ in range(faults):
            names.append(draw_id(rng, FAULTS, names))
        for _ in range(60):
            if work := attempt(rng, names):
                return work
