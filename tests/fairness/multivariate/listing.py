"""How a student lists a run as a lone table, and the faults of listing it."""

from dataclasses import dataclass
from itertools import pairwise

from numpy.linalg import norm

from tests.fairness.multivariate.faults import Number, mistyped, stored
from tests.fairness.multivariate.iterates import DESCENTS, PENALTIES
from tests.fairness.multivariate.runs import SEARCHES, NoRoom

COLUMN_FAULTS = {
    "columns-swapped": ("coordinates swapped", "f swapped with its neighbour"),
    "wrong-variable-logged": ("one coordinate twice", "x under f", "f a row behind"),
    "sign-flipped": ("f negated", "a coordinate negated"),
    "optimum-in-every-row": ("last point in every row",),
}
LISTING_FAULTS = COLUMN_FAULTS | {
    "slip-in-one-cell": ("a digit mistyped",),
    "wrong-counter": ("counter doubled", "counter not raised", "counter shifted"),
    "wrong-result": ("last move as x*", "first iterate as x*", "first f as f*"),
}
# In English, Polish and Russian.
HEADINGS = {
    "k": (("k", "iter", "Iteration", "n"), ("Lp.", "Nr iteracji", "iteracja", "i"), ("k", "№", "Итерация")),
    "f": (("f", "f(x)", "fval"), ("f(x)", "Wartość funkcji", "f"), ("f(x)", "Значение функции", "f")),
    "norm": (("||g||", "|grad f|", "gradient norm"), ("norma gradientu",), ("‖∇f‖", "Норма градиента")),
    "length": (("step", "alpha", "t"), ("krok", "τ", "Długość kroku"), ("шаг", "λ")),
    "move": (("||dx||", "error"), ("błąd", "||dx||"), ("‖Δx‖", "погрешность")),
    "rho": (("rho", "r", "ρ"), ("ro", "ρ"), ("R", "ρ")),
    "penalised": (("P(x)", "penalised"), ("fK(x)", "fK"), ("P(x)", "P(x, R)")),
}  # fmt: skip


@dataclass(frozen=True)
class Layout:
    columns: tuple
    headings: dict  # empty where there is no header
    digits: str
    first: int  # the start's number
    shows_start: bool
    shows_rejected: bool
    only_moves: bool
    joined: str  # what parts the coordinates, where the point has one cell
    answers: bool
    form: str  # numbers, text, or what parts the columns of a printed listing


def drawn_layout(rng, run, ids):
    size, language = len(run.start), rng.randrange(3)
    coordinates = [f"x{i + 1}" for i in range(size)]
    slopes = [f"g{i + 1}" for i in range(size)]
    optional = [["move"]]
    if run.method in DESCENTS:
        optional = [slopes, ["norm"], ["norm"], ["move"]] + [["length"]] * (
            run.method != "levenberg-marquardt"
        )
    elif run.method in PENALTIES:
        optional = [["penalised"], ["move"]]
    elif run.method == "hooke-jeeves":
        optional = [["length"]]
    extra = [name for group in optional if rng.random() < 0.35 for name in group]
    if "difference-not-divided" in ids:
        extra.append("norm")
    is_plain = not ids & LISTING_FAULTS.keys()
    point = [*coordinates, "f"] if rng.random() < 0.88 else ["f", *coordinates]
    columns = ["k"] * (rng.random() < 0.92 or "wrong-counter" in ids)
    columns += (
        ["rho"] * (run.method in PENALTIES and rng.random() < 0.75) + point + list(dict.fromkeys(extra))
    )
    headings = {name: rng.choice(words[language]) for name, words in HEADINGS.items()}
    names = rng.choice((coordinates, coordinates, "xyz", [f"x({i + 1})" for i in range(size)]))
    pattern = rng.choice(("g{}", "df/dx{}", "grad{}"))
    headings |= dict(zip(coordinates, names, strict=False))
    headings |= {name: pattern.format(name[1]) for name in slopes}
    counts_exactly = "wrong-number-of-steps" in ids
    shows_start = counts_exactly or rng.random() < (0.5 if run.method in PENALTIES else 0.85)
    return Layout(
        columns=tuple(columns),
        headings=headings if rng.random() < 0.9 or not is_plain else {},
        digits=rng.choice((".4f", ".4f", ".5f", ".6f", ".6f", ".8f", ".3f", ".6g", ".4e", ".15g")),
        first=int(shows_start and not counts_exactly and rng.random() < 0.25),
        shows_start=shows_start,
        shows_rejected=run.method == "step-splitting" and "k" in columns and is_plain and rng.random() < 0.4,
        only_moves=run.method in SEARCHES and rng.random() < 0.3,
        joined=rng.choice(("; ", ", ", " ")) if rng.random() < 0.12 else "",
        answers="wrong-result" in ids or rng.random() < 0.25,
        form=rng.choice(("numbers",) * 5 + ("text",) * 3 + ("  ", " | ")),
    )


