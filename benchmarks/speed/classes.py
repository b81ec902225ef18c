"""Generated classes. Each submission comes with whether it is right, so that the marks can be verified."""

import random
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests import students as s

VARIANTS = 21
FUNCTION = """def golden_section(f, a, b, n):
    r = (5**0.5 - 1) / 2  # submission {number}
    for _ in range(n):
        x1, x2 = b - r * (b - a), a + r * (b - a)
        a, b = (a, x2) if f(x1) {sign} f(x2) else (x1, b)
    return a, b
"""
# The five tests that every grader runs: a formula for Optigrade, the same in Python, a, b and n.
PROBLEMS = (
    ("(x - 1)^2", "(x - 1)**2", 0, 3, 10),
    ("x^4 + x^2 + 3x", "x**4 + x**2 + 3*x", -2, 2.5, 7),
    ("x^2 + x", "x**2 + x", 1, 4, 4),
    ("x^4 - 6x^2 + 10", "x**4 - 6*x**2 + 10", 1, 3, 12),
    ("2x^2 - 12x", "2*x**2 - 12*x", 0, 10, 8),
)


def function(number: int) -> tuple[str, bool]:
    is_right = number % 4 != 3
    return FUNCTION.format(number=number, sign="<=" if is_right else ">="), is_right


def write_functions(folder: Path, size: int) -> tuple[Path, dict[str, bool]]:
    """With the assignment's file."""
    right = {}
    for number in range(size):
        code, right[f"s{number}"] = function(number)
        (folder / f"s{number}").mkdir(parents=True)
        (folder / f"s{number}" / "golden.py").write_text(code)
    problems = ", ".join(f'{{ f = "{f}", a = {a}, b = {b}, n = {n} }}' for f, _, a, b, n in PROBLEMS)
    (path := folder.with_suffix(".toml")).write_text(
        'kind = "functions"\ntitle = "Golden section"\n[[task.functions]]\n'
        'signature = "[a, b] = golden_section(f, a, b, n)"\ntype = "golden-section"\n'
        f'returns = ["a", "b"]\nproblems = [{problems}]\n'
    )
    return path, right


def sheet(number: int) -> tuple[int, str, bool]:
    """A task 1.3 sheet with choices of its own, and its variant. One in four has one of four faults."""
    rng, variant = random.Random(number), number % VARIANTS + 1
    fault = rng.choice(("slip", "newton-on-f", "left out", "other variant")) if number % 4 == 3 else None
    methods = {"secant": s.secant, "davidon": s.davidon, "newton": s.newton}
    methods = dict(rng.sample(sorted(methods.items()), 2))
    methods = {"secant": s.secant, "newton": s.newton_on_f} if fault == "newton-on-f" else methods
    style = s.Style(methods, digits=rng.choice((".6f", ".5f", ".8f")), seed=number)
    blocks = s.blocks(variant % VARIANTS + 1 if fault == "other variant" else variant, style)
    if fault == "slip":
        blocks[0][-3][2] = round(blocks[0][-3][2] + 0.013, 6)
    rows = s.sheet(variant, blocks[:-1] if fault == "left out" else blocks)
    return variant, s.as_csv([["Student", f"Student {number}"], *rows]), fault is None


def write_sheets(folder: Path, size: int) -> dict[str, bool]:
    folder.mkdir(parents=True)
    right = {}
    with ProcessPoolExecutor() as pool:
        for number, (_, text, is_right) in enumerate(pool.map(sheet, range(size), chunksize=20)):
            right[f"s{number}.csv"] = is_right
            (folder / f"s{number}.csv").write_text(text, encoding="utf-8")
    return right
