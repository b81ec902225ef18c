"""Task 4.3: the largest current through a circuit, by the two-phase simplex method."""

import random
from functools import partial

from tests.fairness import linear_pivots as pivots
from tests.fairness.circuit_model import MODEL_FORMS, NEARLY_ZERO, modelled
from tests.fairness.linear_planting import DeadEnd, Faults, Form, planted
from tests.fairness.linear_tableaux import CARRIED_SLIP, Run, point
from tests.fairness.linear_writing import Style, copied, copying_forms, own_or_another, with_one_mistyped
from tests.students_simplex import in_basis, values

MOST_PIVOTS = 24
FORMS = (
    *MODEL_FORMS,
    *pivots.ENTERING_FORMS,
    *pivots.LEAVING_FORMS,
    pivots.UNSCALED,
    # Either phase may be posed as a maximum, and a tableau's corner holds −f.
    *copying_forms("steps", without=("column negated",)),
    Form("starts from a guessed basis", "no-first-phase", "steps"),
    Form("tableaux rounded", "rounded-too-early", "steps"),
    Form("stops early", "wrong-number-of-steps", "steps"),
    Form(CARRIED_SLIP, None, "steps"),
    Form("last tableau mistyped", "slip-in-one-cell", "tableau"),
    Form("last tableau left out", None, "tableau"),
    Form("total current negated", "sign-flipped", "answer"),
    Form("limits given as the currents", "wrong-result", "answer"),
    Form("slacks given as the currents", "wrong-result", "answer"),
    Form("currents left out", None, "answer"),
)

# After these the last tableau is no longer that of the model, so the currents can only be read off it.
DISTORTING = {pivots.UNSCALED.name, CARRIED_SLIP, "tableaux rounded"}


