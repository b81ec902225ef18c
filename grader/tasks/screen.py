"""Draw a variant again until it is fit to hand out."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Protocol, TypeVar

from grader.catalog.schema import unusable
from grader.errors import InputError
from grader.language import Text, tr

MOST_ATTEMPTS = 400
# So many like refusals from the first draw on are the file's fault, not the lot's.
SURELY_BROKEN = 40


class Hopeless(InputError):
    """A long search has failed, so it is not worth many more."""


class Screened(Protocol):
    def concerns(self) -> Iterator[Text]: ...


T = TypeVar("T", bound=Screened)


def first_fit(draw: Callable[[int], T], path: Path, key: str) -> T:
    reasons: Counter[Text] = Counter()
    errors: list[InputError] = []
    for attempt in range(MOST_ATTEMPTS):
        try:
            drawn = draw(attempt)
            concern = next(drawn.concerns(), None)
        except InputError as error:
            errors.append(error)
            if len(errors) == attempt + 1 >= (3 if isinstance(error, Hopeless) else SURELY_BROKEN):
                raise errors[0] from None
            concern = error.reason
        if concern is None:
            return drawn
        reasons[concern] += 1
    reason = tr(
        "none of {n} draws passes the screen, mostly for this reason: {cause} Change the ranges.",
        n=MOST_ATTEMPTS,
        cause=reasons.most_common(1)[0][0],
    )
    raise Hopeless(*unusable(path, key, reason).args)
