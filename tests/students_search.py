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
        while b - a > 1e-8:
            left, right = b - ratio * (b - a), a + ratio * (b - a)
            a, b = (a, right) if along(right) > along(left) else (left, b)
        return (a + b) / 2

    def sweep(self, x, directions):
        moves = []
        for direction in directions:
            moves.append(self.search(x, direction))
            x = x + moves[-1] * direction
        return x, np.array(moves)


def unit(vector):
    length = np.linalg.norm(vector)
    return vector / length if length else np.array([1.0, 0.0])


def rotated(directions, moves):
    """Gram–Schmidt in the plane, in a form that survives a move of zero."""
    first = unit(moves @ directions)
    second = np.array([-first[1], first[0]])
    return np.array([first, -second if moves[1] * (second @ directions[1]) < 0 else second])


def hooke_jeeves(problem):
    f, style = problem.f, problem.style
    base = best = centre = problem.start
    step, jumped = STEP, False
    while True:
        x = centre
        for axis in np.eye(2):
            x = next((y for y in (x + step * axis, x - step * axis) if f(y) < f(x)), x)
        best = min(best, x, key=f)
        # The rule as printed can cycle for ever, and the table then has dashes.
        if f(x) < f(centre if style.jump == "jump" else base):
            base, centre, jumped = x, 2 * x - base, True
        else:
            if not jumped or style.failed_jump == "shrink":
                step /= 2
            centre, jumped = base, False
        yield best


def rosenbrock(problem):
    f, style = problem.f, problem.style
    x, directions, steps = problem.start, np.eye(2), np.full(2, STEP)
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
            directions = rotated(directions, moves)
            fresh = {"keep": steps, "forward": abs(steps), "reset": STEP, "move": np.linalg.norm(moves) / 2}
            steps = np.ones(2) * fresh[style.steps]
            moves, won, lost = np.zeros(2), set(), set()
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
        directions = rotated(directions, moves)
        yield x


def powell(problem, guarded=False):
    x, directions, determinant = problem.start, list(np.eye(2)), 1.0
    while True:
        end, moves = problem.sweep(x, directions)
        new, length = unit(end - x), np.linalg.norm(end - x)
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
        directions = [directions[1], unit(y - x)]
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
    vertices = list(problem.start + STEP * np.array(shapes[style.simplex]))
    while True:
        best, middle, worst = sorted(vertices, key=f)
        centre = (best + middle) / 2
        new = 2 * centre - worst
        if f(new) < f(best):
            new = min(new, 3 * centre - 2 * worst, key=f)
        elif f(new) >= f(middle):
            rival = min(worst, new, key=f) if style.outside else worst
            new = (centre + rival) / 2
            if f(new) >= f(rival):
                middle, new = centre, (best + worst) / 2
        vertices = [best, middle, new]
        yield min(vertices, key=f)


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
