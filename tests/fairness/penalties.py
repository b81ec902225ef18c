"""bialystok/3.3: the ε-tables of an interior and two shifted penalty runs, and of fmincon."""

import warnings
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from tests import students_penalties as solver
from tests.fairness.multivariate.faults import DERIVATIVE_FAULTS, PENALTY_FAULTS, SOUND
from tests.fairness.multivariate.formulas import TRIGONOMETRY
from tests.fairness.multivariate.runs import NoRoom, Region, stages
from tests.fairness.multivariate.sheets import (
    AT_THE_SHEET,
    COPYING_FAULTS,
    IN_ANY_TABLE,
    READING_FAULTS,
    UNLISTED,
    Student,
    is_among,
    make_sheet,
    read_off,
)
from tests.students import TOLERANCES
from tests.students_descent import given

CATALOGUE = {
    **PENALTY_FAULTS,
    **DERIVATIVE_FAULTS,
    **READING_FAULTS,
    **COPYING_FAULTS,
    "wrong-variable-logged": (*READING_FAULTS["wrong-variable-logged"], "fK under f", "f under fK"),
    "exact-zero-test": ("waits for a violation of exactly zero",),
    "another-method": ("another method",),
    "another-variant": ("another variant",),
    "degrees-for-radians": ("degrees",),
    None: (*UNLISTED, "a constraint left out", "wrong verdict"),
}
INTERIOR, SHIFTED = ("interior",), ("shifted from inside", "shifted from the given start")
FMINCON = {"fmincon-interior-point": solver.interior_point, "fmincon-sqp": solver.sqp}
OPEN_TO = {
    "barrier-sign": [INTERIOR],
    **dict.fromkeys(("inactive-penalised", "shift-not-updated", "inequality-reversed"), (SHIFTED,)),
    "exact-zero-test": [SHIFTED],
    "a constraint left out": [SHIFTED],
}
BARRIERS = {"logarithmic": "log-barrier", "inverse": "inverse-barrier"}
VARIANTS = range(1, 17)


@cache
def problem_of(variant):
    return given("3.3", variant), solver.Problem(variant)


@cache
def fmincon_hits(name, variant):
    problem = problem_of(variant)[1]
    with warnings.catch_warnings(action="ignore"):
        points = FMINCON[name](problem, np.array(problem.start, float))
    run = ((x, (problem.f.value(x),), x - before) for before, x in pairwise(points))
    return read_off(run, TOLERANCES, None, SOUND, (0,))


def drawn_style(rng, ids):
    grows = rng.random() < 0.4 or "penalty-softens" in ids
    growing = rng.choice((1, 5, 10, 20, 100)), rng.choice((1.5, 2, 2, 3, 5, 10))
    return solver.Style(
        barrier=rng.choice(("logarithmic", "logarithmic", "inverse")),
        interior=(rng.choice((1, 1, 0.5, 2, 5, 10, 100)), rng.choice((0.5, 0.1, 0.1, 0.2, 0.25, 0.3))),
        shifted=growing if grows else (rng.choice((10, 50, 100, 200, 1000)), 1),
        eta=rng.choice((0, 0, 0, 0.1, 0.5, 1)),
        lists_eta=rng.random() < 0.3,
        carries_multipliers=rng.random() < 0.5,
        direction=rng.choice(
            (solver.mirrored_eigenvalues, solver.shifted_diagonal, solver.gradient_if_indefinite)
        ),
        search=rng.choice((solver.halving, solver.goldstein)),
        inner_tolerance=rng.choice((1e-8, 1e-8, 1e-10, 1e-7, 1e-6)),
        cap=rng.choice((50, 60, 100)),
        slack=rng.choice((1e-6, 1e-5, 1e-4, 0)),
        seed=rng.randrange(1, 10**6),
        declares=rng.random() < 0.85,
    )


