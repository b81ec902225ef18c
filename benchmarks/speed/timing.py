"""Time a command. It needs an idle Linux machine."""

import os
import select
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Timed:
    wall: float
    cpu: float
    megabytes: float  # the peak of the command's process and its workers together

    @property
    def cores(self) -> float:
        return self.cpu / self.wall


def busy_seconds() -> float:
    """Of the whole machine, since the time of a confined process never reaches its parent's."""
    user, nice, system, _, _, hard, soft = map(int, Path("/proc/stat").read_text().split()[1:8])
    return (user + nice + system + hard + soft) / os.sysconf("SC_CLK_TCK")


def _megabytes(pid: int | str) -> float:
    """Pages that a worker shares with its parent count twice."""
    try:
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1024**2
        return own + sum(map(_megabytes, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
    except OSError:
        return 0.0


def timed(*command: object, statuses: tuple[int, ...] = (0,), **options: object) -> Timed:
    cpu, wall = busy_seconds(), time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output, **options)
        ended, peak = os.pidfd_open(process.pid), 0.0
        while not select.select([ended], [], [], 0.25)[0]:
            peak = max(peak, _megabytes(process.pid))
        found = Timed(time.perf_counter() - wall, busy_seconds() - cpu, peak)
        os.close(ended)
        process.wait()
        output.seek(0)
        assert process.returncode in statuses, output.read().decode()[-2000:]
    return found
