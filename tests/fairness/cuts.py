"""Task 5.2: Gomory cuts in the plane, with the basis rebuilt from each optimal point."""

import math
import random
from fractions import Fraction
from itertools import combinations

from tests.fairness import linear_plane as plane
from tests.fairness.linear_planting import DeadEnd, Form, planted
from tests.fairness.linear_tableaux import WRONG_FRACTIONS
from tests.fairness.linear_writing import Style, copied, copying_forms, own_or_another

VARIANTS = range(1, 22)
MOST_CUTS = 16
LAYOUTS = ("numbers", "numbers", "in x and y", "inequality", "equation")
FORMS = (
    *copying_forms("steps"),
    Form("another variant", "another-variant", "steps"),
    Form("least fraction is the source", "wrong-source-row", "steps"),
    Form("first fractional row is the source", "wrong-source-row", "steps", habit=True),
    Form("largest right side is the source", "wrong-source-row", "steps", habit=True),
    Form("fraction keeps its sign", "fraction-by-truncation", "steps", habit=True),
    Form("fraction of the absolute value", "fraction-by-truncation", "steps", habit=True),
    Form("slack named as an older variable", "cut-slack-mislabelled", "steps", habit=True),
    Form("cuts written reversed", "inequality-reversed", "steps"),
    Form("constraint reversed", "inequality-reversed", "steps"),
    Form("fractions rounded", "rounded-too-early", "steps"),
    Form("last subproblem left out", "wrong-number-of-steps", "steps"),
    Form("rounds instead of cutting", "relaxation-rounded", "steps"),
    Form("coefficient miscopied", None, "steps"),
    Form("cut invented", None, "steps"),
    Form("cut too deep", None, "steps"),
    Form("answer is L0 rounded", "relaxation-rounded", "answer"),
    Form("answer is a fractional optimum", "wrong-result", "answer"),
    Form("optimal value negated", "sign-flipped", "answer"),
    Form("answer left out", None, "answer"),
)
WRONG_SOURCES = {
    "least fraction is the source": lambda rows: min(rows, key=lambda row: row[1] % 1),
    "first fractional row is the source": lambda rows: rows[0],
    "largest right side is the source": lambda rows: max(rows, key=lambda row: row[1]),
}


class Vertex:
    """Variable j is the slack of `rows[j]`: x and y are those of the two rows that keep them nonnegative."""

    def __init__(self, rows, point):
        self.rows = rows
        self.slacks = [c - a * point[0] - b * point[1] for a, b, c in rows]
        tight = [j for j, slack in enumerate(self.slacks) if not slack]
        self.nonbasic_pairs = [pair for pair in combinations(tight, 2) if self.determinant(*pair)]

    def determinant(self, p, q):
        return self.rows[p][0] * self.rows[q][1] - self.rows[p][1] * self.rows[q][0]

    def entries(self, row, pair):
        """Of the tableau's row for the slack of `row`, under the two non-basic variables."""
        (a, b, _), (p, q) = row, (self.rows[j] for j in pair)
        determinant = Fraction(self.determinant(*pair))
        return {pair[0]: (b * q[0] - a * q[1]) / determinant, pair[1]: (a * p[1] - b * p[0]) / determinant}

    def optimal_pairs(self, cost):
        return [p for p in self.nonbasic_pairs if min(self.entries((*cost, 0), p).values()) >= 0]

    def fractional_rows(self, pair):
        rows = zip(self.rows, self.slacks, strict=True)
        return [(self.entries(row, pair), slack) for row, slack in rows if slack.denominator > 1]

    def cuts(self, is_by_rule):
        """Every cut that some basis of this vertex gives."""
        largest = max(slack % 1 for slack in self.slacks)
        rows = (row for pair in self.nonbasic_pairs for row in self.fractional_rows(pair))
        return [self.in_plane(cut_from(row)) for row in rows if not is_by_rule or row[1] % 1 == largest]

    def in_plane(self, cut):
        terms, least = cut
        a, b, c = (sum(v * self.rows[j][k] for j, v in terms.items()) for k in range(3))
        return a, b, c - least


