"""Students who work the papers with a pen and a calculator. They share no code with Optigrade.

Every number is rounded as it is written, and the rounded value is carried on. All the work is correct.
"""

import math
import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import cache

import sympy
from sympy.parsing.sympy_parser import auto_number, auto_symbol, implicit_multiplication, rationalize

from tests import students_by_hand_steps as steps
from tests import students_by_hand_symbols as symbols

LANGUAGES = ("en", "pl", "ru")
WORDS = {
    "Assignment": ("Zadanie", "Задание"),
    "Variant": ("Zestaw", "Вариант"),
    "Problem": ("Zadanie", "Задача"),
    "Your answer": ("Twoja odpowiedź", "Ваш ответ"),
    "kind": ("rodzaj", "вид"),
    "point": ("punkt", "точка"),
    "minimum": ("minimum", "минимум"),
    "maximum": ("maksimum", "максимум"),
    "local minimum": ("minimum lokalne", "локальный минимум"),
    "local maximum": ("maksimum lokalne", "локальный максимум"),
    "saddle": ("punkt siodłowy", "седловая точка"),
    "inflection": ("punkt przegięcia", "точка перегиба"),
    "not stationary": ("nie jest stacjonarny", "не стационарная"),
    "none": ("brak", "нет"),
    "no extrema": ("brak ekstremów", "экстремумов нет"),
    "Global minimum at": ("Minimum globalne w", "Точки глобального минимума"),
    "Global maximum at": ("Maksimum globalne w", "Точки глобального максимума"),
    "Quadratic form": ("Forma kwadratowa", "Квадратичная форма"),
    "Its value": ("Jej wartość", "Её значение"),
    "Equation": ("Równanie", "Уравнение"),
    "Objective": ("Funkcja celu", "Целевая функция"),
    "Constraints": ("Ograniczenia", "Ограничения"),
    "Inverse": ("Macierz odwrotna", "Обратная матрица"),
    "Final interval": ("Końcowy przedział", "Итоговый отрезок"),
    "Iteration": ("Iteracja", "Номер итерации"),
    "No.": ("Nr", "Номер отсчета"),
    "step": ("krok", "шаг"),
    "basis": ("baza", "Базис"),
    "RHS": ("wyraz wolny", "Своб. член"),
    "parent": ("rodzic", "родитель"),
    "added": ("dodano", "добавлено"),
    "infeasible": ("sprzeczne", "нет решений"),
}


@cache
def parse(text):
    text = re.sub(r"(?<=[\d)])(?=[x(])", " ", text).replace("^", "**")
    names = {name: sympy.Symbol(name, real=True) for name in ("x", "x1", "x2", "x3")}
    names["a"] = sympy.Symbol("a", positive=True)
    rules = (auto_symbol, auto_number, implicit_multiplication, rationalize)
    return sympy.parse_expr(text, names, rules)


def exact(value):
    """A decimal means what it shows, so that halves round up as they do on paper."""
    if isinstance(value, int | Fraction) or getattr(value, "is_Rational", False):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(repr(float(value)))


class Problem:
    """A problem as the task sheet states it, with its constraints turned to g <= 0 or g = 0."""

    def __init__(self, given):
        self.get = (given | given.get("settings", {})).get
        self.f = parse(given.get("f", "0"))
        self.start = [exact(value) for value in given.get("start", ())]
        self.g, self.turned = [], []
        for text in given.get("constraints", ()):
            left, relation, right = re.split("(<=|>=|=)", text)
            self.turned.append(relation == ">=")
            self.g.append((parse(left.strip()) - parse(right.strip())) * (-1 if relation == ">=" else 1))
        found = set().union(*(formula.free_symbols for formula in (self.f, *self.g)))
        self.x = sorted((x for x in found if x.name != "a"), key=str)
        self.names = [x.name for x in self.x]

    def number(self, key):
        return exact(self.get(key, 0))

    def at(self, formula, point):
        return exact(formula.xreplace(dict(zip(self.x, map(sympy.Rational, point), strict=True))))

    def gradient(self, formula, point):
        return [self.at(formula.diff(x), point) for x in self.x]

    def linear(self, formula):
        """The coefficients of a linear formula, then its constant."""
        origin = [0] * len(self.x)
        return [*self.gradient(formula, origin), self.at(formula, origin)]


