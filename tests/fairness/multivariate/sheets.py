"""Sheets of ε-tables: reading a run off at each ε, and planting the faults of such tables."""

import tomllib
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm

from tests.fairness import Work
from tests.fairness.multivariate.faults import SOUND, Number, differ, draw, mistyped, stored
from tests.fairness.multivariate.runs import BREAKDOWNS, NoRoom
from tests.students import ASSIGNMENTS

READING_FAULTS = {
    "wrong-stop-test": ("square of the estimate tested", "change of f tested"),
    "stop-on-one-coordinate": ("least component tested",),
    "wrong-number-of-steps": ("one more step after the test",),
    "wrong-counter": ("counter doubled", "counter not raised", "counter shifted"),
    "wrong-variable-logged": ("one coordinate twice", "x under f", "f a step behind"),
}
COPYING_FAULTS = {
    "optimum-in-every-row": ("last point in every row",),
    "slip-in-one-cell": ("a digit mistyped", "a digit mistyped", "a count mistyped"),
    "columns-swapped": ("coordinates swapped", "f swapped with its neighbour"),
    "sign-flipped": ("f negated", "a coordinate negated"),
}
UNLISTED = ("table left out", "invented rows", "dashes where ε is reached", "wrong coefficient in f")
# These are made at the sheet, in one table. The others are in a program, and show wherever it is used.
AT_THE_SHEET = (*COPYING_FAULTS, *UNLISTED[:3])
# These need only the rows of a correct table, so a library's runs can have them too.
IN_ANY_TABLE = (*AT_THE_SHEET, "wrong-counter", "one coordinate twice", "x under f")
STUDENTS_A_DRAW, PLACES_A_STUDENT = 8, 3


class Hit(NamedTuple):
    count: int
    x: tuple
    values: tuple  # f, and the penalised value if there is one


@cache
def vocabulary():
    return tomllib.loads(
        (ASSIGNMENTS.parents[1] / "templates" / "vocabulary.toml").read_text(encoding="utf-8")
    )


def is_among(fault, names):
    return fault.id in names or fault.form in names


def read_off(run, tolerances, cap, fault, before):
    """`run` yields x, its values, and the vector whose norm is the error. `before` are the start's."""
    hits, waiting = [], 0
    with suppress(*BREAKDOWNS):
        for count, (x, values, vector) in enumerate(islice(run, cap), 1):
            if not np.isfinite([*x, *values, *vector]).all():
                break
            error = {
                "square of the estimate tested": norm(vector) ** 2,
                "change of f tested": abs(values[0] - before[0]),
                "least component tested": min(map(abs, vector)),
            }.get(fault.form, norm(vector))
            met = sum(error <= eps for eps in tolerances)
            if fault.id == "wrong-number-of-steps":
                met, waiting = waiting, met
            shown = (before[0], *values[1:]) if fault.form == "f a step behind" else values
            hits += [Hit(count, tuple(x), tuple(shown))] * (met - len(hits))
            if len(hits) == len(tolerances):
                break
            before = values
    return hits + [None] * (len(tolerances) - len(hits))


def miscopied_hits(hits, fault, f):
    rng, reached = fault.rng(), [hit for hit in hits if hit]
    if not reached:
        return hits
    last, axis, shift = reached[-1], rng.randrange(2), rng.choice((2, 3, 10))
    if fault.form == "dashes where ε is reached":
        kept = max(0, len(reached) - rng.randint(2, 3))
        return hits[:kept] + [None] * (len(hits) - kept)
    if fault.form == "invented rows":
        counts = np.cumsum([rng.randint(2, 9) for _ in hits])
        points = [last.x + np.array([rng.uniform(-0.7, 0.7) for _ in last.x]) / 10**k for k in range(1, 6)]
        return [
            Hit(int(n), tuple(x), (f(x),) * len(last.values)) for n, x in zip(counts, points, strict=False)
        ]
    change = {
        "counter doubled": lambda n, x, v: (2 * n, x, v),
        "counter not raised": lambda n, x, v: (axis, x, v),
        "counter shifted": lambda n, x, v: (n + shift, x, v),
        "one coordinate twice": lambda n, x, v: (n, (x[axis], x[axis], *x[2:]), v),
        "x under f": lambda n, x, v: (n, x, (x[axis], *v[1:])),
        "fK under f": lambda n, x, v: (n, x, (v[-1], v[-1])),
        "f under fK": lambda n, x, v: (n, x, (v[0], v[0])),
        "last point in every row": lambda n, x, v: (n, last.x, last.values),
        "coordinates swapped": lambda n, x, v: (n, (x[1], x[0], *x[2:]), v),
        "f swapped with its neighbour": lambda n, x, v: (
            (n, x, v[::-1]) if v[1:] else (n, (*x[:-1], *v), x[-1:])
        ),
        "f negated": lambda n, x, v: (n, x, (-v[0], *v[1:])),
        "a coordinate negated": lambda n, x, v: (n, (*x[:axis], -x[axis], *x[axis + 1 :]), v),
    }.get(fault.form, lambda *hit: hit)
    return [hit and Hit(*change(*hit)) for hit in hits]


