"""Input that cannot be used."""

from grader.language import Text, joined
from reference.errors import ProblemError


class InputError(Exception):
    """Shown as one line: the file or option at fault, then the cause and the remedy."""

    def __init__(self, source: object, reason: Text) -> None:
        super().__init__(source, reason)
        self.reason = reason
        self.text = joined(None if source is None else str(source), reason, by=": ")

    def __str__(self) -> str:
        return str(self.text)


def reason_of(error: ProblemError) -> Text:
    return Text(error.template, tuple(error.values.items()))
