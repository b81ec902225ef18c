"""Input that cannot be used."""

from grader.language import Text, joined, tr
from reference.errors import ProblemError
from reference.phrase import Phrase

TOO_LARGE = tr("is over the limit of 50 MB a file; hand in a smaller one")
SCAN = tr("is a scan or a photograph, so a person has to read it")
NEWER_FORMAT = tr("is in a newer format than this Optigrade reads; upgrade Optigrade")


class InputError(Exception):
    """Shown as one line: the file or option at fault, then the cause and the remedy."""

    def __init__(self, source: object, reason: Text) -> None:
        super().__init__(source, reason)
        self.reason = reason
        self.text = joined(None if source is None else str(source), reason, by=": ")

    def __str__(self) -> str:
        return str(self.text)


class Unconfined(InputError):
    """Code that may not be run. It stops a whole class."""


class Scan(InputError):
    """Work that only a person can read."""


class OwnPaper(InputError):
    """A task sheet, report or feedback that Optigrade wrote, which is nobody's answer."""


def reason_of(error: ProblemError) -> Text:
    values = (
        (k, Text(v.template, v.values) if isinstance(v, Phrase) else v) for k, v in error.values.items()
    )
    return Text(error.template, tuple(values))


def cannot_open(error: OSError) -> Text:
    return tr("cannot be opened ({cause}); check the path and its permissions", cause=error.strerror)


def explained(error: Exception) -> Text:
    if isinstance(error, InputError):
        return error.text
    if isinstance(error, ProblemError):
        return reason_of(error)
    if isinstance(error, OSError):
        return InputError(error.filename, cannot_open(error)).text
    return tr("Optigrade itself failed ({cause}); please report this with the input", cause=repr(error))
