"""Mark independent solvers' sheets for generated variants: `python -m benchmarks.generated [FIRST LAST]`."""

import contextlib
import io
import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from grader.cli import run
from tests.generated import NAMES, independent_sheet, standing
from tests.students import as_csv


def marked(name, variant):
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()) as output:
        sheet = Path(scratch, "sheet.csv")
        sheet.write_text(as_csv(independent_sheet(name, variant)), encoding="utf-8")
        run(["check", str(sheet), "--json"])
    return standing(json.loads(output.getvalue()))


def main(first=1, last=200):
    variants = range(first, last + 1)
    with ProcessPoolExecutor() as pool:
        for name in NAMES:
            found = dict(zip(variants, pool.map(marked, [name] * len(variants), variants), strict=True))
            lost, review = ([n for n in variants if found[n] == kind] for kind in ("lost", "review"))
            print(f"{name}: {len(variants)} sheets, lost points {lost}, for review {review}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
