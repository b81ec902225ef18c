"""Which assignments a server offers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from grader.catalog.assignment import Assignment
from grader.catalog.course import NAME, Course, find_course, read_course
from grader.catalog.lookup import bundled_ids, in_course, load_assignment, named_in_sheet
from grader.catalog.schema import read_toml
from grader.errors import InputError
from grader.findings import Disclosure
from grader.language import tr
from grader.resources import ASSIGNMENTS
from grader.tasks.kinds import task_for


@dataclass(frozen=True)
class Offer:
    course: Course
    assignments: Mapping[str, Assignment]

    @property
    def folder(self) -> Path:
        """Where the instructor's own files are."""
        path = self.course.path
        return path.parent if path and ASSIGNMENTS not in path.parents else Path()

    @property
    def table_disclosure(self) -> Disclosure:
        """Any task's table can be pasted on the page for tables, so that says no more than the strictest."""
        is_strict = any(own.disclosure is Disclosure.VERDICT for own in self.assignments.values())
        return Disclosure.VERDICT if is_strict else Disclosure.HINT


def offer_of(name: str | None) -> Offer:
    """`name` is a course's file or folder, a bundled course, or one assignment."""
    course, assignments = _named(name) if name else (Course(), list(map(load_assignment, bundled_ids())))
    found: dict[str, Assignment] = {}
    for own in assignments:
        if found.setdefault(own.id, own).path != own.path:
            raise InputError(
                own.path, tr("has the same id as {name}; change one", name=str(found[own.id].path))
            )
        if ASSIGNMENTS not in own.path.parents:
            task_for(replace(own, seed=course.seed), 1)  # so that its faults show now, and not to a student
    if not found:
        reason = tr("has no assignments; put their files beside it, or list them under “assignments”")
        raise InputError(course.path or name, reason)
    return Offer(course, {key: replace(own, seed=course.seed) for key, own in found.items()})


def _named(name: str) -> tuple[Course, list[Assignment]]:
    path = Path(name)
    if path.is_dir():
        course = read_course(path / NAME) if (path / NAME).exists() else Course()
        return course, _of_course(course, path)
    if path.is_file() and "kind" not in read_toml(path):
        return (course := read_course(path)), _of_course(course, path.parent)
    if bundled := [own for own in bundled_ids() if own.startswith(f"{name}/")]:
        has_file = (ASSIGNMENTS / name / NAME).exists()
        return find_course(name) if has_file else Course(), list(map(load_assignment, bundled))
    assignment, course = in_course(name, None)
    assert assignment
    return course, [assignment]


def _of_course(course: Course, folder: Path) -> list[Assignment]:
    """Those that it lists; or else the files beside it, and the bundled ones that it weighs or dates."""
    if course.assignments:
        return [load_assignment(str(folder / n) if (folder / n).is_file() else n) for n in course.assignments]
    own = [load_assignment(str(p)) for p in sorted(folder.glob("*.toml")) if "kind" in read_toml(p)]
    taken = {name for one in own for name in (one.id, one.id.rpartition("/")[2])}
    named = (named_in_sheet(name) for name in (*course.weights, *course.deadlines) if name not in taken)
    return [*own, *filter(None, named)]
