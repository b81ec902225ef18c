"""What is said once mistakes have reproduced a student's numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from grader.findings import Outcome
from grader.language import Text, joined, tr
from grader.mistakes.catalogue import Mistake
from grader.sheets.labels import term


@dataclass(frozen=True)
class Diagnosis:
    """`detail` says more exactly what happened than the catalogue can, and holds no expected value."""

    fits: tuple[Mistake, ...]
    detail: Text | None = None

    @property
    def mistake(self) -> Mistake | None:
        """None where several fit, as picking one would be a guess."""
        return self.fits[0] if len(self.fits) == 1 else None

    @property
    def candidates(self) -> tuple[Mistake, ...]:
        return () if self.mistake else self.fits

    @property
    def message(self) -> Text:
        if self.mistake:
            return self.detail or self.mistake.explanation
        return one_of(*(mistake.explanation for mistake in self.fits))

    def told(self, outcome: Outcome, lead: Text | None = None) -> Outcome:
        """The outcome with this in place of its message. Marking adds the hint."""
        message = joined(lead, self.message)
        return replace(outcome, message=message, mistake=self.mistake, candidates=self.candidates)


def one_of(*explanations: Text) -> Text:
    return joined(tr("Several mistakes give these numbers, so one of the following holds."), *explanations)


def diagnosed(mistake: Mistake, detail: Text | None = None) -> Diagnosis:
    return Diagnosis((mistake,), detail)


def another_method(name: str) -> Diagnosis:
    detail = tr("These numbers come from another method: {other}.", other=term(name))
    return diagnosed(Mistake.ANOTHER_METHOD, detail)


def settled(fitting: Iterable[Diagnosis | None]) -> Diagnosis | None:
    """All that fit as one diagnosis. A broad mistake gives way to a case of it."""
    found = [diagnosis for diagnosis in fitting if diagnosis]
    fits = dict.fromkeys(mistake for diagnosis in found for mistake in diagnosis.fits)
    kept = tuple(mistake for mistake in fits if not any(mistake in other.broader for other in fits))
    details = {diagnosis.detail for diagnosis in found if diagnosis.fits == kept}
    return Diagnosis(kept, details.pop() if len(details) == 1 else None) if kept else None
