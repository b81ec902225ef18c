"""direct-search/lab: the ε-tables of eight methods on one convex function."""

import random
from dataclasses import replace
from functools import cache

from tests import students_search as search
from tests.fairness.multivariate.faults import SEARCH_FAULTS, SOUND, STEP_FAULTS
from tests.fairness.multivariate.runs import (
    SEARCHES,
    SEARCHES_MISTAKEN,
    SEARCHES_OPEN_TO,
    SWEEPS,
    NoRoom,
    search_problem,
)
from tests.fairness.multivariate.sheets import (
    COPYING_FAULTS,
    READING_FAULTS,
    UNLISTED,
    Student,
    make_sheet,
    read_off,
)

NAME = "direct-search/lab"
CATALOGUE = {
    **SEARCH_FAULTS,
    **STEP_FAULTS,
    **READING_FAULTS,
    **COPYING_FAULTS,
    "wrong-stop-test": (*READING_FAULTS["wrong-stop-test"], "own step tested"),
    "another-method": ("another method",),
    "another-variant": ("another variant",),
    None: (*UNLISTED, "first step of 1", "start miscopied"),
}
STEPPING = ("hooke-jeeves", "rosenbrock")
FAULTY_PATIENCE = 300


@cache
def data(papers, variant):
    given = papers.data(NAME, variant)
    return given["f"], tuple(map(float, given["start"])), search.Problem(given, None).minimum


class Searcher(Student):
    name, tolerances, slip_decimals = NAME, search.TOLERANCES, 5

    def __init__(self, rng, papers):
        super().__init__(rng)
        self.papers, self.variant, self.other = papers, papers.variant(NAME, rng), papers.variant(NAME, rng)
        choices = {
            "line": rng.choice(("golden", "golden", "brent", "slope")),
            "failed_jump": rng.choice(("shrink", "explore")),
            "rotate": rng.choice(("sweep-fails", "each-tried")),
            "steps": rng.choices(("keep", "reset", "forward", "move"), (5, 3, 1, 1))[0],
            "opening": rng.random() < 0.15,
            "simplex": rng.choices(("axes", "regular", "backward", "centred", "upright"), (8, 5, 1, 1, 1))[0],
            "outside": rng.random() < 0.5,
        }
        self.style = search.Style(**choices)
        self.digits = (
            rng.choice((".6f", ".6f", ".7f", ".8f", ".10f")),
            rng.choice((".2e", ".3e", ".6e", ".4g")),
        )
        self.story = f"Counts from {self.first}; {', '.join(f'{k} {v}' for k, v in choices.items())}."

    def value(self, x):
        text, start, _ = data(self.papers, self.variant)
        return search_problem(text, start, self.style, SOUND).f(x)

    def places(self, fault):
        if fault.id == "another-variant":
            return [tuple(SEARCHES)] * (self.other != self.variant)
        by_form = {"first step of 1": STEPPING, "own step tested": STEPPING + SWEEPS + ("nelder-mead",)}
        return [(method,) for method in by_form.get(fault.form) or SEARCHES_OPEN_TO.get(fault.id, SEARCHES)]

    def hits(self, method, fault):
        text, start, minimum = data(
            self.papers, self.other if fault.id == "another-variant" else self.variant
        )
        style = self.style
        if fault.form == "start miscopied":
            if start[0] == start[1]:
                raise NoRoom
            start = start[::-1]
        if fault.form == "first step of 1":
            style = replace(style, step=1.0)
        if fault.id == "another-method":
            method = fault.rng().choice(SEARCHES_MISTAKEN[method])
        problem = search_problem(text, start, style, fault)

        def run(before):
            for x in SEARCHES[method](problem):
                own = x - before if problem.size is None else [problem.size]
                yield x, (problem.f(x),), own if fault.form == "own step tested" else x - minimum
                before = x

        cap = search.PATIENCE if fault is SOUND or method not in SWEEPS else FAULTY_PATIENCE
        return read_off(run(problem.start), self.tolerances, cap, fault, (problem.f(problem.start),))

    def rows(self, part):
        methods = list(SEARCHES)
        if self.order < 0.2:
            random.Random(self.order).shuffle(methods)
        return self.blocks([(self.word(method), part(method)) for method in methods], ("x1", "x2", "f(x)"))


def make(rng, faults, papers):
    return make_sheet(rng, faults, CATALOGUE, lambda _: Searcher(rng, papers))
