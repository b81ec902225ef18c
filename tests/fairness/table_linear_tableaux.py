"""Lone tables of the simplex method, the dual simplex method and Gomory's cuts."""

import random

from tests.fairness import linear_pivots as pivots
from tests.fairness import table_linear_problems as problems
from tests.fairness.linear_planting import DeadEnd, Form
from tests.fairness.linear_tableaux import CARRIED_SLIP, WRONG_FRACTIONS, Run, point
from tests.fairness.linear_writing import Style, copied, copying_forms, with_one_mistyped
from tests.fairness.table_linear_layout import SYMBOLIC_M, Layout, answer_lines

MOST_PIVOTS, MOST_CUTS = 10, 4
NEEDING_THE_RULE = ("first negative cost enters", "least negative cost enters")
WRONG_SOURCES = ("least fraction is the source", "first fractional row is the source")
MISLABELLED = ("cut's row named as its source", "cut's row named as the last slack")
ANSWERING = {"right sides given as x", "optimal value negated", "rounds instead of cutting"}
SHARED_FORMS = (
    pivots.UNSCALED,
    Form("coefficient miscopied", None, "steps"),
    Form(CARRIED_SLIP, None, "steps"),
    Form("stops early", "wrong-number-of-steps", "steps"),
    Form("tableau cell mistyped", "slip-in-one-cell", "copy"),
    Form("columns of x1 and x2 swapped", "columns-swapped", "copy"),
    Form("right sides given as x", "wrong-result", "answer"),
    Form("optimal value negated", "sign-flipped", "answer"),
)
CONTINUOUS_FORMS = (
    *SHARED_FORMS,
    Form("≥ taken as ≤", "inequality-reversed", "steps"),
    Form("tableaux rounded", "rounded-too-early", "steps"),
    Form("the other simplex method", "another-method", "steps"),
    Form("tableau left out", None, "copy"),
)
SIMPLEX_FORMS = (
    *CONTINUOUS_FORMS,
    *pivots.ENTERING_FORMS,
    *pivots.LEAVING_FORMS,
    Form("surplus taken as basic", "no-first-phase", "steps"),
    Form("starts from negative right sides", "no-first-phase", "steps"),
)
DUAL_FORMS = (*CONTINUOUS_FORMS, *pivots.DUAL_FORMS)
GOMORY_FORMS = (
    *SHARED_FORMS,
    *pivots.DUAL_FORMS,
    *(form for form in pivots.LEAVING_FORMS if form.name not in pivots.DEGENERATE_ONLY),
    *(Form(name, "wrong-source-row", "steps", habit=True) for name in WRONG_SOURCES),
    *(Form(name, "fraction-by-truncation", "steps", habit=True) for name in WRONG_FRACTIONS),
    *(Form(name, "cut-slack-mislabelled", "copy", habit=True) for name in MISLABELLED),
    Form("rounds instead of cutting", "relaxation-rounded", "steps"),
)
POINT_FORMS = (
    # A minimised −f may be written, and a table of points may leave numbered iterations out.
    *copying_forms("copy", without=("column negated", "row left out")),
    Form("stops early", "wrong-number-of-steps", "steps"),
    Form("coefficient miscopied", None, "steps"),
    Form("optimal value negated", "sign-flipped", "answer"),
)