@dataclass(frozen=True)
class Style:
    language: str = "en"
    significant: bool = False  # Four significant digits instead of three decimals.
    fractions: str = ""  # "plain" or "mixed" in formulas and tableaux; with neither, decimals are carried.
    short_fractions: bool = False  # Keeps a short fraction in the numerical methods too.
    book: bool = False  # The book's tables instead of the blank workbook's.
    trials: bool = True  # Lists the rejected trials.
    answers: str = "cells"  # A number to a cell, "beside" its label, or all "inline" in one cell.
    contrary: bool = False  # Takes the other side of each free choice: order, sign, variable, barrier.
    quotients: bool = False
    form: str = "expanded"  # Formulas are "expanded", "typeset" as in print, or left "raw".

    def word(self, english):
        return (english, *WORDS[english])[LANGUAGES.index(self.language)]

    def round(self, value):
        value = exact(value)
        if value == 0 or (self.short_fractions and value.denominator <= 30):
            return value
        places = 3 - math.floor(math.log10(abs(value))) if self.significant else 3
        digits = Decimal(value.numerator) / value.denominator
        return Fraction(digits.quantize(Decimal(10) ** -places, ROUND_HALF_UP))

    def keep(self, value):
        """What is carried on in the parts of the course that work in fractions."""
        return exact(value) if self.fractions else self.round(value)

    def text(self, value, fraction=False):
        value = exact(value)
        if value.denominator > 1 and ((fraction and self.fractions) or 10**15 % value.denominator):
            whole, rest = divmod(abs(value), 1)
            return f"{'-' * (value < 0)}{whole} {rest}" if whole and self.fractions == "mixed" else str(value)
        digits = f"{Decimal(value.numerator) / value.denominator:f}"
        return digits if self.language == "en" else digits.replace(".", ",")

    def cells(self, *values, fraction=False):
        return [value if isinstance(value, str) else self.text(value, fraction) for value in values]

    def vector(self, cells, brackets="()"):
        comma = self.language == "en" and not self.contrary
        return (
            cells[0] if len(cells) == 1 else brackets[0] + (", " if comma else "; ").join(cells) + brackets[1]
        )

    def line(self, label, cells, brackets="()"):
        if self.answers == "cells":
            return [label, *cells]
        value = self.vector(cells, brackets)
        return [label, value] if self.answers == "beside" else [f"{label} = {value}"]

    def result(self, problem, x, f, interval=(), fraction=False):
        lines = {
            "interval": self.line(self.word("Final interval"), self.cells(*interval), "[]"),
            "x": self.line("x*", self.cells(*x, fraction=fraction)),
            "f": self.line("f*", self.cells(f, fraction=fraction)),
        }
        return [[], *(lines[asked] for asked in problem.get("asks", ("x", "f")))]

    def formula(self, formula):
        if isinstance(formula, str):
            text = formula
        else:
            text = sympy.sstr(formula, full_prec=False).replace("**", "^").replace("log", "ln")
        if self.language != "en":
            text = text.replace(".", ",")
        if self.form == "expanded":
            return text
        text = re.sub(r"(?<![a-zα^\d])(\d+)\*(?=[xαRa(])", r"\1", text)
        if self.form == "typeset":
            for typed, printed in (("^2", "²"), ("*", "·"), ("<=", "≤"), (">=", "≥"), (" - ", " − ")):
                text = text.replace(typed, printed)
        return text


STYLES = {
    "workbook": Style(),
    "book": Style("ru", fractions="mixed", book=True, answers="inline", quotients=True, form="typeset"),
    "four digits": Style("pl", significant=True, trials=False, answers="beside", contrary=True),
    "fractions": Style(fractions="plain", short_fractions=True, answers="inline", contrary=True, form="raw"),
    "notebook": Style("pl", book=True, trials=False, answers="beside", quotients=True, form="raw"),
}


