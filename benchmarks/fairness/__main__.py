"""Print the table of figures, and on standard error each case that falls short."""

import argparse
import gc
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.fairness.cases import KINDS, Marked, cases, mark
from benchmarks.fairness.figures import HEADER, SHORTFALLS, counts, missed_targets, row


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fairness", description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS), help=", ".join(KINDS))
    parser.add_argument("--seed", default="tuning")
    parser.add_argument("--share", type=float, default=1, help="of each kind's submissions")
    parser.add_argument("--only", nargs="+", default=[], help="correct, faulty, or cases such as faulty-7")
    parser.add_argument("--keep", type=Path, help="a folder for each case's files and result")
    parser.add_argument("--jobs", type=int)
    return parser.parse_args()


def tell(marked: Marked, found: Counter[str]) -> None:
    if short := [name for name in SHORTFALLS if found[name]]:
        named = sorted({f["mistake"] for f in marked.findings or () if f["mistake"]})
        print(marked.case.name, *short, f"planted {list(marked.faults)} named {named}", file=sys.stderr)


def main() -> int:
    asked, total = options(), Counter[str]()
    gc.set_threshold(100_000)
    print(HEADER)
    for kind in asked.kinds:
        chosen = [
            case
            for case in cases(asked.seed, kind, asked.share)
            if not asked.only or {(tail := case.name.split("/")[1]), tail.split("-")[0]} & set(asked.only)
        ]
        own, making, marking = Counter[str](), 0.0, 0.0
        slowest = 0.0, ""
        with ProcessPoolExecutor(asked.jobs) as pool:
            for marked in pool.map(partial(mark, keep=asked.keep), chosen):
                tell(marked, found := counts(marked))
                own, making, marking = own + found, making + marked.seconds[0], marking + marked.seconds[1]
                slowest = max(slowest, (marked.seconds[1], marked.case.name))
        times = (
            f"{making:.0f} s of CPU to generate, {marking:.0f} s to mark, {slowest[0]:.1f} s for {slowest[1]}"
        )
        print(f"{kind}: {times}", file=sys.stderr)
        print(row(f"`{kind}`", own), flush=True)
        total += own
    print(row("All", total))
    return bool(missed_targets(total))


if __name__ == "__main__":
    sys.exit(main())
