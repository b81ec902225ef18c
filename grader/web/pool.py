"""Processes that do the pages' work, so that it can be cut off and a slow job holds up no other."""

import heapq
import itertools
import multiprocessing
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from grader.classwork.workers import end_with_parent
from grader.errors import InputError, explained
from grader.language import Text, tr
from grader.web.refusals import Refusal
from reference.errors import ProblemError

R = TypeVar("R")

SLOW_SECONDS = 1  # after which a job gives up its turn, and goes on beside the others
SLOW_PER_CORE = 3
MOST_WAITING = 200
JOBS_PER_WORKER = 2_000  # its caches only grow
WORKER_BYTES = 4 * 1024**3


class Pool:
    def __init__(self, cores: int) -> None:
        self._turns, self._slow = _Turns(cores), threading.Semaphore(SLOW_PER_CORE * cores)
        self._workers: set[_Worker] = set()
        self._idle = [self._new() for _ in range(cores)]

    def _new(self) -> "_Worker":
        self._workers.add(worker := _Worker())
        return worker

    def run(self, job: Callable[[], R], seconds: float | None, *, can_wait: bool = False) -> R:
        """A job that `can_wait` lets the others go first."""
        with ExitStack() as held, tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
            held.enter_context(self._turns.taken(can_wait))
            try:
                worker = self._idle.pop()
            except IndexError:
                worker = self._new()
            try:
                worker.pipe.send((job, scratch))
                first = min(SLOW_SECONDS, seconds or SLOW_SECONDS)
                if not worker.pipe.poll(first):
                    if self._slow.acquire(blocking=False):
                        held.close()
                        held.callback(self._slow.release)
                    if not worker.pipe.poll(seconds and seconds - first):
                        raise Refusal(503, _too_long(seconds))
                error, value = worker.pipe.recv()
            except BaseException as failure:
                self._end(worker)
                if isinstance(failure, Exception) and not isinstance(failure, Refusal):
                    raise Refusal(500, explained(RuntimeError("the process ended"))) from None
                raise
            worker.jobs += 1
            (self._end if worker.jobs >= JOBS_PER_WORKER else self._idle.append)(worker)
        if error:
            raise error
        return value  # type: ignore[no-any-return]

    def _end(self, worker: "_Worker") -> None:
        self._workers.discard(worker)
        worker.process.kill()
        worker.process.join()
        worker.pipe.close()

    def close(self) -> None:
        for worker in list(self._workers):
            self._end(worker)


def _too_long(seconds: float | None) -> Text:
    return tr(
        "This took longer than the limit of {n} s, so it was stopped. Leave out what is not needed, or use "
        "“optigrade check” on your own computer.",
        n=seconds,
    )


class _Turns:
    """A semaphore that is fair, and that knows two ranks."""

    def __init__(self, count: int) -> None:
        self._free, self._lock, self._numbers = count, threading.Lock(), itertools.count()
        self._waiting: list[tuple[bool, int, threading.Event]] = []

    @contextmanager
    def taken(self, can_wait: bool) -> Iterator[None]:
        granted = threading.Event()
        with self._lock:
            if self._free:
                self._free -= 1
                granted.set()
            elif len(self._waiting) >= MOST_WAITING * (0.5 if can_wait else 1):
                raise Refusal(503, tr("The server is busy. Try again in a minute."))
            else:
                heapq.heappush(self._waiting, (can_wait, next(self._numbers), granted))
        granted.wait()
        try:
            yield
        finally:
            with self._lock:
                if self._waiting:
                    heapq.heappop(self._waiting)[2].set()
                else:
                    self._free += 1


class _Worker:
    """Never forked from the server, which has threads."""

    def __init__(self) -> None:
        context: Any = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
        if sys.platform != "win32":
            context.set_forkserver_preload(["grader.web.warm"])
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        self.jobs = 0
        theirs.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server may have a last job after Ctrl+C
    end_with_parent()
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):
            resource.setrlimit(
                resource.RLIMIT_DATA, (WORKER_BYTES, resource.getrlimit(resource.RLIMIT_DATA)[1])
            )
    with suppress(EOFError):
        while True:
            job, tempfile.tempdir = pipe.recv()
            try:
                pipe.send((None, job()))
            except (InputError, Refusal) as error:
                pipe.send((error, None))
            except Exception as error:
                pipe.send((Refusal(422 if isinstance(error, ProblemError) else 500, explained(error)), None))