def cut_from(row, fraction=lambda v: v % 1):
    """As the terms of a sum of non-basic variables, and the least that the sum may be."""
    return {j: fraction(v) for j, v in row[0].items()}, row[1] % 1


def is_among(row, others):
    def scaled(own):
        return [v / (abs(own[0]) + abs(own[1]) or 1) for v in own]

    return scaled(row) in map(scaled, others)


def next_cut(vertex, cost, ties, faults, step):
    pair = ties.choice(vertex.optimal_pairs(cost))
    rows = vertex.fractional_rows(pair)
    largest = max(row[1] % 1 for row in rows)
    source = ties.choice([row for row in rows if row[1] % 1 == largest])
    terms, least = cut = cut_from(source)
    departures = {name: lambda pick=pick: cut_from(pick(rows)) for name, pick in WRONG_SOURCES.items()}
    departures |= {name: lambda part=part: cut_from(source, part) for name, part in WRONG_FRACTIONS.items()}
    departures["cut too deep"] = lambda: (terms, least + 1)
    departures["cut invented"] = lambda: (dict.fromkeys(pair, Fraction(1)), Fraction(2))
    for name, depart in departures.items():
        if faults.due(name, step):
            wrong = depart()
            if not is_among(vertex.in_plane(wrong), vertex.cuts(is_by_rule=name in WRONG_SOURCES)):
                faults.note(name, f"cut {step + 1}")
                return wrong
    if faults.commits("fractions rounded", f"cut {step + 1}"):
        return {j: round(v, 2) for j, v in terms.items()}, round(least, 2)
    return cut


