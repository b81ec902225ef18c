"""bialystok/2.4: the gradient, the Hessian, and the ε-tables of five methods from two starts."""

import random
from functools import cache

import numpy as np

from tests import students_descent as solver
from tests.fairness.multivariate.faults import DERIVATIVE_FAULTS, DESCENT_FAULTS, SOUND, STEP_FAULTS
from tests.fairness.multivariate.formulas import TRIGONOMETRY
from tests.fairness.multivariate.runs import as_coded, with_fault
from tests.fairness.multivariate.sheets import (
    AT_THE_SHEET,
    COPYING_FAULTS,
    IN_ANY_TABLE,
    READING_FAULTS,
    UNLISTED,
    Hit,
    Student,
    is_among,
    make_sheet,
    read_off,
)
from tests.students import TOLERANCES

CATALOGUE = {
    **DERIVATIVE_FAULTS,
    **DESCENT_FAULTS,
    **STEP_FAULTS,
    **READING_FAULTS,
    **COPYING_FAULTS,
    "wrong-stop-test": (*READING_FAULTS["wrong-stop-test"], "move tested"),
    "another-method": ("another method",),
    "another-variant": ("another variant",),
    "degrees-for-radians": ("degrees",),
    None: (*UNLISTED, "formula left out"),
}
METHODS = {
    "steepest-descent": solver.STEEPEST,
    "conjugate-gradient": solver.CONJUGATE,
    "fletcher-reeves": solver.FR,
    "polak-ribiere": solver.PR,
    "newton": solver.NEWTON,
    "dfp": solver.DFP,
}
LIBRARY = {"fminsearch": solver.fminsearch, "fminunc": solver.fminunc}
FORMULAS = ("gradient", "hessian")
# Fletcher–Reeves and Polak–Ribière are conjugate gradients too, and DFP as steepest descent has its own id.
MISTAKEN = {
    "steepest-descent": ("fletcher-reeves", "newton"),
    "conjugate-gradient": ("steepest-descent", "newton"),
    "fletcher-reeves": ("steepest-descent", "polak-ribiere"),
    "polak-ribiere": ("steepest-descent", "fletcher-reeves"),
    "newton": ("steepest-descent", "dfp"),
    "dfp": ("newton", "fletcher-reeves"),
}
OPEN_TO = {
    "hessian-not-inverted": ("newton",),
    "ratio-not-squared": ("fletcher-reeves",),
    "matrix-unused": ("dfp",),
    "wrong-update": ("dfp",),
    "step-confined": ("steepest-descent", "fletcher-reeves", "polak-ribiere", "dfp"),
}
LINE_SEARCHES = {
    solver.goldstein: "line-goldstein",
    solver.newton_search: "line-newton",
    solver.golden: "golden-section",
    solver.armijo: "line-backtracking",
    solver.brent: "line-exact",
}
ESTIMATES = {
    "simplex size": "simplex-size",
    "TolX and TolFun": "tolx-tolfun",
    "gradient norm": "gradient-norm",
}
VARIANTS = range(1, 17)


@cache
def given(variant):
    problem = solver.given("2.4", variant)
    return problem["f"], tuple(problem["start"])


@cache
def library_hits(name, variant, start, estimate, gives_gradient):
    f = solver.function(given(variant)[0], len(start))
    style = solver.Style(estimate=estimate, gives_gradient=gives_gradient, cap=1000)
    found = LIBRARY[name](f, np.array(start, float), style)
    return [hit and Hit(int(hit[0]), tuple(hit[1]), (f.value(hit[1]),)) for hit in found]


def drawn_style(rng, size, ids):
    # Only a search for the minimum on the line can be confined short of it.
    weights = (0, 1, 2, 0, 1) if "step-confined" in ids else (4, 2, 2, 1, 1)
    search = rng.choices(list(LINE_SEARCHES), weights)[0]
    is_costly = search in (solver.golden, solver.brent)
    return solver.Style(
        search=search,
        stride=1 if search is solver.armijo else rng.choice((0.1, 0.1, 0.01, 0.05, 0.5)),
        tolerance=rng.choice((1e-8, 1e-8, 1e-6, 1e-5)),
        m=rng.choice(((0.25, 0.75), (0.1, 0.9), (0.4, 0.6), (0.3, 0.7))),
        end=rng.choice(("left", "left", "right", "middle", "zero")),
        line_cap=100 if is_costly or search is solver.armijo else rng.choice((20, 50)),
        fallback=rng.choice((None, solver.armijo)),
        full_steps=rng.random() < 0.25,
        estimate=rng.choice(list(ESTIMATES)),
        gives_gradient=rng.random() < 0.7,
        cap=200 if is_costly else rng.choice((200, 300, 500)),
        elementwise=rng.random() < 0.3,
        declares=rng.random() < 0.85,
        restart=size if rng.random() < 0.08 else 0,
    )


