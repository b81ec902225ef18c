"""Drawing faults, and telling whether one shows in what is handed in."""

import random
from dataclasses import dataclass
from decimal import Decimal

UNLISTED_SHARE = 0.15

# A catalogue maps each id to the forms in which it is committed. The solvers switch on these phrases.
SEARCH_FAULTS = {
    "no-exploration-after-jump": ("jump not explored",),
    "backward-probe-doubled": ("backward probe of two steps",),
    "probe-not-undone": ("left at the failed probe", "base and probe in one list"),
    "wrong-centroid": ("centroid of all vertices", "two vertices over three"),
    "expansion-from-value": ("expanded from f",),
    "never-rotates": ("no rotation",),
    "directions-not-orthonormal": (
        "swap without a change of sign",
        "projection not subtracted",
        "first direction not normalised",
    ),
    "direction-from-one-coordinate": ("direction from the first coordinate",),
}
DERIVATIVE_FAULTS = {
    "wrong-derivative": ("exponent not lowered", "wrong variable in a term"),
    "derivative-factor": ("factor of a term", "factor of an entry"),
    "derivative-term-lost": ("term lost",),
}
DESCENT_FAULTS = {
    "difference-not-divided": ("difference not divided",),
    "hessian-not-inverted": ("Hessian times gradient",),
    "ratio-not-squared": ("ratio of plain norms",),
    "matrix-unused": ("matrix unused",),
    "wrong-update": (
        "inner product in the update",
        "wrong sign in the update",
        "step and change of gradient swapped",
    ),
}
PENALTY_FAULTS = {
    "barrier-sign": ("barrier subtracted",),
    "penalty-softens": ("ρ divided by its factor",),
    "inactive-penalised": ("no cut-off at zero",),
    "shift-not-updated": ("shifts never moved",),
    "inequality-reversed": ("one inequality reversed",),
}
STEP_FAULTS = {
    "step-confined": ("step confined",),
    "rounded-too-early": ("rounded x carried on",),
}


@dataclass(frozen=True)
class Fault:
    id: str | None = None
    form: str = ""
    seed: int = 0

    def rng(self):
        """For the fault's details, which have to come out the same whenever the work is redone."""
        return random.Random(self.seed)


SOUND = Fault()


def draw(rng, count, catalogue):
    """Different faults. The unlisted forms stand in the catalogue under None."""
    ids = rng.sample([name for name in catalogue if name], count)
    if rng.random() < UNLISTED_SHARE * count:
        ids[rng.randrange(count)] = None
    return [Fault(name, rng.choice(catalogue[name]), rng.getrandbits(32)) for name in ids]


class Number(str):
    """A number as it is written, which keeps its last place."""

    def __new__(cls, value, digits):
        return super().__new__(cls, format(value, digits))

    @property
    def place(self):
        return 10.0 ** Decimal(self).as_tuple().exponent


def cells_differ(one, other):
    if not (isinstance(one, Number) and isinstance(other, Number)):
        return one != other
    # Honest programs differ in the digits past the sixth, however many are printed.
    place = max(min(one.place, other.place), 1e-6 * max(1, abs(float(one))))
    return abs(float(one) - float(other)) > 3.5 * place


def differ(rows, others):
    if list(map(len, rows)) != list(map(len, others)):
        return True
    return any(any(map(cells_differ, row, other)) for row, other in zip(rows, others, strict=True))


def mistyped(number, rng, decimals):
    """One of the first decimals changed, or swapped with the next."""
    text = list(number)
    if "." not in text:
        return number
    end = number.find("e") if "e" in number else len(text)
    at = rng.choice(range(text.index(".") + 1, end)[:decimals])
    if at + 1 < end and text[at] != text[at + 1] and rng.random() < 0.4:
        text[at], text[at + 1] = text[at + 1], text[at]
    else:
        text[at] = rng.choice([digit for digit in "0123456789" if digit != text[at]])
    return str.__new__(Number, "".join(text))


def stored(rows, as_text):
    """Plain cells, for saving."""
    kind = str if as_text else float
    return [[kind(cell) if isinstance(cell, Number) else cell for cell in row] for row in rows]
