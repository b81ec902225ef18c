"""Answers to task 1.2: where fminbnd ends, and whether that is the smallest value."""

import random
import tomllib
from functools import cache
from itertools import islice

from scipy.optimize import minimize, minimize_scalar

from tests.fairness import Work
from tests.fairness.one_variable.curves import compiled
from tests.fairness.one_variable.cutting import golden
from tests.fairness.one_variable.planting import Fault, differ, draw_form, draw_id, mistyped
from tests.students import ASSIGNMENTS, WORDS

VARIANTS = tomllib.loads((ASSIGNMENTS / "1.2.toml").read_text(encoding="utf-8"))["variants"]
MARGIN = 9e-4  # well beyond TolX, within which honest runs may differ
LABELS = {
    "en": (("x", "xmin", "x found by fminbnd"), ("f(x)", "fmin", "fval"), ("yes", "no")),
    "pl": (
        ("x", "xmin", "x znaleziony przez fminbnd"),
        ("f(x)", "f(xmin)", "wartość funkcji"),
        ("tak", "nie"),
    ),
    "ru": (("x", "xmin", "точка минимума"), ("f(x)", "fmin", "значение функции"), ("да", "нет")),
}
QUESTIONS = {
    "en": ("Is it the smallest value on the interval?", "Smallest value?", "Answer"),
    "pl": ("Czy to najmniejsza wartość na przedziale?", "Czy jest to najmniejsza wartość?", "Odpowiedź"),
    "ru": ("Это наименьшее значение на отрезке?", "Является ли значение наименьшим?", "Ответ"),
}
# `where` has the answers that a fault arises in. The later ones follow from x.
FAULTS = [
    Fault("global-minimum-instead", "the global minimum, from a fine grid", ("x",)),
    Fault("global-minimum-instead", "fminbnd run again around the global minimum", ("x",)),
    Fault("another-variant", "another variant solved", ("x",)),
    Fault("another-method", "golden section", ("x",)),
    Fault("another-method", "fminsearch from the midpoint", ("x",)),
    Fault("degrees-for-radians", "degrees", ("x",)),
    Fault("slip-in-one-cell", "x mistyped", ("x",)),
    Fault("slip-in-one-cell", "f mistyped", ("f",)),
    Fault("sign-flipped", "x negated", ("x",)),
    Fault("sign-flipped", "f negated", ("f",)),
    Fault("columns-swapped", "x and f swapped", ("x", "f")),
    Fault("wrong-variable-logged", "x given for f too", ("f",)),
    Fault("wrong-result", "the smallest value given for f", ("f",)),
    Fault("wrong-result", "the exit flag given for f", ("f",)),
    Fault(None, "the opposite answer", ("answer",)),
    Fault(None, "the question left out", ("answer",)),
    Fault(None, "the sine or cosine squared instead of x", ("x",)),
    Fault(None, "lg for ln", ("x",)),
    Fault(None, "the interval miscopied", ("x",)),
    Fault(None, "TolX = 0.1", ("x",)),
]


def problem_of(number, flaws, seed):
    if "another variant solved" in flaws:
        number = (number + seed % 20) % len(VARIANTS) + 1
    text, (a, b) = VARIANTS[number - 1]["f"], VARIANTS[number - 1]["interval"]
    if "the sine or cosine squared instead of x" in flaws:
        text = text.replace("(x^2)", "(x)^2")
    if "lg for ln" in flaws:
        text = text.replace("ln(", "1/log(10)*ln(")
    f = compiled(text.replace("^", "**").replace("ln", "log"), "degrees" in flaws)
    return f, a, b + ("the interval miscopied" in flaws)


def fminbnd(f, a, b, tolerance=1e-4):
    return float(minimize_scalar(f, bounds=(a, b), options={"xatol": tolerance}).x)


@cache
def lowest_points(f, a, b):
    """The best point of a fine grid, and fminbnd's result around it."""
    x = min((a + (b - a) * i / 10_000 for i in range(10_001)), key=f)
    return x, fminbnd(f, max(a, x - 0.1), min(b, x + 0.1))


def is_smallest(x, f, a, b):
    return f(x) - f(lowest_points(f, a, b)[0]) < 1e-3


