"""How much one visitor may ask of the server."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter

from grader.language import tr
from grader.web.refusals import Refusal

# In a minute. A whole class may sit behind one address, so that gets far more than a visitor.
REQUESTS, REQUESTS_OF_AN_ADDRESS = 600, 12_000
JOBS, JOBS_OF_AN_ADDRESS = 30, 1_200


class Guard:
    """A `visitor` is a personal link or a cookie; one who has neither is known by the address alone."""

    def __init__(self) -> None:
        self._limiter = FixedWindowRateLimiter(MemoryStorage())
        self._checking: set[str] = set()
        self._lock = threading.Lock()

    def count_request(self, visitor: str | None, address: str | None) -> None:
        self._count("request", (visitor, REQUESTS), (address, REQUESTS_OF_AN_ADDRESS))

    def count_job(self, visitor: str | None, address: str | None) -> None:
        self._count("job", (visitor, JOBS), (address, JOBS_OF_AN_ADDRESS))

    def _count(self, kind: str, *bounds: tuple[str | None, int]) -> None:
        for who, most in bounds:
            if who and not self._limiter.hit(RateLimitItemPerMinute(most), kind, who):
                told = {
                    "request": tr("That is over the limit of {n} requests a minute. Wait a minute.", n=most),
                    "job": tr(
                        "That is over the limit of {n} checks and downloads a minute. Wait a minute.", n=most
                    ),
                }
                raise Refusal(429, told[kind])

    @contextmanager
    def alone(self, visitor: str | None) -> Iterator[None]:
        """One check at a time, which also keeps two from sharing the last attempt."""
        with self._lock:
            if visitor in self._checking:
                raise Refusal(429, tr("Your last check is still running. Wait for it to end."))
            self._checking.update([visitor] if visitor else [])
        try:
            yield
        finally:
            self._checking.discard(visitor or "")
