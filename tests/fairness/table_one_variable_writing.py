"""A run's rows as a student writes them down: the slips of the pen, the headers and the layout."""

import math
import random

from tests.fairness.one_variable.planting import mistyped
from tests.fairness.table_one_variable_students import EXPANDING

VALUES = ("f", "f1", "f2", "f middle", "f best")
SWAPPED = {
    "x and f(x) swapped": ("x", "f"),
    "f(x1) and f(x2) swapped": ("f1", "f2"),
    "x2 and f(x1) swapped": ("x2", "f1"),
    "f(x) and f′(x) swapped": ("f", "slope"),
}
REPEATED = {"x under f(x)": ("x", "f"), "f(x1) under f(x2)": ("f1", "f2"), "x1 under x2": ("x1", "x2")}
COUNTERS = {
    "the counter raised twice": lambda i, first: 2 * (first + i),
    "the counter never raised": lambda i, first: first,
    "the counter not reset": lambda i, first: first + i + 7,
}
WORDS = {
    "en": {
        "k": ("k", "i", "n", "iter", "Iteration"),
        "length": ("b-a", "L", "length"),
        "move": ("step", "|dx|"),
    },
    "pl": {"k": ("k", "i", "Lp.", "Nr iteracji", "iteracja"), "length": ("b-a", "Długość przedziału")},
    "ru": {"k": ("k", "j", "№", "Итерация"), "length": ("b-a", "Длина отрезка"), "move": ("Шаг", "|dx|")},
}
PROBES = (("x1", "x2"), ("x1", "x2"), ("c", "d"), ("y", "z"), ("λ", "μ"), ("xL", "xR"))
TITLES = {"en": "Results", "pl": "Wyniki obliczeń", "ru": "Результаты вычислений"}
INTERVALS = {"en": "Interval", "pl": "Przedział", "ru": "Отрезок"}


def miswrite(rows, student, flaws):
    rng, columns = random.Random(student.seed), [name for name in student.columns if name != "k"]
    point = [name for name in ("x", "f", "middle", "f middle") if name in columns]
    above = None
    for i, row in enumerate(rows):
        for form in flaws:
            if form in SWAPPED:
                one, other = SWAPPED[form]
                row[one], row[other] = row[other], row[one]
            if form in REPEATED:
                row[REPEATED[form][1]] = row[REPEATED[form][0]]
        if "f(x) a row behind" in flaws:
            row["f"], above = row["f"] if above is None else above, row["f"]
        for name in columns:
            if row[name] is None:
                continue
            if "the last point in every row" in flaws and name in point:
                row[name] = rows[-1][name]
            if ("the values of f negated" in flaws and name in VALUES) or (
                "f′ negated" in flaws and name == "slope"
            ):
                row[name] = -row[name]
            if "the later rows invented" in flaws and i >= max(2, len(rows) // 2) and len(rows) > 3:
                row[name] += rng.uniform(-0.03, 0.03)
    cells = [(row, name) for row in rows for name in columns if row[name] and math.isfinite(row[name])]
    if "a cell mistyped" in flaws and cells:
        row, name = rng.choice(cells)
        row[name] = mistyped(rng, row[name], min(student.digits, 6))
    negative = [(row, name) for row, name in cells if row[name] < 0]
    if "a cell's sign lost" in flaws and negative:
        row, name = rng.choice(negative)
        row[name] = -row[name]


def table_of(student, rows, first, flaws):
    """The numbers under the student's columns, unrounded."""
    sign = 1 if student.negates else student.sign
    counter = next((COUNTERS[form] for form in flaws if form in COUNTERS), lambda i, first: first + i)
    shown = [{name: row.get(name) for name in student.columns} for row in rows]
    for i, row in enumerate(shown):
        row["k"] = counter(i, first)
        for name in (*VALUES, "slope", "bend"):
            if row.get(name) is not None:
                row[name] *= sign
    miswrite(shown, student, flaws)
    return [[row[name] for name in student.columns] for row in shown]


def headers(rng, columns, language):
    x1, x2 = rng.choice(PROBES)
    x, (a, b) = rng.choice(("x", "x", "xk", "x_k")), rng.choice((("a", "b"),) * 3 + (("a_k", "b_k"),))
    middle = rng.choice(("x", "xm", "(a+b)/2"))
    is_short = x1 == "x1" and rng.random() < 0.4
    names = {
        "a": a,
        "b": b,
        "c": "c",
        "x": x,
        "f": f"f({x})",
        "slope": f"f'({x})",
        "error": f"|f'({x})|",
        "bend": f"f''({x})",
        "x1": x1,
        "x2": x2,
        "f1": "f1" if is_short else f"f({x1})",
        "f2": "f2" if is_short else f"f({x2})",
        "middle": middle,
        "f middle": f"f({middle})",
        "best": "x*",
        "f best": "f*",
        "move": "|dx|",
    }
    names |= {name: rng.choice(words) for name, words in WORDS[language].items()}
    return [names[name] for name in columns]


def printed(rng, header, rows):
    """What a program prints, with `header` None for bare numbers."""
    layout = rng.choice(("aligned", "aligned", "tabs", "bars", "markdown", "named"))
    if layout == "named" and header and not any(" " in name or "|" in name for name in header):
        separator = rng.choice((", ", "  ", "; "))
        pairs = ([f"{name} = {cell}" for name, cell in zip(header, row, strict=True) if cell] for row in rows)
        return [separator.join(row) for row in pairs]
    if layout in ("bars", "markdown") and header:
        header = [f"abs({name[1:-1]})" if name.startswith("|") else name for name in header]
    grid = [*([header] if header else []), *([cell or "-" for cell in row] for row in rows)]
    if layout == "tabs":
        return ["\t".join(row) for row in grid]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    grid = [[cell.rjust(width) for cell, width in zip(row, widths, strict=True)] for row in grid]
    if layout == "markdown" and header:
        grid.insert(1, ["-" * width for width in widths])
        return [f"| {' | '.join(row)} |" for row in grid]
    lines = [(" | " if layout == "bars" else "   ").join(row) for row in grid]
    if header and rng.random() < 0.4:
        lines.insert(1, "-" * len(lines[0]))
    return lines


def files_of(rng, student, table, result, needs_header):
    """`result` is x* and f*, or for an expansion the interval."""
    language = rng.choice(tuple(WORDS))
    header = headers(rng, student.columns, language) if needs_header or rng.random() < 0.85 else None
    is_printed, as_text = rng.random() < 0.4, rng.random() < 0.3
    mark = "," if is_printed and student.by_hand and language != "en" else "."

    def text(value):
        if not isinstance(value, float):
            return "" if value is None else str(value)
        return "NaN" if math.isnan(value) else f"{value:.{student.digits}f}".replace(".", mark)

    def cell(value):
        is_number = isinstance(value, int | float) and math.isfinite(value)
        return round(value, student.digits) if is_number and not as_text else text(value)

    above = [TITLES[language]] if header and rng.random() < 0.2 else []
    below = []
    if result and student.method in EXPANDING:
        below = [f"{INTERVALS[language]}: [{text(result[0])}; {text(result[1])}]"]
    elif result:
        below = [f"x* = {text(result[0])}", f"{rng.choice(('f*', 'f(x*)'))} = {text(result[1])}"]
    if is_printed:
        lines = printed(rng, header, [[text(value) for value in row] for row in table])
        return {"table.txt": "\n".join([*above, *lines, *([""] if below else []), *below, ""])}
    rows = [[cell(value) for value in row] for row in table]
    return {
        "table": [*([line] for line in above), *([header] if header else []), *rows, *([t] for t in below)]
    }