def record(k, step, before, sign):
    values = {"k": k, "f": sign * step.f, "length": step.length, "rho": step.rho}
    values |= {f"x{i + 1}": c for i, c in enumerate(step.x)}
    if before is not None:
        values["move"] = norm(step.x - before.x)
    if step.penalised is not None:
        values["penalised"] = sign * step.penalised
    if step.gradient is not None:
        values |= {f"g{i + 1}": sign * c for i, c in enumerate(step.gradient)} | {"norm": norm(step.gradient)}
    return values


def records(steps, layout, sign):
    found = [record(layout.first, steps[0], None, sign)] * layout.shows_start
    for k, (before, step) in enumerate(pairwise(steps), layout.first + 1):
        if layout.shows_rejected:
            found += [record(k, trial, None, sign) for trial in step.rejected]
        if not layout.only_moves or (step.x != before.x).any():
            found.append(record(k, step, before, sign))
    return found


def mislogged(found, fault, layout):
    rng, at = fault.rng(), layout.columns.index("f")
    axis, shift = rng.choice(("x1", "x2")), rng.choice((2, 3, 10))
    neighbour = layout.columns[at + 1 if at + 1 < len(layout.columns) else at - 1]
    change = {
        "coordinates swapped": lambda row, _: {"x1": row["x2"], "x2": row["x1"]},
        "f swapped with its neighbour": lambda row, _: {"f": row.get(neighbour), neighbour: row["f"]},
        "one coordinate twice": lambda row, _: {"x1": row[axis], "x2": row[axis]},
        "x under f": lambda row, _: {"f": row[axis]},
        "f a row behind": lambda _, before: {"f": before["f"]},
        "f negated": lambda row, _: {"f": -row["f"]},
        "a coordinate negated": lambda row, _: {axis: -row[axis]},
        "last point in every row": lambda *_: {n: v for n, v in found[-1].items() if n[0] in "xf"},
        "counter doubled": lambda row, _: {"k": 2 * row["k"]},
        "counter not raised": lambda *_: {"k": found[0]["k"]},
        "counter shifted": lambda row, _: {"k": row["k"] + shift},
    }.get(fault.form, lambda *_: {})
    return [row | change(row, before) for row, before in zip(found, [found[0], *found], strict=False)]


def answer(steps, layout, sign, forms):
    last = steps[-1]
    x = steps[1].x if "first iterate as x*" in forms else last.x
    if "last move as x*" in forms:
        x = last.x - steps[-2].x
    value = steps[0].f if "first f as f*" in forms else last.f
    return [["x*", *(Number(c, layout.digits) for c in x)], ["f*", Number(sign * value, layout.digits)]]


def listed(steps, layout, sign, faults):
    """The rows of the table, and those of the answer under it."""
    found = records(steps, layout, sign)
    if len(found) < 4:
        raise NoRoom
    for fault in faults:
        found = mislogged(found, fault, layout)

    def cell(name, value):
        if value is None or name == "k":
            return "" if value is None else value
        return Number(value, ".6g" if name == "rho" else layout.digits)

    rows = [[cell(name, row.get(name)) for name in layout.columns] for row in found]
    for fault in faults:
        rng = fault.rng()
        if fault.id == "slip-in-one-cell":
            row = rng.choice(rows[1:])
            at = rng.choice([i for i, name in enumerate(layout.columns) if name[0] in "xf"])
            row[at] = mistyped(row[at], rng, 2)
    return rows, answer(steps, layout, sign, [fault.form for fault in faults]) if layout.answers else []


def files(rows, result, layout):
    if layout.headings:
        rows = [[layout.headings[name] for name in layout.columns], *rows]
    if layout.joined:
        at, size = layout.columns.index("x1"), sum(name[0] == "x" for name in layout.columns)
        left, right = "[]" if layout.joined == " " else "()"
        points = [left + layout.joined.join(row[at : at + size]) + right for row in rows]
        points[0] = "x" if layout.headings else points[0]
        rows = [[*row[:at], point, *row[at + size :]] for row, point in zip(rows, points, strict=True)]
    lines = [f"x* = ({'; '.join(result[0][1:])})", f"f* = {result[1][1]}"] if result else []
    if layout.form in ("numbers", "text"):
        return {
            "table": stored(rows, layout.form == "text") + [[]] * bool(lines) + [[line] for line in lines]
        }
    texts = [["-" if cell == "" else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    printed = [layout.form.join(map(str.rjust, row, widths)) for row in texts]
    return {"table.txt": "\n".join([*printed, "", *lines])}
