"""Time a command. It needs an idle Linux machine."""

import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Timed:
    wall: float
    cpu: float
    megabytes: float  # the peak of the largest process

    @property
    def cores(self) -> float:
        return self.cpu / self.wall


def busy_seconds() -> float:
    """Of the whole machine, since the time of a confined process never reaches its parent's."""
    user, nice, system, _, _, hard, soft = map(int, Path("/proc/stat").read_text().split()[1:8])
    return (user + nice + system + hard + soft) / os.sysconf("SC_CLK_TCK")


def timed(*command: object, statuses: tuple[int, ...] = (0,), **options: object) -> Timed:
    cpu, wall = busy_seconds(), time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output, **options)
        _, status, usage = os.wait4(process.pid, 0)
        found = Timed(time.perf_counter() - wall, busy_seconds() - cpu, usage.ru_maxrss / 1024)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        assert process.returncode in statuses, output.read().decode()[-2000:]
    return found
