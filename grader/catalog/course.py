"""A course file: its language, the seed of its variants, its deadlines and how its marks add up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import PositiveFloat

from grader.catalog.assignment import Assignment
from grader.catalog.deadline import Deadline
from grader.catalog.schema import FORMAT, Schema, read_toml, unusable, validated
from grader.language import Language, tr
from grader.resources import ASSIGNMENTS
from grader.sheets.labels import seed_of

NAME = "course.toml"


class Elsewhere(Schema):
    """Work that is marked outside Optigrade."""

    weight: PositiveFloat
    out_of: PositiveFloat = 100


class _File(Schema):
    format: int = FORMAT
    source: str = ""
    language: Language | None = None
    seed: str | int = ""
    weights: dict[str, PositiveFloat] = {}
    elsewhere: dict[str, Elsewhere] = {}
    scale: dict[str, float] = {}
    deadlines: dict[str, Deadline] = {}
    assignments: list[str] = []


@dataclass(frozen=True)
class Course:
    """`scale` has the least percentage for each grade."""

    path: Path | None = None
    language: Language | None = None
    seed: str = ""
    weights: Mapping[str, float] = field(default_factory=dict)
    elsewhere: Mapping[str, Elsewhere] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    deadlines: Mapping[str, Deadline] = field(default_factory=dict)
    assignments: tuple[str, ...] = ()  # those that `serve` offers

    def deadline_of(self, assignment: Assignment | str | None) -> Deadline | None:
        """The course's own comes before the assignment file's."""
        name, own = (
            (assignment.id, assignment.deadline) if isinstance(assignment, Assignment) else (assignment, None)
        )
        short = next((d for key, d in self.deadlines.items() if name and key == name.rpartition("/")[2]), own)
        return self.deadlines.get(name or "", short)

    def grade(self, percent: float) -> str | None:
        reached = [name for name, least in self.scale.items() if percent >= least]
        return max(reached, key=self.scale.__getitem__, default=None)


def read_course(path: Path) -> Course:
    file = validated(_File, read_toml(path), path)
    if twice := file.weights.keys() & file.elsewhere.keys():
        raise unusable(path, f"elsewhere.{min(twice)}", tr("is under [weights] too; remove one"))
    if odd := next((name for name, least in file.scale.items() if not 0 <= least <= 100), None):
        raise unusable(path, f"scale.{odd}", tr("give the least percentage for this grade, from 0 to 100"))
    seed = seed_of(str(file.seed))
    if len(seed) > 40 or not all(char.isalnum() or char in "-_" for char in seed):
        raise unusable(path, "seed", tr("write it as one word of up to 40 letters, digits and hyphens"))
    marking = file.weights, file.elsewhere, file.scale, file.deadlines
    return Course(path, file.language, seed, *marking, tuple(file.assignments))


def find_course(name: str | None, assignment: Path | None = None) -> Course:
    """The one asked for, else the one beside the user's own assignment, else the one in this folder."""
    if name is not None:
        own, bundled = Path(name), ASSIGNMENTS / Path(name).name / NAME
        own = own / NAME if own.is_dir() else own
        return read_course(bundled if not own.exists() and name.isalnum() and bundled.exists() else own)
    is_own = assignment is not None and ASSIGNMENTS not in assignment.parents
    places = [assignment.parent / NAME] if assignment and is_own else []
    return next((read_course(path) for path in (*places, Path(NAME)) if path.is_file()), Course())