class Simplex:
    # More than three decimals carried on by hand can explain.
    span, margin = 2, 0.05
    method, forms, may_carry = "simplex", SIMPLEX_FORMS, True

    def __init__(self, rng, faults):
        faults = set(faults)
        self.style = Style(rng, places=(None, None, None, None, 2, 3, 3, 4, 6))
        self.seed = rng.getrandbits(32)
        self.layout = Layout(rng, self.style, bool(faults & {"columns of x1 and x2 swapped", *MISLABELLED}))
        self.problem = self.drawn_problem(rng, faults)
        self.slack, self.artificial = rng.choice("xxszy"), rng.choice("awr")
        self.m = rng.choice((None, None, None, None, SYMBOLIC_M, SYMBOLIC_M, 100, 1000, 10**4, 10**6))
        self.has_artificials_everywhere = rng.random() < 0.15
        self.shows_raw_costs = rng.random() < 0.2 and not self.layout.is_condensed
        is_by_hand = self.style.places in (3, 4) and rng.random() < 0.5 and not self.m
        self.is_carried = is_by_hand and self.may_carry and pivots.UNSCALED.name not in faults
        if "tableaux rounded" in faults:
            self.m, self.style.places = None, self.style.places or 2
        self.has_answer = rng.random() < 0.6 or bool(faults & ANSWERING)
        self.rule = rng.choice(("most-negative", "most-negative", "most-negative", "first", "any"))
        self.settings = self.drawn_settings(rng, faults)
        self.options = self.problem.options(self.method, **self.settings)

    @property
    def story(self):
        start = f"M = {'M' if self.m == SYMBOLIC_M else self.m}" if self.m else "two phases"
        carried = " carried on" * self.is_carried
        return f"{self.method}, {self.style}{carried}, rule {self.rule}, {start} if needed, {self.layout}"

    def drawn_problem(self, rng, faults):
        n, m = rng.choice((2, 2, 3, 3, 4)), rng.choice((2, 3, 3))
        if "the other simplex method" in faults:
            return problems.covering(rng, n, m)
        if faults & {"surplus taken as basic", "starts from negative right sides", "≥ taken as ≤"}:
            return problems.mixed(rng, n, m, (">=", "<="))
        if not faults & pivots.DEGENERATE_ONLY and rng.random() < 0.4:
            return problems.mixed(rng, min(n, 3), m, (rng.choice((">=", ">=", "=")), "<=", "<=", ">="))
        problem = problems.packing(rng, n, m, bool(faults & pivots.DEGENERATE_ONLY) or rng.random() < 0.25)
        return problems.as_minimum(problem) if rng.random() < 0.25 else problem

    def drawn_settings(self, rng, faults):
        if faults & {*NEEDING_THE_RULE} or rng.random() < 0.15:
            self.rule = "most-negative"
            return {"entering": self.rule}
        return {}

    def rows(self, faults):
        problem = self.problem.as_read(faults)
        places = 1 if faults.commits("tableaux rounded") else self.style.places if self.is_carried else None
        run = Run(
            random.Random(self.seed), faults, MOST_PIVOTS, self.rule, "entering" in self.settings, places
        )
        has_point = self.solve(run, problem, faults)
        run.finish()
        if not run.pivots and not faults.places:
            raise DeadEnd
        answer = self.answer(run.steps[-1], faults) if has_point and self.has_answer else []
        return [*self.table(run.steps, faults), *answer]

    def standard_form(self, problem, has_slack_basis):
        """With `has_slack_basis`, each ≥ row is negated. Also gives the rows' slack columns."""
        n = len(problem.costs)
        inequalities = [i for i, row in enumerate(problem.rows) if row[1] != "="]
        rows = []
        for i, (a, relation, b) in enumerate(problem.rows):
            sign = -1 if relation == ">=" else 1
            row = [*a, *(sign * (i == own) for own in inequalities), b]
            rows.append([sign * v for v in row] if has_slack_basis else row)
        first = n + 1 if self.slack == "x" else 1
        names = [*problem.names, *(f"{self.slack}{first + k}" for k in range(len(inequalities)))]
        costs = [*(-c if problem.is_maximum else c for c in problem.costs), *[0] * len(inequalities)]
        return rows, names, costs, {i: n + k for k, i in enumerate(inequalities)}

    def start_from_slacks(self, run, problem, is_negated=True):
        rows, names, costs, slacks = self.standard_form(problem, is_negated)
        run.start(rows, names, slacks.values())
        run.aim(costs)

    def solve(self, run, problem, faults):
        if faults.commits("the other simplex method"):
            return self.by_dual(run, problem)
        is_negated = faults.commits("starts from negative right sides")
        if is_negated or faults.commits("surplus taken as basic"):
            self.start_from_slacks(run, problem, is_negated)
            return run.primal()
        return self.by_primal(run, problem)

    def by_primal(self, run, problem):
        rows, names, costs, slacks = self.standard_form(problem, has_slack_basis=False)
        units = {i: j for i, j in slacks.items() if rows[i][j] == 1}
        if len(units) < len(rows) and self.has_artificials_everywhere:
            units = {}
        if run.start_with_artificials(rows, names, units, self.artificial) and self.m:
            return run.big_m(costs, self.m, self.shows_raw_costs)
        return run.two_phases(costs, self.shows_raw_costs)

    def by_dual(self, run, problem):
        self.start_from_slacks(run, problem)
        return run.dual()

    def table(self, steps, faults):
        steps = [step | {"tableau": step["tableau"].tolist()} for step in steps]
        if rng := faults.rng.get(name := "tableau cell mistyped"):
            step = steps[k := rng.randrange(len(steps))]
            step["tableau"], place = with_one_mistyped(step["tableau"], rng)
            faults.note(name, f"tableau {k}, cell {place} of [A | b] over the costs")
        if faults.commits("columns of x1 and x2 swapped"):
            for step in steps:
                step["tableau"] = [[row[1], row[0], *row[2:]] for row in step["tableau"]]
        between = [k for k in range(1, len(steps)) if "pivot" in steps[k - 1] and "pivot" in steps[k]]
        if between and (rng := faults.rng.get("tableau left out")):
            del steps[k := rng.choice(between)]
            faults.note("tableau left out", k)
        for step in (step for step in steps if "source" in step):
            for name, label in zip(MISLABELLED, (step["source"], step["names"][-2]), strict=True):
                if faults.due(name, step["cuts"] - 1):
                    step["labels"] = [*(step["names"][j] for j in step["basis"][:-1]), label]
                    faults.note(name, f"cut {step['cuts']}")
        return self.layout.rows(steps, self.problem.is_maximum)

    def point_and_value(self, step):
        corner = step["tableau"][-1, -1]
        return point(step)[: len(self.problem.costs)], corner if self.problem.is_maximum else -corner

    def answer(self, last, faults):
        x, value = self.point_and_value(last)
        if abs(value) > 10**6:
            raise DeadEnd
        if "rounds instead of cutting" in faults:
            x = [round(v) for v in x]
            value = sum(c * v for c, v in zip(self.problem.costs, x, strict=True))
        if faults.commits("right sides given as x"):
            x = [*last["tableau"][:-1, -1], 0, 0][: len(x)]
        return answer_lines(self.style, x, -value if faults.commits("optimal value negated") else value)


