"""Task 1.3 as a student would solve it, with NumPy and SciPy and nothing of Optigrade's code."""

import csv
import io
import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
import sympy
from scipy.optimize import minimize_scalar
from sympy.parsing.sympy_parser import convert_xor, implicit_multiplication, standard_transformations

TOLERANCES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
ASSIGNMENTS = Path(__file__).parents[1] / "assignments" / "bialystok"
WORDS = {
    "en": (
        "Assignment",
        "Variant",
        "Extremum",
        "minimum",
        "maximum",
        "Expansion parameters",
        "Interval",
        "Newton start",
        "iterations",
    ),
    "pl": (
        "Zadanie",
        "Zestaw",
        "Rodzaj ekstremum:",
        "minimum",
        "maksimum",
        "Parametry metody ekspansji:",
        "Przedział lokalizacji ekstremum:",
        "Punkt startowy metody Newtona:",
        "Ilość iteracji",
    ),
    "ru": (
        "Задание",
        "Вариант",
        "Тип экстремума",
        "минимум",
        "максимум",
        "Параметры расширения",
        "Отрезок локализации",
        "Начальная точка",
        "Число итераций",
    ),
}
NAMES = {
    "en": {"secant": "Secant", "newton": "Newton", "davidon": "Davidon", "fminbnd": "fminbnd"},
    "pl": {
        "secant": "Metoda siecznych",
        "newton": "Metoda Newtona",
        "davidon": "Metoda Davidona",
        "fminbnd": "Metoda fminbnd",
    },
    "ru": {
        "secant": "Метод хорд",
        "newton": "Метод Ньютона",
        "davidon": "Метод Давидона",
        "fminbnd": "fminbnd",
    },
}


def variant_of(name, number):
    given = tomllib.loads((ASSIGNMENTS / f"{name}.toml").read_text(encoding="utf-8"))["variants"][number - 1]
    rules = (*standard_transformations, implicit_multiplication, convert_xor)
    return sympy.parse_expr(given["f"], transformations=rules), given.get("interval")


@cache
def quartic(number):
    return np.poly1d([float(c) for c in variant_of("1.3", number)[0].as_poly().all_coeffs()])


def expand(f, x0, dx):
    ends = []
    for step in (-dx, dx):
        x = x0
        while f(x + step) < f(x):
            x, step = x + step, 2 * step
        ends.append(round(x + step, 10))
    return ends


def secant(f, a, b, start):
    g = f.deriv()
    while True:
        x = (a * g(b) - b * g(a)) / (g(b) - g(a))
        yield x
        a, b = (x, b) if g(x) < 0 else (a, x)


def two_point_secant(f, a, b, start):
    g = f.deriv()
    while True:
        a, b = b, b - g(b) * (b - a) / (g(b) - g(a))
        yield b


def newton(f, a, b, x):
    g, h = f.deriv(), f.deriv(2)
    while True:
        x = x - g(x) / h(x)
        yield x


def newton_on_f(f, a, b, x):
    return newton(f.integ(), a, b, x)


def davidon(f, a, b, start, solve=np.linalg.solve):
    g = f.deriv()
    while True:
        rows = [[a**3, a**2, a, 1], [b**3, b**2, b, 1], [3 * a**2, 2 * a, 1, 0], [3 * b**2, 2 * b, 1, 0]]
        try:
            p, q, r, _ = solve(np.array(rows), [f(a), f(b), g(a), g(b)])
        except np.linalg.LinAlgError:
            return
        x = (-q + np.sqrt(q * q - 3 * p * r)) / (3 * p)
        yield x
        a, b = (x, b) if g(x) < 0 else (a, x)


def davidon_by_inverse(f, a, b, start):
    return davidon(f, a, b, start, lambda matrix, known: np.linalg.inv(matrix) @ known)


def first_within(points, errors):
    """For each tolerance, the first iteration within it and its point; None if there is none."""
    numbered = list(enumerate(zip(points, errors, strict=True), 1))
    return [next(((n, x) for n, (x, error) in numbered if error <= eps), None) for eps in TOLERANCES]