def found(f, a, b, flaws):
    if "the global minimum, from a fine grid" in flaws:
        return lowest_points(f, a, b)[0]
    if "fminbnd run again around the global minimum" in flaws:
        return lowest_points(f, a, b)[1]
    if "golden section" in flaws:
        return next(islice(golden(f, a, b), 30, None)).after["middle"]
    if "fminsearch from the midpoint" in flaws:
        return float(minimize(lambda x: f(float(x[0])), [(a + b) / 2], method="Nelder-Mead").x[0])
    return fminbnd(f, a, b, 0.1 if "TolX = 0.1" in flaws else 1e-4)


def answers(number, faults, seed):
    """x, f(x) and whether it is the smallest value."""
    flaws = [fault.form for fault in faults]
    f, a, b = problem_of(number, flaws, seed)
    x = found(f, a, b, flaws)
    value, says_yes = f(x), is_smallest(x, f, a, b)
    for form in flaws:
        x, value = {
            "x mistyped": (mistyped(random.Random(seed), x, 4), value),
            "f mistyped": (x, mistyped(random.Random(seed + 1), value, 4)),
            "x negated": (-x, value),
            "f negated": (x, -value),
            "x and f swapped": (value, x),
            "x given for f too": (x, x),
            "the smallest value given for f": (x, f(lowest_points(f, a, b)[1])),
            "the exit flag given for f": (x, 1.0),
        }.get(form, (x, value))
    return [
        x,
        value,
        None if "the question left out" in flaws else says_yes != ("the opposite answer" in flaws),
    ]


def shows(number, fault, faults, seed):
    written, right = answers(number, faults, seed), answers(number, (), seed)
    f, a, b = problem_of(number, (), seed)
    x = answers(number, [fault], seed)[0]
    if fault.form == "the opposite answer":
        # At an end, fminbnd stops just short of the smallest value, so either answer can be argued.
        return written[2] != right[2] and min(right[0] - a, b - right[0]) > 0.01
    if fault.id == "global-minimum-instead" and right[2]:
        return False
    # Reaching the global minimum is a mistake of its own, and an even f may as well end at the mirror image.
    if fault.id == "another-method" and (not a <= x <= b or is_smallest(x, f, a, b)):
        return False
    if fault.form == "x negated" and abs(f(x) - right[1]) < MARGIN and a == -b:
        return False
    without = answers(number, [other for other in faults if other is not fault], seed)
    compared = slice(2, 3) if fault.where == ("answer",) else slice(0, 2)
    return all(differ([written[compared]], [other[compared]], MARGIN) for other in (without, right))


def rows_of(rng, number, x, value, says_yes):
    language, digits = rng.choice(tuple(LABELS)), rng.choice((4, 4, 4, 5, 6, 8, 15))
    points, values, (yes, no) = LABELS[language]
    as_text, spelt = rng.random() < 0.3, rng.choice((str, str, str.capitalize, str.upper))
    x, value = (f"{v:.{digits}f}" if as_text else round(v, digits) for v in (x, value))
    lines = [[rng.choice(points), x], [rng.choice(values), value]]
    if rng.random() < 0.15:
        lines.reverse()
    if rng.random() < 0.15:
        lines = [[f"{label} = {number}"] for label, number in lines]
    if says_yes is not None:
        lines.append([rng.choice(QUESTIONS[language]), spelt(yes if says_yes else no)])
    head = [[WORDS[language][0], "bialystok/1.2"], [WORDS[language][1], number]]
    return [*head, *([[]] if rng.random() < 0.7 else []), *lines]


def make(rng, faults, papers):
    while True:
        names = []
        for _ in range(faults):
            names.append(draw_id(rng, FAULTS, names))
        for _ in range(20):
            number, seed = rng.randint(1, len(VARIANTS)), rng.randrange(10**6)
            planted = [draw_form(rng, FAULTS, name) for name in names]
            parts = [part for fault in planted for part in fault.where]
            if len(set(parts)) == len(parts) and all(shows(number, f, planted, seed) for f in planted):
                story = f"Variant {number}: {'; '.join(fault.form for fault in planted) or 'no fault'}."
                rows = rows_of(rng, number, *answers(number, planted, seed))
                return Work({"answers": rows}, (), tuple(names), story)
