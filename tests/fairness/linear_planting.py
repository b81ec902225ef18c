"""Drawing the faults of linear and integer programming, and making sure that each one shows."""

import random
import re
from dataclasses import dataclass
from fractions import Fraction

from tests.fairness import Work

UNLISTED = 0.15
STUDENTS_PER_DRAW = 30
NUMBER = re.compile(r"(-?\d+(?:/\d+|\.\d+)?(?:e-?\d+)?)")


class DeadEnd(Exception):
    """The work cannot be finished, or a fault finds no occasion, so another student is drawn."""


@dataclass(frozen=True)
class Form:
    """One way to commit a mistake. A `habit` may recur at every occasion, as a bug in a program does."""

    name: str
    mistake: str | None
    part: str
    habit: bool = False


class Faults:
    """The switches of one run, and where each took effect. A fault that begins late does so within `span`."""

    def __init__(self, seeds, span):
        self.rng = {form.name: random.Random(seed) for form, seed in seeds.items()}
        self.habits = {form.name for form in seeds if form.habit and self.rng[form.name].random() < 0.5}
        self.first = {
            name: 0 if name in self.habits else own.randrange(span) for name, own in self.rng.items()
        }
        self.places = {}

    def __contains__(self, name):
        return name in self.rng

    def due(self, name, step):
        return name in self and step >= self.first[name] and (name in self.habits or name not in self.places)

    def note(self, name, place):
        self.places.setdefault(name, []).append(str(place))

    def commits(self, name, place="throughout"):
        """For a fault that needs no occasion."""
        if name in self:
            self.note(name, place)
        return name in self

    def told(self):
        return [f"{name} ({', '.join(places)})" for name, places in self.places.items()]


def differ(rows, others, margin):
    """In their shape or words, or in a number by more than `margin`."""
    if list(map(len, rows)) != list(map(len, others)):
        return True
    cells = (zip(row, other, strict=True) for row, other in zip(rows, others, strict=True))
    return any(a != b and _cells_differ(a, b, margin) for pairs in cells for a, b in pairs)


def _cells_differ(cell, other, margin):
    own, its = NUMBER.split(str(cell)), NUMBER.split(str(other))
    numbers = zip(own[1::2], its[1::2], strict=False)
    return own[::2] != its[::2] or any(abs(Fraction(a) - Fraction(b)) > margin for a, b in numbers)


def drawn_form(rng, forms):
    """Mistakes are drawn evenly, however many forms each has."""
    listed = sorted({form.mistake for form in forms if form.mistake})
    has_unlisted = any(form.mistake is None for form in forms)
    mistake = None if has_unlisted and (rng.random() < UNLISTED or not listed) else rng.choice(listed)
    return rng.choice([form for form in forms if form.mistake == mistake])


def drawn_forms(rng, count, forms, first=None):
    chosen = [first or drawn_form(rng, forms)] if count else []
    if count == 2:
        rest = [f for f in forms if f.part != chosen[0].part and f.mistake != chosen[0].mistake]
        chosen.append(drawn_form(rng, rest))
    return chosen


def attempt(rng, forms, draw_student, stem="answers"):
    """The work of a student in which all of `forms` show, or None if none turns up.

    A student has `rows(faults)`, which repeats the same free choices on every call, and `span`, `margin`,
    `options` and `story`.
    """
    for _ in range(STUDENTS_PER_DRAW):
        student = draw_student(rng, [form.name for form in forms])
        seeds = {form: rng.getrandbits(32) for form in forms}
        faults = Faults(seeds, student.span)
        try:
            rows = student.rows(faults)
            if len(faults.places) == len(forms) and all(_shows(f, seeds, student, rows) for f in forms):
                story = "; ".join([student.story, *faults.told()])
                return Work({stem: rows}, student.options, tuple(form.mistake for form in forms), story)
        except DeadEnd:
            continue
    return None


def _shows(form, seeds, student, rows):
    others = {other: seed for other, seed in seeds.items() if other != form}
    return differ(rows, student.rows(Faults(others, student.span)), student.margin)


def planted(rng, count, forms, draw_student):
    while not (work := attempt(rng, drawn_forms(rng, count, forms), draw_student)):
        pass
    return work
