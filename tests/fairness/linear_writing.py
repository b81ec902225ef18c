"""How exact results get onto a sheet: labels, digits, and the faults of copying."""

import random
import tomllib
from fractions import Fraction
from functools import cache
from itertools import pairwise
from pathlib import Path

from tests.fairness.linear_planting import DeadEnd, Form

VOCABULARY = Path(__file__).parents[2] / "templates" / "vocabulary.toml"
LANGUAGES = ("en", "pl", "ru")


@cache
def vocabulary():
    return tomllib.loads(VOCABULARY.read_text(encoding="utf-8"))


class Style:
    """`places` is None for fractions."""

    def __init__(self, rng, places=(None, None, None, 4, 4, 5, 6, 15)):
        self.language = rng.choice(LANGUAGES)
        self.places = rng.choice(places)
        self.keeps_zeros = self.places != 15 and rng.random() < 0.4
        self.has_own_words = rng.random() < 0.4
        self.is_under_label = rng.random() < 0.3
        self.seed = rng.getrandbits(32)

    def __str__(self):
        return f"{self.language}, {f'{self.places} decimals' if self.places else 'fractions'}"

    def word(self, *in_each_language):
        return in_each_language[LANGUAGES.index(self.language)]

    def label(self, key):
        words = vocabulary()[key].get(self.language) or vocabulary()[key]["en"]
        # The synonyms of f speak of a minimum, which it need not be.
        words = words[:1] if key == "f" and self.language == "ru" else words
        return random.Random(f"{self.seed} {key}").choice(words[:2]) if self.has_own_words else words[0]

    def number(self, value):
        if self.places and self.keeps_zeros:
            return f"{float(value):.{self.places}f}"
        if value.denominator == 1:
            return int(value)
        return round(float(value), self.places) + 0.0 if self.places else str(value)

    def numbers(self, values):
        return [self.number(value) for value in values]

    def point(self, values):
        return f"({'; '.join(map(str, self.numbers(values)))})"

    def array(self, key, rows):
        if self.is_under_label and len(rows[0]) > 1:
            return [[self.label(key)], *map(self.numbers, rows)]
        return [["" if i else self.label(key), *self.numbers(row)] for i, row in enumerate(rows)]

    def line(self, key, *values):
        return [self.label(key), *self.numbers(values)]

    def sheet(self, task, variant, blocks):
        """Most keep the workbook's order of blocks."""
        rng, blocks = random.Random(self.seed), list(blocks)
        if rng.random() < 0.2:
            blocks.insert(0, blocks.pop())
        head = [[self.label("assignment"), f"bialystok/{task}"], [self.label("variant"), variant]]
        return [*head, *(row for block in blocks if block for row in ([], *block))]


def mistyped(value, rng):
    steps = [1, 1, 2, Fraction(1, value.denominator) if value.denominator < 12 else Fraction(3, 10)]
    while (wrong := value + rng.choice(steps) * rng.choice((-1, 1))) == -value:
        pass
    return wrong


def with_one_mistyped(cells, rng):
    """Of a number, or of lists of them to any depth; also gives the place."""
    if not isinstance(cells, list | tuple):
        return mistyped(cells, rng), ()
    at = rng.randrange(len(cells))
    wrong, place = with_one_mistyped(cells[at], rng)
    return [*cells[:at], wrong, *cells[at + 1 :]], (at + 1, *place)


def negated(cells):
    return [negated(cell) for cell in cells] if isinstance(cells, list | tuple) else -cells


def copying_forms(part, without=()):
    forms = (
        Form("cell mistyped", "slip-in-one-cell", part),
        Form("two columns swapped", "columns-swapped", part),
        Form("column lags", "wrong-variable-logged", part),
        Form("column repeats another", "wrong-variable-logged", part),
        Form("optimum in every row", "optimum-in-every-row", part),
        Form("column negated", "sign-flipped", part),
        Form("row left out", None, part),
    )
    return tuple(form for form in forms if form.name not in without)


def copied(records, faults, *, cells, pairs=(), state=(), signed=(), optimum=None):
    """`records` are the rows as dicts; a row lacks the keys for which it has no value.

    `cells` may be mistyped, `pairs` confused and `signed` negated. `state` is the point and its value.
    """

    def having(*keys):
        return [k for k, record in enumerate(records) if all(key in record for key in keys)]

    def rewritten(name, place, changes):
        result = [record | changes.get(k, {}) for k, record in enumerate(records)]
        # A fault of a whole column that alters one row could not be told from a slip.
        if sum(new != old for new, old in zip(result, records, strict=True)) < 2:
            raise DeadEnd
        faults.note(name, place)
        return result

    if rng := faults.rng.get(name := "cell mistyped"):
        k, key = rng.choice([(k, key) for key in cells for k in having(key)])
        wrong, place = with_one_mistyped(records[k][key], rng)
        faults.note(name, f"{key}{list(place) or ''} of record {k}")
        return [*records[:k], records[k] | {key: wrong}, *records[k + 1 :]]
    if rng := faults.rng.get(name := "two columns swapped"):
        a, b = rng.choice(pairs)
        return rewritten(
            name, f"{a} and {b}", {k: {a: records[k][b], b: records[k][a]} for k in having(a, b)}
        )
    if rng := faults.rng.get(name := "column repeats another"):
        a, b = rng.choice(pairs)
        return rewritten(name, f"{a} under {b}", {k: {b: records[k][a]} for k in having(a, b)})
    if rng := faults.rng.get(name := "column lags"):
        key = rng.choice(state)
        rows = having(key)
        return rewritten(name, key, {k: {key: records[j][key]} for j, k in pairwise(rows)})
    if (name := "optimum in every row") in faults:
        final = {key: (optimum or records[-1])[key] for key in state}
        return rewritten(name, "throughout", dict.fromkeys(having(*state), final))
    if rng := faults.rng.get(name := "column negated"):
        key = rng.choice(signed)
        return rewritten(name, key, {k: {key: negated(records[k][key])} for k in having(key)})
    if (rng := faults.rng.get(name := "row left out")) and len(records) > 2:
        k = rng.randrange(1, len(records) - 1)
        faults.note(name, f"record {k}")
        return [*records[:k], *records[k + 1 :]]
    return records


def own_or_another(variant, variants, faults):
    if rng := faults.rng.get("another variant"):
        variant = rng.choice([other for other in variants if other != variant])
        faults.note("another variant", variant)
    return variant