def by_slope(f, points, start):
    return first_within(points, np.abs(f.deriv()(np.array(points))))


def by_step(f, points, start):
    return first_within(points, np.abs(np.diff([start, *points])))


def fminbnd(f, a, b):
    runs = [minimize_scalar(f, bounds=(a, b), options={"xatol": eps}) for eps in TOLERANCES]
    return [(run.nfev, run.x) for run in runs]


def fminbnd_by_trials(f, a, b):
    trials = []
    minimize_scalar(lambda x: trials.append(x) or f(x), bounds=(a, b), options={"xatol": 1e-10})
    return first_within(trials[1:], np.abs(np.diff(trials)))


@dataclass
class Style:
    methods: dict = field(default_factory=lambda: {"secant": secant, "newton": newton})
    estimate: object = by_slope
    bounded: object = fminbnd
    start: float = 0.5  # Newton's, as a share of the interval
    declares_start: bool = True
    negates: bool = False
    digits: str = ".6f"
    language: str = "en"
    seed: int = 0


def choices(number, seed):
    """x0 and dx for each extremum, giving disjoint intervals at least 0.5 wide."""
    f, rng = quartic(number), np.random.default_rng([number, seed])
    roots = np.sort(f.deriv().roots.real)
    while True:
        picks = [(round(x + rng.uniform(-0.35, 0.35), 2), float(rng.choice([0.25, 0.3, 0.4]))) for x in roots]
        ends = [end for sign, pick in zip((1, -1, 1), picks, strict=True) for end in expand(sign * f, *pick)]
        if all(np.diff(ends) > 0) and all(ends[2 * i] < roots[i] < ends[2 * i + 1] for i in range(3)):
            return picks


def block(number, index, pick, style):
    _, _, kind, minimum, maximum, parameters, interval, start_label, count = WORDS[style.language]
    f = quartic(number)
    minimised = -f if index == 1 else f
    a, b = expand(minimised, *pick)
    start = round(a + style.start * (b - a), 10)
    columns = []
    with np.errstate(all="ignore"):
        for method in style.methods.values():
            points = [x for _, x in zip(range(200), method(minimised, a, b, start), strict=False)]
            columns.append(
                style.estimate(minimised.integ() if method is newton_on_f else minimised, points, start)
            )
    columns.append(style.bounded(minimised, a, b))
    shown = minimised if style.negates else f
    rows = [[kind, maximum if index == 1 else minimum], [parameters, *pick], [interval, a, b]]
    if style.declares_start and "newton" in style.methods:
        rows.append([start_label, start])
    rows.append(
        ["eps", *(c for m in (*style.methods, "fminbnd") for c in (NAMES[style.language][m], "", ""))]
    )
    rows.append(["", *[count, "x", "f(x)"] * len(columns)])
    for eps, found in zip(TOLERANCES, zip(*columns, strict=True), strict=True):
        cells = [
            (r[0], *(float(format(v, style.digits)) for v in (r[1], shown(r[1])))) if r else ("-",) * 3
            for r in found
        ]
        rows.append([eps, *(cell for triple in cells for cell in triple)])
    return rows


def blocks(number, style=None, picks=None):
    style = style or Style()
    return [
        block(number, index, pick, style) for index, pick in enumerate(picks or choices(number, style.seed))
    ]


def sheet(number, parts, language="en"):
    head = [[WORDS[language][0], "bialystok/1.3"], [WORDS[language][1], number]]
    return [*head, *(row for part in parts for row in ([], *part))]


def as_csv(rows, separator=",", mark="."):
    out = io.StringIO()
    texts = [[str(c).replace(".", mark) if isinstance(c, float) else c for c in row] for row in rows]
    csv.writer(out, delimiter=separator).writerows(texts)
    return out.getvalue()


def save_workbook(path, *sheets):
    import openpyxl

    book = openpyxl.Workbook()
    for index, rows in enumerate(sheets):
        page = book.create_sheet() if index else book.active
        for row in rows:
            page.append([None if cell == "" else cell for cell in row])
    book.save(path)
