"""Generate one submission, and mark it as `optigrade check` does."""

import contextlib
import io
import json
import random
import shlex
import shutil
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from grader.catalog.lookup import load_assignment
from grader.cli import run
from tests.fairness import Work
from tests.fairness.saving import save
from tests.generated import data_of
from tests.students_simplex import netlist

# How many correct submissions of each kind, and as many faulty ones. The costlier kinds get fewer.
KINDS = {
    "bounded-minimum": 300,
    "convergence": 500,
    "descent": 100,
    "penalties": 100,
    "direct-search": 100,
    "circuit": 400,
    "revised-simplex": 400,
    "branching": 400,
    "cuts": 400,
    "problems": 600,
    "portfolio": 400,
    "functions": 200,
    "table-one-variable": 500,
    "table-several-variables": 200,
    "table-linear": 400,
}
TWO_FAULTS = 0.25
POOL = 8  # variants of each generated assignment, as screening one can take seconds


@dataclass(frozen=True)
class Papers:
    """What the handout of a generated assignment tells a student."""

    seed: str

    def variant(self, name: str, rng: random.Random) -> int:
        return rng.choice(random.Random(f"{self.seed} {name}").sample(range(1, 100_000), POOL))

    def data(self, name: str, variant: int) -> Any:
        return (
            _resistors(name, variant) if load_assignment(name).kind == "circuit" else data_of(name, variant)
        )


@cache
def _resistors(name: str, variant: int) -> Any:
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()):
        page = Path(scratch, "report.html")
        run(["report", name, "--variant", str(variant), "--lang", "en", "-o", str(page)])
        return netlist(page.read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Case:
    seed: str
    kind: str
    is_faulty: bool
    number: int

    @property
    def name(self) -> str:
        return f"{self.kind}/{'faulty' if self.is_faulty else 'correct'}-{self.number}"

    def make(self, folder: Path) -> Work:
        rng = random.Random(f"{self.seed} {self.name}")
        faults = 1 + (rng.random() < TWO_FAULTS) if self.is_faulty else 0
        make = resolve_name(f"tests.fairness.{self.kind.replace('-', '_')}:make")
        work: Work = make(rng, faults, Papers(self.seed))
        assert bool(work.faults) == self.is_faulty, self.name
        save(work, folder, rng)
        return work


@dataclass(frozen=True)
class Marked:
    """`findings` is None where the submission was refused."""

    case: Case
    faults: tuple[str | None, ...]
    findings: list[dict[str, Any]] | None
    seconds: tuple[float, float]  # of CPU in this process, to generate and to mark


def cases(seed: str, kind: str, share: float = 1) -> list[Case]:
    numbers = range(max(1, round(KINDS[kind] * share)))
    return [Case(seed, kind, is_faulty, number) for is_faulty in (False, True) for number in numbers]


def mark(case: Case, keep: Path | None = None) -> Marked:
    """With `keep`, the files stay there, with their story, their command and its output."""
    with tempfile.TemporaryDirectory() as scratch, io.StringIO() as output:
        folder = keep / case.name / "work" if keep else Path(scratch)
        shutil.rmtree(folder, ignore_errors=True)
        began = time.process_time()
        work = case.make(folder)
        made = time.process_time()
        path = next(folder.iterdir()) if "--method" in work.options else folder
        command = ["check", str(path), *map(str, work.options), "--lang", "en", "--disclosure", "full"]
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            status = run([*command, "--json"])
        text = output.getvalue()
    if keep:
        about = (work.story, f"faults: {work.faults}", shlex.join(["optigrade", *command]), text)
        (folder.parent / "case.txt").write_text("\n".join(about), encoding="utf-8")
    findings = json.loads(text)["findings"] if status < 2 else None
    return Marked(case, work.faults, findings, (made - began, time.process_time() - made))
