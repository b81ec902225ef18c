"""Students who work the papers with a pen and a calculator. They share no code with Optigrade.

Every number is rounded as it is written, and the rounded value is carried on. The work is correct,
unless the problem is given faults.
"""

import math
import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import cache

import sympy
from sympy.parsing.sympy_parser import auto_number, auto_symbol, implicit_multiplication, rationalize

from tests import students_by_hand_searches as searches
from tests import students_by_hand_steps as steps
from tests import students_by_hand_symbols as symbols
from tests import students_by_hand_tableaux as tableaux
from tests.students_by_hand_faults import Faults, need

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


@cache
def differentiate(formula, x):
    return formula.diff(x)


def exact(value):
    """A decimal means what it shows, so that halves round up as they do on paper."""
    if isinstance(value, int | Fraction) or getattr(value, "is_Rational", False):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(repr(float(value)))


class Problem:
    """A problem as the task sheet states it, with its constraints turned to g <= 0 or g = 0."""

    def __init__(self, given, faults=None):
        self.faults = Faults(faults)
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
        self.f, self.g = self.faults.miscopied(self.f, self.g)
        self.as_given = list(self.g)
        if "not-turned" in self.faults:
            self.g = [-g if turned else g for g, turned in zip(self.g, self.turned, strict=True)]
        differentiated = [self.f, *self.g] if self.get("method") == "linearisation" else [self.f]
        self.misread = self.faults.misread(differentiated, self.x)

    def derivative(self, formula, x):
        return self.misread.get((formula, x), differentiate(formula, x))

    def number(self, key):
        return exact(self.get(key, 0))

    def at(self, formula, point):
        return exact(formula.xreplace(dict(zip(self.x, map(sympy.Rational, point), strict=True))))

    def gradient(self, formula, point):
        return [self.at(self.derivative(formula, x), point) for x in self.x]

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
    places: int = 3
    ratio: str = "0.618"
    mirrors: bool = False  # Places a golden section's new probe opposite the kept one.

    def word(self, english):
        return (english, *WORDS[english])[LANGUAGES.index(self.language)]

    def round(self, value):
        value = exact(value)
        if value == 0 or (self.short_fractions and value.denominator <= 30):
            return value
        places = 3 - math.floor(math.log10(abs(value))) if self.significant else self.places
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
        faults, asks = problem.faults, problem.get("asks", ("x", "f"))
        if "result-negated" in faults:
            f = -f
        if "result-miscopied" in faults:
            sizes = ("1", "2") if exact(f).denominator == 1 else ("0.2", "0.5", "1")
            *x, f = (faults.slipped("result-miscopied", exact(v), len(x) + 1, sizes) for v in (*x, f))
        if "result-left-out" in faults:
            need(asks)
            asks = [asked for asked in asks if asked != faults.pick("result-left-out", asks)]
        lines = {
            "interval": self.line(self.word("Final interval"), self.cells(*interval), "[]"),
            "x": self.line("x*", self.cells(*x, fraction=fraction)),
            "f": self.line("f*", self.cells(f, fraction=fraction)),
        }
        return [[], *(lines[asked] for asked in asks)]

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


SOLVERS = searches.SOLVERS | steps.SOLVERS | symbols.SOLVERS | tableaux.SOLVERS | {"essay": essay}


def sheet(assignment_id, variant, problems, style):
    rows = [[style.word("Assignment"), assignment_id], [style.word("Variant"), variant]]
    for number, given in enumerate(problems, 1):
        rows.append([])
        if len(problems) > 1:
            rows.append([f"{style.word('Problem')} {number}"])
        rows += SOLVERS[given["method"]](Problem(given), style)
    return rows