class Student:
    span, margin, options = 3, 3e-4, ()

    def __init__(self, rng, faults):
        self.variant = rng.choice(VARIANTS)
        self.style = Style(rng)
        self.seed = rng.getrandbits(32)
        self.layout = "equation" if "slack named as an older variable" in faults else rng.choice(LAYOUTS)
        # The three numbers of ax + by ≤ c can only be reversed by their signs, which is another mistake.
        if "cuts written reversed" in faults:
            self.layout = rng.choice(("in x and y", "inequality"))
        self.is_reduced, self.is_cut_last, self.has_point_cell = (rng.random() < 0.3 for _ in range(3))
        self.prefix, self.times = rng.choice(("", "L")), rng.choice((" ", "*"))
        self.at_most, self.at_least = rng.choice((("<=", ">="), ("≤", "≥")))
        self.story = f"variant {self.variant}, {self.style}, cuts as {self.layout}"

    def rows(self, faults):
        cost, rows = plane.book_problem("5.2", own_or_another(self.variant, VARIANTS, faults))
        records = self.subproblems(cost, [*plane.NONNEGATIVE, *plane.as_read(rows, faults)], faults)
        answer = self.answer(cost, records, faults)
        if faults.commits("last subproblem left out", len(records) - 1):
            records = records[:-1]
        records = copied(
            records,
            faults,
            cells=("x", "y", "f", *(("row",) if self.layout in ("numbers", "in x and y") else ())),
            pairs=(("x", "y"),),
            state=("x", "y", "f"),
            signed=("f",),
        )
        return self.style.sheet("5.2", self.variant, [self.table(records, faults), answer])

    def subproblems(self, cost, rows, faults):
        ties, polygon = random.Random(self.seed), plane.region(rows)
        records, added = [], {}
        for step in range(MOST_CUTS):
            if not (best := plane.highest([-c for c in cost], polygon)):
                break
            point = ties.choice(best)
            records.append({"k": step, "x": point[0], "y": point[1], "f": plane.value(cost, point)} | added)
            # With rounded cuts the point never gets whole, so the student stops when it looks so.
            is_near = "fractions rounded" in faults and all(abs(v - round(v)) < 0.05 for v in point)
            if plane.is_whole(point) or is_near:
                return records
            if faults.due("rounds instead of cutting", 2 * step):
                faults.note("rounds instead of cutting", f"L{step}")
                return records
            if max(v.denominator for v in point) > 10**30:
                break
            vertex = Vertex(rows, point)
            cut = next_cut(vertex, cost, ties, faults, step)
            row = vertex.in_plane(cut)
            added = {"cut": cut, "row": self.tidied(row)}
            rows, polygon = [*rows, row], plane.clipped(polygon, row)
        raise DeadEnd

    def tidied(self, row):
        divisor = math.gcd(*map(int, row)) if self.is_reduced and plane.is_whole(row) else 1
        return [v / (divisor or 1) for v in row]

    def table(self, records, faults):
        style = self.style
        point = [style.label("solution")] if self.has_point_cell else ["x", "y"]
        cut = [style.label("cut"), *(["", ""] if self.layout == "numbers" else [])]
        lines = [(style.label("problem"), cut, [*point, style.label("f")])]
        for record in records:
            x = record["x"], record["y"]
            point = [style.point(x)] if self.has_point_cell else style.numbers(x)
            cells = self.cut_cells(record, faults) if "cut" in record else [""] * len(cut)
            name = f"L{record['k']}" if self.prefix else record["k"]
            lines.append((name, cells, [*point, style.number(record["f"])]))
        return [[k, *rest, *cut] if self.is_cut_last else [k, *cut, *rest] for k, cut, rest in lines]

    def cut_cells(self, record, faults):
        number, k = self.style.number, record["k"]
        (terms, least), (a, b, c) = record["cut"], record["row"]
        at_most, at_least = self.at_most, self.at_least
        if faults.commits("cuts written reversed", f"cut {k}"):
            at_most, at_least = at_least, at_most
        names = ["x", "y", "z", "t", *(f"u{own}" for own in range(1, k + 1))]
        if self.layout == "numbers":
            return self.style.numbers((a, b, c))
        if self.layout == "in x and y":
            return [f"{plane.sum_of(((a, 'x'), (b, 'y')), number, self.times)} {at_most} {number(c)}"]
        if self.layout == "inequality":
            left = plane.sum_of([(v, names[j]) for j, v in terms.items()], number, self.times)
            return [f"{left} {at_least} {number(least)}"]
        slack = names[-1]
        older = [names[j] for j in range(2, len(names) - 1) if j not in terms]
        if older and faults.due(name := "slack named as an older variable", k - 1):
            slack = older[-1]
            faults.note(name, f"cut {k} as {slack}")
        left = plane.sum_of([*((-v, names[j]) for j, v in terms.items()), (1, slack)], number, self.times)
        return [f"{left} = {number(-least)}"]

    def answer(self, cost, records, faults):
        source = records[-1]
        if faults.commits("answer is L0 rounded"):
            source = records[0]
        if rng := faults.rng.get("answer is a fractional optimum"):
            source = rng.choice([records[0], *records[-2:-1]])
            faults.note("answer is a fractional optimum", f"L{source['k']}")
        point = source["x"], source["y"]
        if "answer is a fractional optimum" not in faults:
            point = [round(v) for v in point]
        value = plane.value(cost, point)
        # Every variant has many optima, and a rounded point that is one of them is no wrong answer.
        if "answer is L0 rounded" in faults and value == records[-1]["f"]:
            raise DeadEnd
        value = -value if faults.commits("optimal value negated") else value
        cells = [self.style.point(point)] if self.has_point_cell else self.style.numbers(point)
        lines = [[self.style.label("optimum"), *cells], self.style.line("optimal-value", value)]
        return [] if faults.commits("answer left out") else lines


def make(rng, faults, papers):
    return planted(rng, faults, FORMS, Student)
