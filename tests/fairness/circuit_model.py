"""A network of resistors as a linear programme in the standard form."""

from dataclasses import dataclass
from fractions import Fraction

from tests.fairness.linear_planting import Form

MODEL_FORMS = (
    Form("another variant", "another-variant", "model"),
    Form("limit given a surplus", "inequality-reversed", "model"),
    Form("resistance miscopied", None, "model"),
    Form("limit miscopied", None, "model"),
    Form("conductances for resistances", None, "model"),
    Form("voltage equation left out", None, "model"),
    Form("current left out of a node", None, "model"),
)
NEARLY_ZERO = Fraction(1, 1000)


@dataclass(frozen=True)
class Model:
    """`rows` end with their right sides. I is the total current, and z the slacks of the limits."""

    names: list
    rows: list

    @property
    def costs(self):
        return [-int(name == "I") for name in self.names]

    @property
    def units(self):
        columns = [[row[j] for row in self.rows] for j in range(len(self.names))]
        return {own.index(1): j for j, own in enumerate(columns) if 1 in own and sum(map(bool, own)) == 1}


def loops(resistors, rng):
    """The fundamental loops of a random spanning tree, each as the resistors' signs."""
    drops, found = {"B": [0] * len(resistors)}, []
    waiting = rng.sample(range(len(resistors)), len(resistors))
    while waiting:
        k = next(k for k in waiting if drops.keys() & resistors[k][:2])
        waiting.remove(k)
        p, q = resistors[k][:2]
        if p not in drops:
            drops[p] = [v + (j == k) for j, v in enumerate(drops[q])]
        elif q not in drops:
            drops[q] = [v - (j == k) for j, v in enumerate(drops[p])]
        else:
            found.append([(j == k) + drops[q][j] - drops[p][j] for j in range(len(resistors))])
    return found


def as_read(resistors, faults):
    resistors = [list(resistor) for resistor in resistors]
    for name, field in (("resistance miscopied", 2), ("limit miscopied", 3)):
        if rng := faults.rng.get(name):
            k = rng.randrange(len(resistors))
            resistors[k][field] += rng.choice((1, 2, 3, 10))
            faults.note(name, f"R{k + 1}")
    if faults.commits("conductances for resistances"):
        resistors = [[p, q, 1 / r, limit] for p, q, r, limit in resistors]
    return resistors


def modelled(resistors, has_voltages, is_shuffled, rng, faults):
    resistors = as_read(resistors, faults)
    currents, slacks = ([f"{letter}{k + 1}" for k in range(len(resistors))] for letter in "iz")
    nodes = sorted({node for resistor in resistors for node in resistor[:2]})
    left_out, kirchhoff = rng.choice(["B", "B", *nodes]), []
    for node in (node for node in nodes if node != left_out):
        terms = {i: (p == node) - (q == node) for i, (p, q, *_) in zip(currents, resistors, strict=True)}
        kirchhoff.append(terms | {"I": (node == "B") - (node == "A")})
    voltages = [node for node in nodes if node != "B" and has_voltages]
    if has_voltages:
        ohm = [{i: r, p: -1, q: 1} for i, (p, q, r, _) in zip(currents, resistors, strict=True)]
    else:
        ohm = [
            {i: sign * own[2] for i, sign, own in zip(currents, signs, resistors, strict=True)}
            for signs in loops(resistors, rng)
        ]
    limits = [({i: 1, z: 1}, own[3]) for i, z, own in zip(currents, slacks, resistors, strict=True)]
    if (own := faults.rng.get(name := "voltage equation left out")) and ohm and not has_voltages:
        del ohm[k := own.randrange(len(ohm))]
        faults.note(name, f"loop {k + 1}")
    if own := faults.rng.get(name := "current left out of a node"):
        terms = own.choice(kirchhoff)
        terms[lost := own.choice([i for i in currents if terms[i]])] = 0
        faults.note(name, lost)
    if own := faults.rng.get(name := "limit given a surplus"):
        k = own.randrange(len(limits))
        limits[k][0][slacks[k]] = -1
        faults.note(name, f"R{k + 1}")
    signs = [rng.choice((1, 1, -1)) for _ in range(len(kirchhoff) + len(resistors))]
    equations = [
        ({name: sign * v for name, v in terms.items()}, NEARLY_ZERO)
        for terms, sign in zip([*kirchhoff, *ohm], signs, strict=False)
    ]
    names = [*rng.choice((["I", *currents], [*currents, "I"])), *voltages, *slacks]
    equations = rng.choice(([*equations, *limits], [*equations, *limits], [*limits, *equations]))
    if is_shuffled:
        rng.shuffle(names)
        rng.shuffle(equations)
    return Model(names, [[*(terms.get(name, 0) for name in names), b] for terms, b in equations])
