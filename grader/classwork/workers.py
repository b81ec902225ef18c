"""Do jobs on several cores, so that one which kills its process costs no other."""

import gc
import multiprocessing
import os
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import TypeVar

J = TypeVar("J")
R = TypeVar("R")
AHEAD = 4


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)


def each_done(
    work: Callable[[J], R], instead: Callable[[J], R], jobs: Sequence[J], workers: int
) -> Iterator[tuple[J, R]]:
    """`instead` gives the outcome of a job whose process died."""
    if workers == 1 or not jobs:
        yield from ((job, work(job)) for job in jobs)
        return
    interrupted = yield from _pooled(work, jobs, workers)
    # A process that dies takes the pool with it, so find the job that killed it by halves.
    if len(jobs) == 1 and interrupted:
        yield jobs[0], instead(jobs[0])
    elif interrupted:
        half = (len(interrupted) + 1) // 2
        for part in (interrupted[:half], interrupted[half:]):
            yield from each_done(work, instead, part, workers)


def _pooled(work: Callable[[J], R], jobs: Sequence[J], workers: int) -> Generator[tuple[J, R], None, list[J]]:
    """Each worker is kept a few jobs ahead, and no more, so that a large class takes no more memory."""
    unfinished, waiting = dict(enumerate(jobs)), enumerate(jobs)
    gc.freeze()  # or each worker's collector copies every page that it has inherited
    pool = ProcessPoolExecutor(min(workers, len(jobs)), initializer=end_with_parent)
    try:
        futures: dict[Future[R], int] = {}
        while True:
            futures |= {
                pool.submit(work, job): at for at, job in islice(waiting, AHEAD * workers - len(futures))
            }
            if not futures:
                break
            for future in wait(futures, return_when=FIRST_COMPLETED).done:
                at = futures.pop(future)
                if not isinstance(future.exception(), BrokenProcessPool):
                    yield unfinished.pop(at), future.result()
    except BrokenProcessPool:
        pass
    finally:
        pool.shutdown(cancel_futures=True)
        gc.unfreeze()
    return list(unfinished.values())


def end_with_parent() -> None:
    """Left alone, a killed run's workers would go on writing, and hold the folder's lock for ever."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