class Student:
    span, options = 6, ()
    # Moving the zeros of b, or not, changes the currents by up to half of this.
    margin = 0.02

    def __init__(self, papers, rng, faults):
        self.resistors_of = partial(papers.data, "bialystok/4.3")
        self.variant = papers.variant("bialystok/4.3", rng)
        self.classmates = [papers.variant("bialystok/4.3", rng) for _ in range(30)]
        self.style = Style(rng)
        self.seed = rng.getrandbits(32)
        self.choices = {
            "node voltages": rng.random() < 0.2,
            "shuffled": rng.random() < 0.2,
            "an artificial in every row": rng.random() < 0.5,
            "b apart from A": rng.random() < 0.3,
            "solutions in one cell": rng.random() < 0.4,
            "currents for the true zeros": rng.random() < 0.5,
        }
        self.first = rng.choice((0, 0, 0, 1))
        chosen = (choice for choice, is_made in self.choices.items() if is_made)
        self.story = ", ".join([f"variant {self.variant}", str(self.style), *chosen])

    def rows(self, faults):
        resistors = self.resistors_of(own_or_another(self.variant, self.classmates, faults))
        model = self.model(resistors, faults)
        run = self.solved(model, faults)
        if any(form.name in faults for form in MODEL_FORMS):
            self.require_other_currents(model, run.steps[-1])
        blocks = [
            self.programme(model),
            self.phases(run.steps, faults),
            self.last_tableau(run.steps[-1], faults),
            self.currents(resistors, model, run.steps[-1], faults),
        ]
        return self.style.sheet("4.3", self.variant, blocks)

    def model(self, resistors, faults):
        has_voltages, is_shuffled = self.choices["node voltages"], self.choices["shuffled"]
        return modelled(resistors, has_voltages, is_shuffled, random.Random(self.seed), faults)

    def require_other_currents(self, model, last):
        """A miscopied number that no current depends on leaves the same problem."""
        faultless = Faults({}, self.span)
        true = self.model(self.resistors_of(self.variant), faultless)
        own = dict(zip(model.names, point(last), strict=True))
        right = dict(zip(true.names, point(self.solved(true, faultless).steps[-1]), strict=True))
        if all(abs(own[name] - right[name]) < self.margin for name in right if name[0] in "Iiz"):
            raise DeadEnd

    def solved(self, model, faults):
        places = 2 if faults.commits("tableaux rounded") else None
        run = Run(random.Random(self.seed), faults, MOST_PIVOTS, places=places)
        if rng := faults.rng.get("starts from a guessed basis"):
            basis, tableau = infeasible_start(model, rng)
            faults.note("starts from a guessed basis", [j + 1 for j in basis])
            run.start(tableau[:-1].tolist(), model.names, basis)
        else:
            units = {} if self.choices["an artificial in every row"] else model.units
            run.start_with_artificials(model.rows, model.names, units)
        if not run.two_phases(model.costs):
            raise DeadEnd
        run.finish()
        return run

    def programme(self, model):
        style = self.style
        if not self.choices["b apart from A"]:
            return [*style.array("costs", [model.costs]), *style.array("equations", model.rows)]
        matrix = [["" if i else "A", *style.numbers(row[:-1])] for i, row in enumerate(model.rows)]
        return [["c", *model.costs], *matrix, ["b", *style.numbers(row[-1] for row in model.rows)]]

    def phases(self, steps, faults):
        tables = {1: [], 2: []}
        for step in steps:
            own = tables[step["phase"] or 2]
            own.append({"k": len(own) + self.first, "x": point(step), "f": -step["tableau"][-1, -1]})
            if "pivot" in step:
                own[-1] |= {"entering": step["pivot"][1] + 1, "leaving": step["basis"][step["pivot"][0]] + 1}
        # Phase II is often a single tableau, which leaves no room for most faults of copying.
        phase = 2 if not tables[1] or (len(tables[2]) > 1 and self.seed % 2) else 1
        tables[phase] = copied(
            tables[phase],
            faults,
            cells=("x", "x", "f"),
            pairs=(("entering", "leaving"),),
            state=("x", "f"),
        )
        rows = [row for phase, records in tables.items() if records for row in self.table(phase, records)]
        return rows[:-1]

    def table(self, phase, records):
        style, is_book = self.style, self.choices["solutions in one cell"]
        rest = ["f", "entering", "leaving"]
        keys = ["tableau", *(["basic-solution", *rest] if is_book else [*rest, "basic-solution"])]
        rows = [[style.label("phase"), "I" * phase], list(map(style.label, keys))]
        for record in records:
            blank = "-" if is_book else ""
            cells = [style.number(record["f"]), record.get("entering", blank), record.get("leaving", blank)]
            cells = [style.point(record["x"]), *cells] if is_book else [*cells, *style.numbers(record["x"])]
            rows.append([record["k"], *cells])
        return [*rows, []]

    def last_tableau(self, last, faults):
        tableau = last["tableau"].tolist()
        if rng := faults.rng.get("last tableau mistyped"):
            tableau, place = with_one_mistyped(tableau, rng)
            faults.note("last tableau mistyped", place)
        return [] if faults.commits("last tableau left out") else self.style.array("last-tableau", tableau)

    def currents(self, resistors, model, last, faults):
        x = point(last)
        if self.choices["currents for the true zeros"] and not faults.rng.keys() & DISTORTING:
            rows = [[*row[:-1], 0 if row[-1] == NEARLY_ZERO else row[-1]] for row in model.rows]
            true = values(in_basis([*rows, [*model.costs, 0]], last["basis"]), last["basis"])
            x = true if min(true) >= 0 else x
        x = dict(zip(model.names, x, strict=True))
        letter = "z" if faults.commits("slacks given as the currents") else "i"
        currents = [x[f"{letter}{k + 1}"] for k in range(len(resistors))]
        if faults.commits("limits given as the currents"):
            currents = [limit for *_, limit in resistors]
        total = self.style.line(
            "total-current", -x["I"] if faults.commits("total current negated") else x["I"]
        )
        return (
            [total]
            if faults.commits("currents left out")
            else [total, self.style.line("currents", *currents)]
        )


def infeasible_start(model, rng):
    """Every column is basic but some slacks, as if the limits that bind were known."""
    slacks = [j for j, name in enumerate(model.names) if name[0] == "z"]
    outside = rng.sample(slacks, len(model.names) - len(model.rows))
    basis = [j for j in range(len(model.names)) if j not in outside]
    try:
        tableau = in_basis([*model.rows, [*model.costs, 0]], basis)
    except StopIteration:
        raise DeadEnd from None
    if min(tableau[:-1, -1]) > -Student.margin:
        raise DeadEnd
    return basis, tableau


def make(rng, faults, papers):
    return planted(rng, faults, FORMS, partial(Student, papers))
