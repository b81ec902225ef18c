"""The settings that a student may have chosen without saying so."""

import dataclasses
import typing
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from grader.language import Text, tr
from reference.conventions import CONVENTIONS
from reference.methods import kind_of, settings_for

Settings = Mapping[str, Any]

USUAL: dict[str, Sequence[Any]] = {
    "line_search": ("exact", "backtracking", "quadratic", "goldstein", "fletcher", "parabola", "grid"),
    "step_size": (1, 0.5, 0.1, 0.2, 0.25, 2, 0.05, 0.01),
    "shrink": (0.5, 0.25, 0.1, 0.8),
    "rho": (1, 10, 100, 0.1, 1000),
    "factor": (10, 2, 4, 5, 1),
    "damping": (0.001, 0.01, 0.1, 10, 100, 1e4),
    "radius": (0.5, 2, 0.1),
    "edge": (0.5, 2, 0.1, 0.2, 0.25),
    "growth": (2, 3),
    "h": (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-8),
    "order": (1, 3, 4),
}
# These change where a run stops or how it is printed, or its points by no more than rounding.
_IDLE = ("error", "test", "relative_to_start", "derivatives", "line_start", "inner", "stop_test", "slacks")


def conventions(name: str, pinned: Settings) -> Iterator[Settings]:
    """The defaults, then each book's settings that do not contradict those pinned."""
    yield {}
    for book in CONVENTIONS.get(name, ()):
        settings = settings_for(name, {"convention": book})
        # Another inner method finds the same points, slowly.
        if (
            settings
            and "inner" not in settings
            and all(pinned.get(key, value) == value for key, value in settings.items())
        ):
            yield settings


def choices(name: str, key: str) -> Sequence[Any]:
    hint = typing.get_type_hints(kind_of(name)).get(key)
    return (
        (True, False) if hint is bool else typing.get_args(hint) if typing.get_origin(hint) is Literal else ()
    )


def alternatives(
    name: str, pinned: Settings, guessed: Mapping[str, Sequence[Any]]
) -> Iterator[tuple[str, Any]]:
    """Each setting that is left open, with each of its usual values and those `guessed` from the table."""
    keys = [field.name for field in dataclasses.fields(typing.cast(Any, kind_of(name)))]
    for key in keys:
        if key not in pinned and key not in _IDLE and not (key == "h" and "derivatives" in keys):
            known = choices(name, key)
            usual = [value for value in USUAL.get(key, known) if not known or value in known]
            yield from ((key, value) for value in dict.fromkeys((*usual, *guessed.get(key, ()))))


def named(name: str, settings: Settings) -> list[Text]:
    """The note that says which variation explained the table, as `--set` would take it."""
    books = (b for b in CONVENTIONS.get(name, ()) if settings == settings_for(name, {"convention": b}))
    spelt = {"convention": book} if settings and (book := next(books, None)) else settings
    words = {
        key.replace("_", "-"): ("no", "yes")[v] if isinstance(v, bool) else v for key, v in spelt.items()
    }
    remarks = tuple(f"{key}={value}" for key, value in words.items())
    return [tr("Conventions found: {remarks}.", remarks=remarks)] if remarks else []
