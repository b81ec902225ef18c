"""The tables of assignment and course files, and what to say when one is wrong."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from grader.errors import NEWER_FORMAT, InputError
from grader.language import Language, Text, tr, translated
from grader.sheets.decoding import decode
from grader.storage import read_file

FORMAT = 1


class Schema(BaseModel):
    """A misspelt key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Defects(InputError):
    """The first fault of a file, with all those that were found."""

    def __init__(self, errors: Iterable[InputError]) -> None:
        self.errors = list({str(e): e for error in errors for e in each_of(error)}.values())
        super().__init__(*self.errors[0].args)

    def __reduce__(self) -> tuple[Any, ...]:
        return Defects, (self.errors,)


M = TypeVar("M", bound=Schema)
Words = Annotated[str | dict[Language, str], Field(min_length=1)]


def each_of(error: InputError) -> list[InputError]:
    return error.errors if isinstance(error, Defects) else [error]


def text_from(words: Words) -> Text:
    return translated({"en": words} if isinstance(words, str) else {str(k): v for k, v in words.items()})


def unusable(path: Path, key: str, cause: object) -> InputError:
    return InputError(path, tr("the key “{key}”: {cause}", key=key, cause=cause))


def read_toml(path: Path) -> dict[str, Any]:
    try:
        data = tomllib.loads(decode(read_file(path), str(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(path, tr("is not valid TOML ({cause}); correct it", cause=str(error))) from None
    if isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise InputError(path, NEWER_FORMAT)
    return data


def validated(schema: type[M], data: Mapping[str, Any], path: Path, table: str = "") -> M:
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        reasons: dict[str, Text] = {}
        for found in sorted(error.errors(), key=lambda found: found["type"] != "extra_forbidden"):
            steps = _within(data, found["loc"], is_missing=found["type"] == "missing")
            key = ".".join(filter(None, (table, *steps)))
            reasons.setdefault(key, _reason(schema, key, found))
        raise Defects(InputError(path, reason) for reason in reasons.values()) from None


def _within(data: Any, place: Sequence[int | str], is_missing: bool) -> Iterator[str]:
    """The keys that lead to a fault. Lists count from 1, and the name of a union's member is no key."""
    for at, step in enumerate(place, 1):
        if isinstance(step, int) and isinstance(data, list | tuple) and step < len(data):
            data = data[step]
            yield str(step + 1)
        elif isinstance(data, Mapping) and (step in data or (is_missing and at == len(place))):
            data = data.get(step)
            yield str(step)


def _reason(schema: type[BaseModel], key: str, found: Mapping[str, Any]) -> Text:
    if found["type"] == "missing" and isinstance(found["loc"][-1], str):
        return tr("the key “{key}” is missing; add it", key=key)
    if found["type"] == "extra_forbidden":
        for step in found["loc"][:-1]:
            field = schema.model_fields.get(step)
            schema = next(_schemas_in(field.annotation), schema) if field else schema
        known = tuple(field.alias or name for name, field in schema.model_fields.items())
        return tr("the key “{key}” is unknown; use one of: {known}", key=key, known=known)
    cause = "too few values" if found["type"] == "missing" else found["msg"].removeprefix("Value error, ")
    return tr("the key “{key}” has an unusable value ({cause}); correct it", key=key, cause=cause)


def _schemas_in(hint: Any) -> Iterator[type[BaseModel]]:
    if isinstance(hint, type) and issubclass(hint, BaseModel):
        yield hint
    for part in get_args(hint):
        yield from _schemas_in(part)