class Student:
    """One sheet. Its parts are computed only when asked for, so that trying a fault costs one table.

    A subclass has `name`, `variant`, `tolerances`, `digits` for x and for f, `story`, and the methods
    `hits(table, fault)`, `value(x)`, `rows(part)` and `places(fault)`, the groups of parts that it may hit.
    """

    slip_decimals = 3

    def __init__(self, rng):
        self.language = rng.choice(("en", "en", "pl", "pl", "ru"))
        self.dash = rng.choice(("-", "-", "–", "—", self.word("not-reached")))
        self.as_text = rng.random() < 0.4
        self.side_by_side = rng.random() < 0.25
        self.first = int(rng.random() < 0.85)  # the number of the first iteration
        self.tolerance_digits = rng.choice(("g", "g", ".0e", ".5f"))
        self.order, self.sound = rng.random(), {}

    def word(self, key):
        words = vocabulary()[key]
        return words.get(self.language, words["en"])[0]

    def sound_hits(self, table):
        if table not in self.sound:
            self.sound[table] = self.hits(table, SOUND)
        return self.sound[table]

    def part(self, table, fault):
        """A table's cells, without the column of ε."""
        if fault.form == "table left out":
            return []
        is_rerun = fault is not SOUND and not is_among(fault, IN_ANY_TABLE)
        hits = self.hits(table, fault) if is_rerun else self.sound_hits(table)
        hits = [hit and hit._replace(count=hit.count - 1 + self.first) for hit in hits]
        rows = [self.cells(hit) if hit else [] for hit in miscopied_hits(hits, fault, self.value)]
        if fault.id == "slip-in-one-cell" and any(rows):
            rng = fault.rng()
            row = rng.choice([row for row in rows if row])
            if fault.form == "a count mistyped":
                row[0] += rng.choice((2, 3, 5, 10, 20))
            else:
                at = rng.randrange(1, len(row))
                row[at] = mistyped(row[at], rng, 2 if "e" in row[at] else self.slip_decimals)
        return rows

    def cells(self, hit):
        of_x, of_f = self.digits
        return [hit.count, *(Number(c, of_x) for c in hit.x), *(Number(v, of_f) for v in hit.values)]

    def shows(self, table, fault, rows):
        """Counting from 0 or from 1 is no fault, and nobody hands in a program that reaches no ε at all."""
        if not any(rows):
            return fault.id is None and any(self.part(table, SOUND)) and is_among(fault, AT_THE_SHEET)
        sound = self.part(table, SOUND)
        return all(differ(rows, [row and [row[0] + by, *row[1:]] for row in sound]) for by in (-1, 0, 1))

    def block(self, tables, columns):
        """Pairs of a title and cells, under one column of ε."""
        tables = [(title, cells) for title, cells in tables if cells]
        rows = [
            [self.word("tolerance")],
            [""],
            *([Number(e, self.tolerance_digits)] for e in self.tolerances),
        ]
        for title, cells in tables:
            rows[0] += [title, *[""] * len(columns)]
            rows[1] += [self.word("iterations"), *columns]
            for row, own in zip(rows[2:], cells, strict=True):
                row += own or [self.dash] * (len(columns) + 1)
        return rows if tables else []

    def blocks(self, tables, columns):
        groups = [tables] if self.side_by_side else [[table] for table in tables]
        return [row for group in groups for row in (*self.block(group, columns), [])]


def plant(student, faults, rng):
    """The faulty parts, and the story of where they are."""
    parts, story = {}, ""
    for fault in faults:
        places = [place for place in student.places(fault) if not parts.keys() & set(place)]
        for place in rng.sample(places, min(len(places), PLACES_A_STUDENT)):
            seeded = replace(fault, seed=rng.getrandbits(32))
            with suppress(NoRoom):
                # Lazily, so that a fault which does not show in the leading part costs no more.
                made = ((name, student.part(name, seeded)) for name in place)
                name, rows = next(made)
                if student.shows(name, seeded, rows):
                    parts |= {name: rows, **dict(made)}
                    story += f" Fault: {fault.form}, in {'; '.join(map(str, place))}."
                    break
        else:
            raise NoRoom
    return parts, story


@np.errstate(all="ignore")
def make_sheet(rng, count, catalogue, drawn_student):
    """`drawn_student(faults)` gives a correct student whose work may have room for these faults."""
    while True:
        faults = draw(rng, count, catalogue)
        if count > 1 and any(fault.id == "another-variant" for fault in faults):
            continue
        for _ in range(STUDENTS_A_DRAW):
            with suppress(NoRoom):
                student = drawn_student(faults)
                parts, story = plant(student, faults, rng)
                head = [
                    [student.word("assignment"), student.name],
                    [student.word("variant"), student.variant],
                ]
                body = student.rows(
                    lambda name, s=student, p=parts: p[name] if name in p else s.part(name, SOUND)
                )
                rows = stored([*head, [], *body], student.as_text)
                return Work({"answers": rows}, (), tuple(fault.id for fault in faults), student.story + story)