class Points(Simplex):
    """The simplex method as the list of the vertices that it visits."""

    forms, may_carry = POINT_FORMS, False

    @property
    def story(self):
        return f"simplex as points, {self.style}, rule {self.rule}"

    def drawn_problem(self, rng, faults):
        return problems.packing(rng, rng.choice((2, 3, 3)), 3)

    def table(self, steps, faults):
        names = self.problem.names
        visited = map(self.point_and_value, steps)
        records = [dict(zip(names, x, strict=True), f=value) for x, value in visited]
        keys = (*names, "f")
        records = copied(records, faults, cells=keys, pairs=(names[:2],), state=keys)
        rows = ([k, *self.style.numbers(record[key] for key in keys)] for k, record in enumerate(records))
        return [["k", *names, self.style.label("f")], *rows, []]


class Dual(Simplex):
    method, forms = "dual-simplex", DUAL_FORMS

    def drawn_problem(self, rng, faults):
        return problems.covering(rng, rng.choice((2, 3, 3, 4)), rng.choice((2, 3, 3)))

    def drawn_settings(self, rng, faults):
        return {}

    def solve(self, run, problem, faults):
        return (self.by_primal if faults.commits("the other simplex method") else self.by_dual)(run, problem)


class Gomory(Simplex):
    method, forms, may_carry = "gomory", GOMORY_FORMS, False

    @property
    def story(self):
        return f"gomory, {self.style}, rule {self.rule}, source {self.source}, {self.layout}"

    def drawn_problem(self, rng, faults):
        problem = problems.packing(rng, rng.choice((2, 2, 2, 3)), rng.choice((2, 2, 3)))
        return problems.as_minimum(problem) if rng.random() < 0.2 else problem

    def drawn_settings(self, rng, faults):
        self.source = rng.choice(("largest-fraction", "largest-fraction", "first", "any"))
        if faults & {*WRONG_SOURCES} or rng.random() < 0.15:
            self.source = "largest-fraction"
            return {"source": self.source}
        return {}

    def solve(self, run, problem, faults):
        self.start_from_slacks(run, problem)
        if not run.primal():
            raise DeadEnd
        while not run.is_given_up and any(v % 1 for v in self.point_and_value(run.steps[-1])[0]):
            if faults.commits("rounds instead of cutting", "no cut"):
                return True
            if run.cuts == MOST_CUTS:
                raise DeadEnd
            run.cut(self.source, "x" if self.slack == "x" else "u")
            if not run.dual():
                return False
        if not run.cuts and not faults.places:
            raise DeadEnd
        return True