class Penaliser(Student):
    name, tolerances = "bialystok/3.3", TOLERANCES

    def __init__(self, rng, faults):
        super().__init__(rng)
        ids = {fault.id for fault in faults}
        has_angles = [v for v in VARIANTS if TRIGONOMETRY.search(problem_of(v)[0]["f"])]
        self.variant = rng.choice(has_angles if "degrees-for-radians" in ids else VARIANTS)
        other = rng.choice([v for v in VARIANTS if v != self.variant])
        self.solved = other if "another-variant" in ids else self.variant
        self.style = style = drawn_style(rng, ids)
        self.digits = (rng.choice((".4f", ".5f", ".6f", ".6f", ".8f", ".15g")),) * 2
        self.ends, self.declares_softening = {}, rng.random() < 0.5
        self.story = (
            f"Counts from {self.first}; {'' if style.declares else 'un'}declared: {style.barrier} barrier, "
            f"ρ and factor {style.interior}; shifted {style.shifted}, η {style.eta}, multipliers carried "
            f"{style.carries_multipliers}; Newton with {style.direction.__name__} and "
            f"{style.search.__name__} to {style.inner_tolerance}; at most {style.cap} stages."
        )

    def value(self, x):
        return problem_of(self.variant)[1].f.value(x)

    def start(self, table, variant):
        problem = problem_of(variant)[1]
        is_own = table in (*INTERIOR, SHIFTED[0])
        return solver.interior_start(problem, self.style.seed) if is_own else problem.start

    def places(self, fault):
        if fault.id == "another-variant":
            return [(*INTERIOR, *SHIFTED, *FMINCON)]
        if fault.form == "wrong verdict":
            return [(table,) for table in INTERIOR + SHIFTED]
        if is_among(fault, AT_THE_SHEET):
            return [(table,) for table in (*INTERIOR, *SHIFTED, *FMINCON)]
        places = list(OPEN_TO.get(fault.id or fault.form, (INTERIOR, SHIFTED)))
        if fault.id == "another-method":
            # An exterior penalty in place of the shifted one has its own id.
            places = [INTERIOR]
        return places + [(name,) for name in FMINCON if is_among(fault, IN_ANY_TABLE)]

    def hits(self, table, fault):
        variant, style = self.solved if fault.id == "another-variant" else self.variant, self.style
        if table in FMINCON:
            # A library numbers its own iterations, from 1.
            return [
                hit and hit._replace(count=hit.count + 1 - self.first) for hit in fmincon_hits(table, variant)
            ]
        problem, start = problem_of(variant)[0], np.array(self.start(table, variant), float)
        region = Region(problem["f"], problem["constraints"], fault)
        method, schedule = "shifted-penalty", style.shifted
        if table in INTERIOR:
            method, schedule = BARRIERS[style.barrier], style.interior
        if fault.id == "another-method":
            if style.declares and fault.seed % 2:
                method = next(other for other in BARRIERS.values() if other != method)
            else:
                method, schedule = "exterior-penalty", (schedule[0], 1 / schedule[1])
        if fault.id == "exact-zero-test":
            style = replace(style, trusting=True)

        def run(before):
            for k, (x, value, penalised, _) in enumerate(
                stages(region, start, method, schedule, style, fault), 1
            ):
                waits = fault.id == "exact-zero-test" and region.g(x).max() != 0
                yield x, (value, penalised), [k < style.cap] if waits else x - before
                before = x

        hits = read_off(run(start), TOLERANCES, style.cap, fault, (region.f.value(start),))
        if fault.id == "exact-zero-test" and not (hits[0] and hits[0].count == style.cap):
            raise NoRoom
        self.ends[table, fault] = next(
            (region.g(np.array(hit.x)).max() for hit in reversed(hits) if hit), None
        )
        return hits

    def part(self, table, fault):
        """The cells, the declared factor and the verdict on feasibility."""
        cells = super().part(table, SOUND if fault.form == "wrong verdict" else fault)
        excess = self.ends.get((table, fault), self.ends.get((table, SOUND)))
        verdict = None if excess is None else bool(excess <= self.style.slack)
        if fault.form == "wrong verdict":
            # At the boundary either answer can be defended, unless a barrier kept the point inside.
            if excess is None or (table not in INTERIOR and abs(excess) < 1e-3):
                raise NoRoom
            verdict = not verdict
        rho, factor = self.style.interior if table in INTERIOR else self.style.shifted
        is_inverted = fault.id == "penalty-softens" and self.declares_softening
        return Table(cells, (rho, float(f"{1 / factor:.10g}") if is_inverted else factor), verdict)

    def shows(self, table, fault, part):
        return fault.form == "wrong verdict" or super().shows(table, fault, part)

    def penalty_rows(self, table, part):
        style, word = self.style, self.word
        etas = [style.eta] * (len(problem_of(self.solved)[1].constraints) if style.lists_eta else 1)
        settings = [[word("rho"), part.schedule[0]], [word("factor"), part.schedule[1]]]
        if table in INTERIOR:
            title, settings = word("interior-penalty"), [[word("barrier"), word(style.barrier)], *settings]
        else:
            title, settings = word("shifted-penalty"), [*settings, [word("eta"), *etas]]
        verdict = self.dash if part.verdict is None else word("yes" if part.verdict else "no")
        block = self.block([(title, part)], ("x1", "x2", "f(x)", "fK(x)"))
        return [*settings * style.declares, *block, [word("feasible"), verdict]]

    def rows(self, part):
        rows, tables = [], [*INTERIOR, *SHIFTED, *FMINCON]
        for table in tables if self.order > 0.2 else [*FMINCON, *SHIFTED, *INTERIOR]:
            if not (cells := part(table)):
                continue
            rows.append([self.word("start-point"), *self.start(table, self.solved)])
            if table in FMINCON:
                rows += self.block([(self.word(table), cells)], ("x1", "x2", "f(x)"))
            else:
                rows += self.penalty_rows(table, cells)
            rows.append([])
        return rows


class Table(list):
    """The rows of cells, with what is written above and under them."""

    def __init__(self, cells, schedule, verdict):
        super().__init__(cells)
        self.schedule, self.verdict = schedule, verdict


def make(rng, faults, papers):
    return make_sheet(rng, faults, CATALOGUE, lambda drawn: Penaliser(rng, drawn))