class Descender(Student):
    """A table is named by its method and the number of its start."""

    name, tolerances = "bialystok/2.4", TOLERANCES

    def __init__(self, rng, faults):
        super().__init__(rng)
        ids = {fault.id for fault in faults}
        fitting = [
            v for v in VARIANTS if "degrees-for-radians" not in ids or TRIGONOMETRY.search(given(v)[0])
        ]
        self.variant = rng.choice(fitting)
        self.text, start = given(self.variant)
        self.f = solver.function(self.text, len(start))
        alike = [v for v in VARIANTS if len(given(v)[1]) == len(start) and v != self.variant]
        self.other = rng.choice(alike)
        self.own_start = tuple(round(c + rng.choice((-1, -0.5, -0.3, 0.2, 0.4, 0.5, 1)), 2) for c in start)
        needed = [rng.choice(OPEN_TO[fault.id]) for fault in faults if fault.id in OPEN_TO]
        self.methods = list(dict.fromkeys(needed + rng.sample(list(METHODS), 3)))[:3]
        rng.shuffle(self.methods)
        self.style = style = drawn_style(rng, len(start), ids)
        self.digits = (rng.choice((".4f", ".4f", ".5f", ".6f", ".6f", ".8f", ".15g")),) * 2
        self.errs_in = {fault.id: name for fault, name in zip(faults, rng.sample(FORMULAS, 2), strict=False)}
        self.solved = self.other if "another-variant" in ids else self.variant
        self.is_alone = len(faults) == 1
        self.story = (
            f"Counts from {self.first}; {'' if style.declares else 'un'}declared {style.search.__name__} "
            f"line search, stride {style.stride}, end {style.end}, fallback {bool(style.fallback)}, "
            f"restart {style.restart}, full Newton steps {style.full_steps}, at most {style.cap} iterations; "
            f"fminsearch by {style.estimate}."
        )

    def value(self, x):
        return self.f.value(x)

    def places(self, fault):
        def tables(methods):
            return tuple((method, start) for method in methods for start in (1, 2))

        everything = [*LIBRARY, *self.methods]
        if fault.id == "another-variant":
            return [FORMULAS + tables(everything)]
        if fault.form == "formula left out":
            return [(name,) for name in FORMULAS]
        if fault.id in DERIVATIVE_FAULTS:
            # The wrong formula may be on the sheet alone, or in the program too.
            formula = self.errs_in[fault.id]
            return [(formula,)] + [(formula, *tables(self.methods))] * self.is_alone
        if fault.id == "degrees-for-radians":
            return [tables(self.methods)] if self.is_alone else [tables([m]) for m in self.methods]
        methods = everything if is_among(fault, IN_ANY_TABLE) else self.methods
        if is_among(fault, AT_THE_SHEET):
            return [(table,) for table in tables(methods)]
        return [tables([method]) for method in methods if method in OPEN_TO.get(fault.id, methods)]

    def coded(self, fault):
        text = given(self.other)[0] if fault.id == "another-variant" else self.text
        return as_coded(text, len(self.own_start), fault, self.errs_in.get(fault.id) == "hessian")

    def part(self, name, fault):
        if name not in FORMULAS:
            return super().part(name, fault)
        if fault.form == "formula left out":
            return []
        f = self.coded(fault)
        matrix = f.hessian_formulas if name == "hessian" else [[entry] for entry in f.gradient_formulas]
        return solver.formulas(self.word(name), matrix, self.style)

    def shows(self, name, fault, rows):
        return rows != self.part(name, SOUND) if name in FORMULAS else super().shows(name, fault, rows)

    def hits(self, table, fault):
        (method, number), variant = table, self.other if fault.id == "another-variant" else self.variant
        start, style = given(variant)[1] if number == 1 else self.own_start, self.style
        if method in LIBRARY:
            choice = (style.estimate, True) if method == "fminsearch" else ("", style.gives_gradient)
            hits = library_hits(method, variant, start, *choice)
            # A library numbers its own iterations, from 1.
            return [hit and hit._replace(count=hit.count + 1 - self.first) for hit in hits]
        if fault.id == "another-method":
            method = fault.rng().choice(MISTAKEN[method])
        f, style = self.coded(fault), with_fault(style, fault, (0.01, 0.1, 0.5, 1, 1))

        def run(before):
            for x, g, _ in solver.strides(f, before, METHODS[method], style):
                yield x, (f.value(x),), x - before if fault.form == "move tested" else g
                before = x

        x = np.array(start, float)
        return read_off(run(x), TOLERANCES, style.cap, fault, (f.value(x),))

    def declarations(self):
        style, word = self.style, self.word
        rows = [[word("simplex-estimate"), word(ESTIMATES[style.estimate])]]
        if not style.declares:
            return rows
        stride, tolerance = [word("line-step"), style.stride], [word("line-tolerance"), style.tolerance]
        end = [word("line-start"), word(f"end-{style.end}")]
        settings = {
            solver.goldstein: [stride, end, [word("goldstein-constants"), *style.m]],
            solver.newton_search: [stride, end, tolerance],
            solver.golden: [stride, tolerance],
            solver.armijo: [stride],
        }
        return [
            [word("line-search"), word(LINE_SEARCHES[style.search])],
            *settings.get(style.search, []),
            *rows,
        ]

    def rows(self, part):
        rows = [*part("gradient"), [], *part("hessian"), [], *self.declarations(), []]
        columns, methods = (
            [*(f"x{i + 1}" for i in range(len(self.own_start))), "f(x)"],
            [*LIBRARY, *self.methods],
        )
        if self.order < 0.2:
            random.Random(self.order).shuffle(methods)
        for number, start in enumerate((given(self.solved)[1], self.own_start), 1):
            rows.append([self.word("start-point"), *start])
            rows += self.blocks([(self.word(method), part((method, number))) for method in methods], columns)
        return rows


def make(rng, faults, papers):
    return make_sheet(rng, faults, CATALOGUE, lambda drawn: Descender(rng, drawn))