def essay(problem, style):
    return [[style.word("Your answer"), "The method improves a point step by step until a test stops it."]]


def copied(style, names, basis, rows, quotients=None):
    """A tableau on paper. Its right side is first in `rows`, and the objective's row is last."""
    lines = [[style.word("basis"), style.word("RHS") if style.book else "b", *names]]
    order = list(range(len(rows) - 1))
    if style.book:
        order.sort(key=basis.__getitem__)
    for i in order:
        lines.append([names[basis[i]], *style.cells(*rows[i], fraction=True)])
        if style.quotients and quotients and i in quotients:
            lines[-1].append(style.text(style.keep(quotients[i]), True))
    return [*lines, ["F" if "z1" in names else "f", *style.cells(*rows[-1], fraction=True)]]


def pivot(style, basis, rows, leaving, entering):
    def tidy(value):
        # Someone who carries decimals reads 2.999 as 3.
        near = not style.fractions and abs(value - round(value)) < 0.004
        return style.keep(round(value) if near else value)

    row = [tidy(value / rows[leaving][entering + 1]) for value in rows[leaving]]
    for i, old in enumerate(rows):
        factor = old[entering + 1]
        rows[i] = row if i == leaving else [tidy(a - factor * b) for a, b in zip(old, row, strict=True)]
    basis[leaving] = entering


def ratios(rows, entering):
    return {i: row[0] / row[entering + 1] for i, row in enumerate(rows[:-1]) if row[entering + 1] > 0}


def vertex(problem, basis, rows):
    return [rows[basis.index(j)][0] if j in basis else 0 for j in range(len(problem.x))]


def relaxation(problem, style, write=copied):
    n, m = len(problem.x), len(problem.g)
    names, basis = [f"x{j + 1}" for j in range(n + m)], list(range(n, n + m))
    lines, rows = [], []
    for i, (*a, constant) in enumerate(map(problem.linear, problem.g)):
        rows.append([-constant, *a, *(Fraction(i == j) for j in range(m))])
    rows.append([0, *(-c for c in problem.linear(problem.f)[:-1]), *[0] * m])
    while min(rows[-1][1:]) < 0:
        entering = rows[-1][1:].index(min(rows[-1][1:]))
        found = ratios(rows, entering)
        lines += [*write(style, names, basis, rows, found), []]
        pivot(style, basis, rows, min(found, key=found.get), entering)
    return [*lines, *write(style, names, basis, rows), []], names, basis, rows


def simplex(problem, style):
    def as_in_notes(style, names, basis, rows, quotients=None):
        # The SGH notes keep c in the last row and -f in the corner.
        rows = [*rows[:-1], rows[-1] if style.contrary else [-value for value in rows[-1]]]
        lines = [style.cells(*row[1:], row[0], fraction=True) for row in rows]
        return [[*problem.names, *(f"s{i + 1}" for i in range(len(basis))), "b"], *lines]

    lines, _, basis, rows = relaxation(problem, style, copied if style.book else as_in_notes)
    return lines + style.result(problem, vertex(problem, basis, rows), rows[-1][0], fraction=True)


def add_cut(style, names, basis, rows):
    def depth(i):
        return rows[i][0] % 1, 1 / (sum(value % 1 for value in rows[i][1:]) or 1)

    order = sorted(range(len(basis)), key=basis.__getitem__)
    # The task sheet breaks no tie, so a student need not know the book's rule.
    source = max(reversed(order), key=lambda i: depth(i)[0]) if style.contrary else max(order, key=depth)
    cut = [style.keep(-(value % 1)) for value in rows[source]]
    rows[:] = [*([*row, 0] for row in rows[:-1]), [*cut, 1], [*rows[-1], 0]]
    basis.append(len(names))
    names.append(f"u{1 + sum(name[0] == 'u' for name in names)}")


