"""Time the commands on a generated class: `python -m benchmarks.speed`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests import students as s

CLASS_SIZE = 36


def seconds(*arguments):
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "grader", *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - started


def main():
    with tempfile.TemporaryDirectory() as scratch:
        sheets, marks = Path(scratch, "class"), Path(scratch, "marks")
        sheets.mkdir()
        for n in range(CLASS_SIZE):
            variant, newton = n % 21 + 1, s.newton_on_f if n % 4 == 3 else s.newton
            parts = s.blocks(variant, s.Style({"davidon": s.davidon, "newton": newton}, seed=n))
            (sheets / f"{n}.csv").write_text(s.as_csv(s.sheet(variant, parts)))
        print(f"grade --no-pdf {seconds('grade', sheets, '-o', marks, '--no-pdf'):6.2f} s")
        print(f"grade          {seconds('grade', sheets, '-o', marks):6.2f} s")
        print(f"check          {seconds('check', sheets / '0.csv'):6.2f} s")
        print(f"--help         {seconds('--help'):6.2f} s")


if __name__ == "__main__":
    main()
