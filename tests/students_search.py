"""Simulated students for direct-search/lab, written from the task sheet and Gawrylczyk's notes.

They share no code with the grader. Each method is a generator of its best point after every iteration, and
the styles settle what the sheet and the notes leave open.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import sympy
from scipy.optimize import brentq, minimize_scalar, root
from sympy.parsing.sympy_parser import convert_xor, implicit_multiplication, standard_transformations

STEP = 0.5
TOLERANCES = (1e-1, 1e-2, 1e-3, 1e-4)
PATIENCE = 2000


@dataclass(frozen=True)
class Style:
    line: str = "golden"  # Or "brent", "slope".
    jump: str = "base"  # What an exploration after a jump must beat; or "jump", as the notes print it.
    failed_jump: str = "shrink"  # Or "explore": the base is explored once more with the same step.
    rotate: str = "sweep-fails"  # Or "each-tried": a success and a failure in every direction.
    steps: str = "keep"  # After a rotation; or "forward" (their lengths), "reset" (0.5), "move".
    closing: bool = True  # Powell's search along the new direction counts in its sweep, not in the next.
    opening: bool = False  # Zangwill's first line search counts as an iteration.
    simplex: str = "axes"  # Or "regular", "backward", "centred", "upright".
    outside: bool = False  # Nelder and Mead's outside contraction, which the notes leave out.
    first: int = 1  # The number of the first iteration.
    decimals: int = 6
    value: str = "{:.6e}"
    from_written: bool = False  # f comes from the rounded x.
    comma: bool = False
    step: float = STEP
    shrink: float = 0.5  # Of Hooke and Jeeves's step.
    fault: str = ""
    longest: float = math.inf  # A fault: line searches are confined to this distance.
    carried: int | None = None  # A fault: the decimals of x that a sweep starts from.


STYLES = {
    "notes": Style(),
    "notes-literal": Style(jump="jump", simplex="regular", decimals=8, value="{:.8f}", opening=True),
    "textbook": Style(
        line="brent",
        failed_jump="explore",
        rotate="each-tried",
        steps="reset",
        simplex="regular",
        outside=True,
    ),
    "from-zero": Style(first=0, line="slope", rotate="each-tried", value="{:.6f}", outside=True),
    "centred": Style(simplex="centred", steps="forward", decimals=8, value="{:.2e}", comma=True),
    "backward": Style(simplex="backward", line="brent", steps="reset", from_written=True, closing=False),
    "upright": Style(
        simplex="upright",
        failed_jump="explore",
        rotate="each-tried",
        steps="move",
        value="{:.10f}",
        comma=True,
    ),
}


class Problem:
    def __init__(self, given, style):
        names = sympy.symbols("x1 x2")
        rules = (*standard_transformations, implicit_multiplication, convert_xor)
        formula = sympy.parse_expr(given["f"], {str(name): name for name in names}, rules)
        self.f = sympy.lambdify([names], formula, "math")
        self.gradient = sympy.lambdify([names], [formula.diff(name) for name in names], "math")
        self.start = np.array(given["start"], dtype=float)
        # The task sheet prints the minimum, with one decimal.
        self.minimum = root(self.gradient, self.start, method="lm").x.round(6)
        self.style = style
        self.size = None  # The running method's step or simplex, where its stopping test looks at one.

    def search(self, x, direction):
        """The signed move to the minimum along a unit direction."""

        def along(t):
            return self.f(x + t * direction)

        reach = STEP
        while min(along(reach), along(-reach)) < along(0):
            reach *= 2
        if self.style.line == "slope":
            return brentq(lambda t: direction @ self.gradient(x + t * direction), -reach, reach, xtol=1e-13)
        if self.style.line == "brent":
            return minimize_scalar(along, bounds=(-reach, reach), options={"xatol": 1e-9}).x
        a, b, ratio = -reach, reach, (math.sqrt(5) - 1) / 2
        while b - a > max(1e-8, 1e-14 * reach):  # Far out, floats are coarser than the tolerance.
            left, right = b - ratio * (b - a), a + ratio * (b - a)
            a, b = (a, right) if along(right) > along(left) else (left, b)
        return (a + b) / 2

    def sweep(self, x, directions):
        moves, longest = [], self.style.longest
        if self.style.carried is not None and len(directions) > 1:
            x = x.round(self.style.carried)
        for direction in directions:
            moves.append(max(-longest, min(self.search(x, direction), longest)))
            x = x + moves[-1] * direction
        return x, np.array(moves)


def unit(vector):
    length = np.linalg.norm(vector)
    return vector / length if length else np.array([1.0, 0.0])


def rotated(directions, moves, fault):
    """Gram–Schmidt in the plane, in a form that survives a move of zero."""
    if fault == "no rotation":
        return directions
    first = unit(moves @ directions)
    second = np.array([first[1] if fault == "swap without a change of sign" else -first[1], first[0]])
    if fault == "projection not subtracted":
        second = directions[1]
    if fault == "first direction not normalised":
        first = moves @ directions
    return np.array([first, -second if moves[1] * (second @ directions[1]) < 0 else second])


def across(move, fault):
    """The direction that Powell and Zangwill add."""
    return unit(np.full(2, move[0]) if fault == "direction from the first coordinate" else move)


def probe(f, x, stride, fault):
    if f(x + stride) < f(x):
        return x + stride
    back = x - (2 if fault == "backward probe of two steps" else 1) * stride
    is_better = f(back) > f(x) if fault == "backward probe's test not flipped" else f(back) < f(x)
    return back if is_better or fault == "left at the failed probe" else x


def hooke_jeeves(problem):
    f, style = problem.f, problem.style
    base = best = centre = problem.start
    step, jumped = style.step, False
    while True:
        x = centre
        for axis in () if jumped and style.fault == "jump not explored" else np.eye(2):
            x = probe(f, x, step * axis, style.fault)
        best = min(best, x, key=f)
        # The rule as printed can cycle for ever, and the table then has dashes.
        if f(x) < f(centre if style.jump == "jump" else base):
            base, centre, jumped = x, 2 * x - base, True
        else:
            if not jumped or style.failed_jump == "shrink":
                step *= style.shrink
            if style.fault == "base and probe in one list" and not jumped:
                base = best = x - step / style.shrink
            centre, jumped = base, False
        problem.size = step
        yield best


def rosenbrock(problem):
    f, style = problem.f, problem.style
    x, directions, steps = problem.start, np.eye(2), np.full(2, style.step, float)
    moves, won, lost = np.zeros(2), set(), set()
    while True:
        moved = False
        for j in range(2):
            trial = x + steps[j] * directions[j]
            if f(trial) < f(x):
                x, moved = trial, True
                moves[j] += steps[j]
                steps[j] *= 3
                won.add(j)
            else:
                steps[j] *= -0.5
                lost.add(j)
        if (won and not moved) if style.rotate == "sweep-fails" else len(won & lost) == 2:
            if style.fault != "no rotation":
                directions, half = rotated(directions, moves, style.fault), np.linalg.norm(moves) / 2
                fresh = {"keep": steps, "forward": abs(steps), "reset": style.step, "move": half}
                steps = np.ones(2) * fresh[style.steps]
            moves, won, lost = np.zeros(2), set(), set()
        problem.size = abs(steps).max()
        yield x


def gauss_seidel(problem):
    x = problem.start
    while True:
        x, _ = problem.sweep(x, np.eye(2))
        yield x


def davies_swann_campey(problem):
    x, directions = problem.start, np.eye(2)
    while True:
        x, moves = problem.sweep(x, directions)
        directions = rotated(directions, moves, problem.style.fault)
        yield x


def powell(problem, guarded=False):
    x, directions, determinant = problem.start, list(np.eye(2)), 1.0
    while True:
        end, moves = problem.sweep(x, directions)
        new, length = across(end - x, problem.style.fault), np.linalg.norm(end - x)
        x, _ = problem.sweep(end, [new])
        longest = int(np.argmax(abs(moves)))
        if not guarded:
            directions = [directions[1], new]
        elif length and abs(moves[longest]) * determinant / length >= 0.8:
            directions[longest] = new
            determinant *= abs(moves[longest]) / length
        yield x if problem.style.closing else end


def zangwill(problem):
    directions, axes = list(np.eye(2)), itertools.cycle(np.eye(2))
    x, _ = problem.sweep(problem.start, directions[1:])
    if problem.style.opening:
        yield x
    while True:
        for axis in itertools.islice(axes, 2):
            y, moves = problem.sweep(x, [axis])
            if abs(moves[0]) > 1e-7:
                break
        y, _ = problem.sweep(y, directions)
        directions = [directions[1], across(y - x, problem.style.fault)]
        x, _ = problem.sweep(y, directions[1:])
        yield x


def nelder_mead(problem):
    f, style = problem.f, problem.style
    far, near, height = math.cos(math.pi / 12), math.sin(math.pi / 12), math.sqrt(3) / 2
    shapes = {
        "axes": [(0, 0), (1, 0), (0, 1)],
        "backward": [(0, 0), (-1, 0), (0, -1)],
        "regular": [(0, 0), (far, near), (near, far)],
        "upright": [(0, 0), (1, 0), (0.5, height)],
        "centred": [(-0.5, -height / 3), (0.5, -height / 3), (0, 2 * height / 3)],
    }
    vertices = list(problem.start + style.step * np.array(shapes[style.simplex]))
    while True:
        best, middle, worst = sorted(vertices, key=f)
        centre = (best + middle) / (3 if style.fault == "two vertices over three" else 2)
        if style.fault == "centroid of all vertices":
            centre = (best + middle + worst) / 3
        new = 2 * centre - worst
        if f(new) < f(best):
            further = 2 * f(new) - centre if style.fault == "expanded from f" else 3 * centre - 2 * worst
            new = (max if style.fault == "expansion's test not flipped" else min)(new, further, key=f)
        elif f(new) >= f(middle):
            rival = min(worst, new, key=f) if style.outside else worst
            new = (centre + rival) / 2
            if f(new) >= f(rival):
                middle, new = centre, (best + worst) / 2
        vertices = [best, middle, new]
        lowest = min(vertices, key=f)
        problem.size = max(math.dist(lowest, vertex) for vertex in vertices)
        yield lowest


METHODS = {
    "Hooke–Jeeves": hooke_jeeves,
    "Rosenbrock's method": rosenbrock,
    "Gauss–Seidel": gauss_seidel,
    "Davies–Swann–Campey": davies_swann_campey,
    "Powell's first method": powell,
    "Powell's second method": lambda problem: powell(problem, guarded=True),
    "Zangwill's method": zangwill,
    "Nelder–Mead": nelder_mead,
}


def table(problem, method):
    style, rows = problem.style, []
    for count, x in enumerate(itertools.islice(method(problem), PATIENCE), style.first):
        while np.linalg.norm(x - problem.minimum) <= TOLERANCES[len(rows)]:
            value = problem.f(x.round(style.decimals) if style.from_written else x)
            cells = [f"{TOLERANCES[len(rows)]:g}", str(count), *(f"{c:.{style.decimals}f}" for c in x)]
            cells.append(style.value.format(value))
            rows.append([cell.replace(".", ",") for cell in cells] if style.comma else cells)
            if len(rows) == len(TOLERANCES):
                return rows
    return rows + [[tolerance, *"----"] for tolerance in TOLERANCES[len(rows) :]]


def sheet(variant, given, style):
    """The rows of one student's sheet. `given` holds "f" and "start"; `style` is a Style or its name."""
    problem = Problem(given, STYLES[style] if isinstance(style, str) else style)
    rows = [["Assignment", "direct-search/lab"], ["Variant", variant], []]
    for name, method in METHODS.items():
        rows += [["ε", name], ["", "iterations", "x1", "x2", "f(x)"], *table(problem, method), []]
    return [*rows, ["Comparison", "The methods with conjugate directions need the fewest iterations."]]
