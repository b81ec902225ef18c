"""An assignment file, validated as far as it is the same for every kind of task."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from grader.errors import NEWER_FORMAT, InputError
from grader.findings import Disclosure
from grader.language import Language, Text, tr, translated
from grader.sheets.decoding import decode
from grader.storage import read_file

FORMAT = 1
LAST_GENERATED = 999_999_999


class Schema(BaseModel):
    """A table of an assignment file. A misspelt key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class _File(Schema):
    format: int = FORMAT
    id: str | None = None
    kind: str
    title: str | dict[Language, str] = Field(min_length=1)
    source: str = ""
    precision: float = Field(0.005, gt=0)
    disclosure: Disclosure = Disclosure.HINT
    variants: list[dict[str, Any]] = []
    generate: dict[str, Any] | None = None
    task: dict[str, Any] = {}
    points: dict[str, Any] = {}


M = TypeVar("M", bound=Schema)


@dataclass(frozen=True)
class Assignment:
    """`task`, `points` and each variant are validated by the kind of task."""

    id: str
    path: Path
    kind: str
    title: Text
    source: str
    precision: float
    disclosure: Disclosure
    variants: tuple[Mapping[str, Any], ...] = field(hash=False)
    task: Mapping[str, Any] = field(hash=False)
    points: Mapping[str, Any] = field(hash=False)
    generate: Mapping[str, Any] | None = field(default=None, hash=False)  # in place of `variants`

    @property
    def numbers(self) -> range:
        return range(1, (len(self.variants) if self.generate is None else LAST_GENERATED) + 1)

    def require_variant(self, number: int) -> None:
        if number not in self.numbers:
            reason = tr(
                "has no variant {number}; choose from 1 to {last}", number=number, last=len(self.numbers)
            )
            raise InputError(self.id, reason)

    def variant(self, number: int) -> Mapping[str, Any]:
        self.require_variant(number)
        if self.generate is not None:
            raise InputError(
                self.path, tr("this kind of task cannot generate variants; list them in “variants”")
            )
        return self.variants[number - 1]


def validated(schema: type[M], data: Mapping[str, Any], path: Path, table: str = "") -> M:
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        key = ".".join(filter(None, (table, *map(str, first["loc"]))))
        if first["type"] == "missing":
            reason = tr("the key “{key}” is missing; add it", key=key)
        elif first["type"] == "extra_forbidden":
            reason = tr(
                "the key “{key}” is unknown; use one of: {known}", key=key, known=tuple(schema.model_fields)
            )
        else:
            reason = tr(
                "the key “{key}” has an unusable value ({cause}); correct it", key=key, cause=first["msg"]
            )
        raise InputError(path, reason) from None


def read_assignment(path: Path) -> Assignment:
    try:
        data = tomllib.loads(decode(read_file(path), str(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(path, tr("is not valid TOML ({cause}); correct it", cause=str(error))) from None
    if isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise InputError(path, NEWER_FORMAT)
    file = validated(_File, data, path)
    if bool(file.variants) == (file.generate is not None):
        raise InputError(path, tr("give either {first} or {second}", first="variants", second="[generate]"))
    titles = {"en": file.title} if isinstance(file.title, str) else {str(k): v for k, v in file.title.items()}
    return Assignment(
        id=file.id or f"{path.resolve().parent.name}/{path.stem}",
        path=path,
        kind=file.kind,
        title=translated(titles),
        source=file.source,
        precision=file.precision,
        disclosure=file.disclosure,
        variants=tuple(file.variants),
        task=file.task,
        points=file.points,
        generate=file.generate,
    )
