"""English text that a caller can translate."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Phrase:
    template: str
    values: tuple[tuple[str, object], ...] = ()

    def __str__(self) -> str:
        return self.template.format(**dict(self.values))


def phrase(template: str, /, **values: object) -> Phrase:
    return Phrase(template, tuple(values.items()))
