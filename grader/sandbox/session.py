"""A student's code in a process of its own, answering one call at a time within the limits."""

import contextlib
import json
import os
import queue
import re
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from grader import limits
from grader.sandbox import interpreters
from grader.sandbox.calls import Ending, Failure, Manner, Reply, Request
from grader.sandbox.confinement import Confinement, Started, start, workspace
from grader.sandbox.definitions import Definition
from grader.sandbox.sources import Source

MARK = b"\x1e\x1f"  # starts a reply, among whatever the code prints
LONGEST_REPLY = 16 * 1024**2
GRACE_SECONDS = 2  # for a call past the limit of output, which is then dropped
LONGEST_WAIT = 6 * limits.CODE_SECONDS  # on a busy machine
TICK = 0.25
_OUT_OF_MEMORY = re.compile(r"MemoryError|cannot allocate|out of memory|memory exhausted|bad_alloc")
_MATLAB_PLACE = re.compile(r"near line (\d+) of file .*?(?:file|script)(\d+)[/\\]")


class CannotStart(Exception):
    """The interpreter failed before any of the student's code ran."""


class Session:
    """For the sources of one language. A process that has ended is replaced at the next call."""

    def __init__(self, sources: Sequence[Source], executable: Path, confinement: Confinement) -> None:
        self.sources, self._confinement = list(sources), confinement
        self._cleanup = contextlib.ExitStack()
        self._folder = self._cleanup.enter_context(workspace())
        self._program = interpreters.prepare(sources, executable, self._folder / "code")
        self._child: _Child | None = None

    def call(self, definition: Definition, request: Request, manner: Manner, in_place: bool = False) -> Reply:
        """`in_place` keeps the helpers that stood before the definition, though the file redefines them."""
        if self._child is None:
            self._child = _Child(start(self._program, self._folder, self._confinement))
            if (ready := self._child.ask(b"")).failure:
                self._end()
                raise CannotStart(ready.printed.strip()[-200:])
        at = self.sources.index(definition.source)
        reply = self._child.ask(interpreters.message(request, definition, at, manner, in_place))
        if reply.failure and reply.failure.ending in (
            Ending.TIME,
            Ending.MEMORY,
            Ending.OUTPUT,
            Ending.CRASH,
        ):
            self._end()
        return reply

    def _end(self) -> None:
        if self._child:
            self._child.end()
            self._child = None

    def close(self) -> None:
        self._end()
        self._cleanup.close()


class _Child:
    """Threads serve its pipes, since Windows cannot wait on one with a timeout."""

    def __init__(self, started: Started) -> None:
        assert started.process.stdin and started.process.stdout
        self._started, self._input = started, started.process.stdin
        self._chunks: queue.Queue[bytes] = queue.Queue(64)
        self._is_ended = False
        self._reader = threading.Thread(target=self._read, args=(started.process.stdout,), daemon=True)
        self._reader.start()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            while not self._is_ended:
                self._chunks.put(chunk := pipe.read(65536))
                if not chunk:
                    return

    def _write(self, message: bytes) -> None:
        with contextlib.suppress(OSError, ValueError):
            while message:
                message = message[self._input.write(message) :]

    def end(self) -> None:
        self._is_ended = True
        self._started.end()
        self._input.close()
        with contextlib.suppress(queue.Empty):
            while True:
                self._chunks.get_nowait()
        self._reader.join(1)

    def ask(self, message: bytes) -> Reply:
        threading.Thread(target=self._write, args=(message,), daemon=True).start()
        clock, output = _Clock(self._started.pid), _Output()
        while output.reply is None:
            if clock.is_over or len(output.pending) > LONGEST_REPLY:
                return output.failed(Ending.OUTPUT if output.is_flood or output.pending[2:] else Ending.TIME)
            with contextlib.suppress(queue.Empty):
                if not (chunk := self._chunks.get(timeout=TICK)):
                    return output.failed(
                        Ending.MEMORY if _OUT_OF_MEMORY.search(output.text) else Ending.CRASH
                    )
                output.add(chunk)
            if output.is_flood:
                clock.shorten(GRACE_SECONDS)
        return replace(_parsed(output.reply), printed=output.text, is_flood=output.is_flood)


class _Output:
    """Parts what is printed from the reply."""

    def __init__(self) -> None:
        self._printed, self.pending = bytearray(), bytearray()
        self.reply: bytes | None = None
        self.is_flood = False

    def add(self, chunk: bytes) -> None:
        self.pending += chunk
        at = self.pending.find(MARK)
        at = at if at >= 0 else len(self.pending) - self.pending.endswith(MARK[:1])
        room = limits.CODE_OUTPUT_BYTES - len(self._printed)
        self._printed += self.pending[: min(at, room)]
        self.is_flood |= at > room
        del self.pending[:at]
        if (end := self.pending.find(b"\n")) >= 0:
            self.reply = bytes(self.pending[len(MARK) : end])

    @property
    def text(self) -> str:
        return self._printed.decode(errors="replace")

    def failed(self, ending: Ending) -> Reply:
        return Reply(printed=self.text, failure=Failure(ending), is_flood=self.is_flood)


class _Clock:
    """Wall time, except that a process which is computing gets its seconds of CPU on a busy machine too."""

    def __init__(self, pid: int) -> None:
        self._stat = Path(f"/proc/{pid}/stat")
        self._began = self._looked = time.monotonic()
        self._first = self._latest = self._used()
        self._allowed: float = limits.CODE_SECONDS

    def _used(self) -> float:
        try:
            fields = self._stat.read_bytes().rpartition(b")")[2].split()
            return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        except (OSError, IndexError):
            return 0.0

    def shorten(self, seconds: float) -> None:
        if self._allowed == limits.CODE_SECONDS:
            self._allowed = min(self._allowed, self._used() - self._first + seconds)

    @property
    def is_over(self) -> bool:
        now = time.monotonic()
        if now - self._looked < 2 * TICK:
            return False
        before, self._latest, self._looked = self._latest, self._used(), now
        is_spent = self._latest - self._first >= self._allowed or now - self._began >= LONGEST_WAIT
        return is_spent or (now - self._began >= limits.CODE_SECONDS and self._latest == before)


def _parsed(line: bytes) -> Reply:
    """The student's code can write anything here, so nothing about its shape is assumed."""
    try:
        said = json.loads(line.decode(errors="replace"), parse_int=float, strict=False)
        path = tuple(tuple(map(float, point)) for point in said.get("path") or ())
        return Reply(said.get("value"), path, failure=_failure(said) if "error" in said else None)
    except (ValueError, TypeError, AttributeError, LookupError, OverflowError, RecursionError):
        return Reply(failure=Failure(Ending.CRASH))


def _failure(said: dict[str, Any]) -> Failure:
    message = str(said["error"]).encode(errors="replace").decode()
    ending = Ending.MEMORY if _OUT_OF_MEMORY.search(message) else Ending(said.get("ending", Ending.ERROR))
    if place := _MATLAB_PLACE.search(message):
        cause = next((line.strip() for line in message.split("\n")[1:] if line.strip()), "")
        return Failure(Ending.SYNTAX, cause[:200], int(place[2]), int(place[1]))
    source = None if said.get("source") is None else int(said["source"])
    return Failure(ending, " ".join(message.split())[:300], source, int(said.get("line") or 0))
