"""Drawing faults evenly over the catalogue, and telling whether one shows."""

import math
from dataclasses import dataclass

UNLISTED = 0.15


@dataclass(frozen=True)
class Fault:
    """`form` is the switch, in words. `where` lists its possible places, and `needs` tests a student."""

    id: str | None
    form: str
    where: tuple = ()
    needs: object = lambda student: True


def faults_of(forms_by_id, *rest):
    return [Fault(name, form, *rest) for name, forms in forms_by_id.items() for form in forms]


def draw_id(rng, faults, other_than=()):
    if None not in other_than and rng.random() < UNLISTED:
        return None
    return rng.choice(
        [name for name in dict.fromkeys(f.id for f in faults) if name not in (None, *other_than)]
    )


def draw_form(rng, faults, name):
    return rng.choice([fault for fault in faults if fault.id == name])


def cells_differ(one, other, margin):
    if not isinstance(one, float) or not isinstance(other, float):
        return one != other
    if math.isnan(one) or math.isnan(other):
        return math.isnan(one) != math.isnan(other)
    return abs(one - other) > margin


def differ(rows, others, margin):
    """Whether two tables differ in shape, in a count or a word, or in a number by more than `margin`."""
    return len(rows) != len(others) or any(
        len(row) != len(other) or any(cells_differ(*pair, margin) for pair in zip(row, other, strict=True))
        for row, other in zip(rows, others, strict=True)
    )


def margin_at(digits):
    """Three units of the last place. Beyond the sixth, honest programs differ too."""
    return 3.5 * 10.0 ** -min(digits, 6)


def mistyped(rng, value, digits):
    """A wrong digit, or two neighbours transposed, among the first decimals."""
    text = list(f"{value:.{digits}f}")
    place = text.index(".") + rng.randint(1, min(3, digits - 1))
    if rng.random() < 0.3:
        text[place : place + 2] = text[place + 1], text[place]
    else:
        text[place] = rng.choice([digit for digit in "0123456789" if digit != text[place]])
    return float("".join(text))
