"""The slowest check among the model sheets of the bundled assignments, as they are and spoilt."""

import contextlib
import io
import json
import random
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from itertools import chain
from pathlib import Path

from grader.catalog.lookup import bundled_ids, load_assignment
from grader.cli import run

VARIANTS = 2  # of each assignment
SPOILT = (0, 0.03, 0.3)  # shares of the numbers


def candidates(folder: Path, count: int) -> list[Path]:
    """The sheets that took longest in a warm process."""
    folder.mkdir()
    names = [name for name in bundled_ids() if load_assignment(name).kind != "functions"]
    with ProcessPoolExecutor() as pool:
        found = sorted(chain(*pool.map(_timed, names, [folder] * len(names))), reverse=True)
    return [path for _, path in found[:count]]


def _timed(name: str, folder: Path) -> list[tuple[float, Path]]:
    found = []
    with contextlib.redirect_stdout(io.StringIO()):
        for path in _sheets(name, folder):
            began = time.process_time()
            assert run(["check", str(path), "--json"]) < 2
            found.append((time.process_time() - began, path))
    return found


def _sheets(name: str, folder: Path) -> Iterator[Path]:
    rng, numbers = random.Random(name), load_assignment(name).numbers[:100]

    def spoilt(cell: object, share: float) -> object:
        if isinstance(cell, str) and cell.lstrip("-").replace("/", "").isdigit() and rng.random() < share:
            return str(Fraction(cell) + 1)
        is_hit = isinstance(cell, int | float) and rng.random() < share
        return cell + (1 if isinstance(cell, int) else 0.013) if is_hit else cell

    for variant in rng.sample(numbers, min(VARIANTS, len(numbers))):
        model = folder / f"{name.replace('/', '-')} {variant}.json"
        assert run(["solve", name, "--variant", str(variant), "-o", str(model)]) == 0
        rows = json.loads(model.read_bytes())["rows"]
        for share in SPOILT:
            changed = [*rows[:2], *([*row[:1], *(spoilt(c, share) for c in row[1:])] for row in rows[2:])]
            (path := model.with_stem(f"{model.stem} spoilt {share}")).write_text(json.dumps(changed))
            yield path
