"""An assignment file, validated as far as it is the same for every kind of task."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import Field, NonNegativeFloat

from grader.catalog.deadline import Deadline
from grader.catalog.parameters import Lots, Template
from grader.catalog.schema import FORMAT, Schema, Words, read_toml, text_from, unusable, validated
from grader.errors import InputError
from grader.findings import Disclosure
from grader.language import Text, tr

LAST_GENERATED = 999_999_999
Table = Mapping[str, Any]


class _File(Schema):
    format: int = FORMAT
    id: str | None = None
    kind: str
    title: Words
    source: str = ""
    precision: float = Field(0.005, gt=0)
    disclosure: Disclosure = Disclosure.HINT
    variants: list[dict[str, Any]] = []
    variants_of: str | None = None
    generate: dict[str, Any] | None = None
    problems: list[dict[str, Any]] = Field([], max_length=30)
    parameters: dict[str, Any] = {}
    task: dict[str, Any] = {}
    points: dict[str, Any] = {}
    mistakes: dict[str, NonNegativeFloat] = {}
    guides: dict[str, Words] = {}
    deadline: Deadline | None = None


@dataclass(frozen=True)
class Assignment:
    """`task`, `points`, `problems` and each variant are validated by the kind of task.

    With no `variants` it is generated. `attempt` counts the draws that a variant's screen has refused.
    """

    id: str
    path: Path
    kind: str
    title: Text
    source: str
    precision: float
    disclosure: Disclosure
    variants: tuple[Table, ...] = field(hash=False)
    task: Table = field(hash=False)
    points: Table = field(hash=False)
    generate: Table | None = field(default=None, hash=False)
    problems: tuple[Table, ...] = field(default=(), hash=False)
    parameters: Table = field(default_factory=dict, hash=False)
    seed: str = ""
    attempt: int = 0
    costs: Mapping[str, float] = field(default_factory=dict, hash=False)  # in points, by a mistake's id
    deadline: Deadline | None = field(default=None, hash=False, repr=False)  # no part of the task
    guides: Mapping[str, Text] = field(default_factory=dict, hash=False, repr=False)  # by an item's id

    @property
    def is_generated(self) -> bool:
        return not self.variants

    @property
    def numbers(self) -> range:
        return range(1, (len(self.variants) or LAST_GENERATED) + 1)

    def require_variant(self, number: int) -> None:
        if number not in self.numbers:
            reason = tr(
                "has no variant {number}; choose from 1 to {last}", number=number, last=len(self.numbers)
            )
            raise InputError(self.id, reason)

    def lots(self, number: int) -> Lots:
        return Lots(number, self.seed if self.is_generated else "")

    def template(self, number: int) -> Template:
        """With the parameters that all of a variant's problems share."""
        self.require_variant(number)
        template = Template(self.path, {})
        if self.variants:
            template = template.given(self.variants[number - 1], f"variants.{number}")
        return template.drawn(self.parameters, self.lots(number).within(self.attempt), "parameters")

    def variant(self, number: int) -> tuple[Table, str]:
        """Its data, and the key under which the file has them."""
        self.require_variant(number)
        if self.generate is None:
            return self.variants[number - 1], f"variants.{number}"
        return self.template(number).filled(self.generate, "generate"), "generate"


def read_assignment(path: Path) -> Assignment:
    file = validated(_File, read_toml(path), path)
    if file.variants_of and not file.variants:
        other = path.parent / file.variants_of
        file = file.model_copy(update={"variants": validated(_File, read_toml(other), other).variants})
    elif file.kind == "functions" and not file.variants and file.generate is None:
        file = file.model_copy(update={"variants": [{}]})
    if file.kind == "problems" and not file.problems:
        raise InputError(path, tr("the key “{key}” is missing; add it", key="problems"))
    if file.problems and file.kind != "problems":
        raise unusable(path, "kind", tr('a file with [[problems]] has kind = "problems"; correct it'))
    if file.problems and file.generate is not None:
        raise InputError(
            path, tr("give either {first} or {second}", first="[[problems]]", second="[generate]")
        )
    if not file.problems and bool(file.variants) == (file.generate is not None):
        raise InputError(path, tr("give either {first} or {second}", first="variants", second="[generate]"))
    if not file.problems and file.variants and file.parameters:
        raise InputError(path, tr("give either {first} or {second}", first="variants", second="[parameters]"))
    is_drawn = file.parameters or any(own.keys() & {"parameters", "forms"} for own in file.problems)
    is_single = file.problems and not file.variants and not is_drawn
    return Assignment(
        id=file.id or f"{path.resolve().parent.name}/{path.stem}",
        path=path,
        kind=file.kind,
        title=text_from(file.title),
        source=file.source,
        precision=file.precision,
        disclosure=file.disclosure,
        variants=({},) if is_single else tuple(file.variants),
        task=file.task,
        points=file.points,
        generate=file.generate,
        problems=tuple(file.problems),
        parameters=file.parameters,
        costs=file.mistakes,
        deadline=file.deadline,
        guides={item: text_from(words) for item, words in file.guides.items()},
    )