def restore(style, names, basis, rows):
    """The dual simplex method, from a cut just added."""
    lines = []
    while True:
        lines += copied(style, names, basis, rows)
        leaving = min(range(len(basis)), key=lambda i: rows[i][0])
        if rows[leaving][0] >= 0:
            return [*lines, []]
        found = {j: rows[-1][j + 1] / -a for j, a in enumerate(rows[leaving][1:]) if a < 0}
        if style.quotients:
            under = (style.keep(found[j]) if j in found else "" for j in range(len(names)))
            lines.append(["", "", *style.cells(*under, fraction=True)])
        lines.append([])
        # On a tie the larger pivot is taken, which gives the tableaux that the task sheets print.
        pivot(style, basis, rows, leaving, min(found, key=lambda j: (found[j], rows[leaving][j + 1])))


def gomory(problem, style):
    lines, names, basis, rows = relaxation(problem, style)
    while any(value % 1 for value in vertex(problem, basis, rows)):
        add_cut(style, names, basis, rows)
        lines += restore(style, names, basis, rows)
    x = vertex(problem, basis, rows)
    return lines + style.result(problem, x, problem.at(problem.f, x))


def next_cut(problem, style):
    # The task sheet prints the tableau to start from, as the book's rules give it.
    printed = Style(fractions="plain")
    _, *tableau = relaxation(problem, printed)
    for _ in range(problem.get("iterations")):
        add_cut(printed, *tableau)
        restore(printed, *tableau)
    names, basis, rows = tableau
    add_cut(style, names, basis, rows)
    return copied(style, names, basis, [[style.keep(value) for value in row] for row in rows])


def wolfe(problem, style):
    n, m = len(problem.x), len(problem.g)
    f = -problem.f if problem.get("maximize") else problem.f
    limits = [problem.linear(g) for g in problem.g]
    sizes = {"x": n, "λ": m, "v": n, "w": m, "z": n}
    names = [f"{letter}{j + 1}" for letter, size in sizes.items() for j in range(size)]
    rows = []
    # In both exercises each v would start negative and no w would, so only the first n rows get a z.
    for j, x in enumerate(problem.x):
        *curvature, slope = problem.linear(f.diff(x))
        unit = [Fraction(i == j) for i in range(n)]
        rows.append([-slope, *curvature, *(a[j] for a in limits), *(-u for u in unit), *[0] * m, *unit])
    for j, (*a, constant) in enumerate(limits):
        rows.append([-constant, *a, *[0] * (m + n), *(Fraction(i == j) for i in range(m)), *[0] * n])
    rows.append([*map(sum, list(zip(*rows[:n], strict=True))[:-n]), *[0] * n])
    half, lines = n + m, []
    basis = [*range(2 * half, 2 * half + n), *range(half + n, 2 * half)]
    while max(basis) >= 2 * half:
        allowed = [j for j in range(2 * half) if (j + half) % (2 * half) not in basis and j not in basis]
        entering = max(allowed, key=lambda j: rows[-1][j + 1])
        found = ratios(rows, entering)
        lines += [*copied(style, names, basis, rows, found), []]
        pivot(style, basis, rows, min(found, key=found.get), entering)
    x = vertex(problem, basis, rows)
    value = style.keep(problem.at(problem.f, x))
    return lines + copied(style, names, basis, rows) + style.result(problem, x, value, fraction=True)


SOLVERS = steps.SOLVERS | symbols.SOLVERS
SOLVERS |= {"essay": essay, "simplex": simplex, "gomory": gomory, "next-cut": next_cut, "wolfe-qp": wolfe}


def sheet(assignment_id, variant, problems, style):
    rows = [[style.word("Assignment"), assignment_id], [style.word("Variant"), variant]]
    for number, given in enumerate(problems, 1):
        rows.append([])
        if len(problems) > 1:
            rows.append([f"{style.word('Problem')} {number}"])
        rows += SOLVERS[given["method"]](Problem(given), style)
    return rows
