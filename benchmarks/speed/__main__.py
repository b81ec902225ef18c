"""Print the tables of docs/performance.md. Every mark is verified. Name parts to run only those."""

import json
import statistics
import sys
import tempfile
from pathlib import Path

import pdfplumber

from benchmarks.speed import classes, load, peers, slowest
from benchmarks.speed.timing import Timed, timed
from grader.classwork.workers import cores
from grader.sandbox.confinement import available

OPTIGRADE = Path(sys.executable).with_name("optigrade")
PEER_CLASS, FUNCTIONS, SHEETS, WITH_PDFS, REPEATS = 20, 200, 1_000, 60, 5


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.figures = folder, list[tuple[str, str, str]]()
        self.peer: tuple[float, float] | None = None  # the better submissions a second, and a second of CPU
        self.thousand: Timed | None = None

    def row(self, work: str, size: int, time: Timed) -> tuple[float, float]:
        cells = (
            f"{size:,}",
            f"{time.wall:.2f}",
            f"{time.cpu:.2f}",
            f"{time.cores:.1f}",
            f"{time.megabytes:.0f}",
        )
        print(f"| {work} | {' | '.join(cells)} | {size / time.wall:.2f} |", flush=True)
        return size / time.wall, size / time.cpu

    def against_peer(self, work: str, rates: tuple[float, float], target: int) -> None:
        if self.peer:
            wall, cpu = (own / theirs for own, theirs in zip(rates, self.peer, strict=True))
            self.figures.append(
                (work, f"{target} times the peer", f"{wall:.0f} times; {cpu:.0f} by CPU time")
            )

    def grade(self, name: str, right: dict[str, bool], *options: object) -> Timed:
        output = self.folder / f"{name} marks"
        time = timed(OPTIGRADE, "grade", self.folder / name, "-o", output, *options)
        results = [json.loads(path.read_bytes()) for path in output.glob("results/*.json")]
        marks = {r["source"]: r["score"] + r["pending"] == r["max_score"] and r["score"] > 0 for r in results}
        assert marks == right, [source for source in right if marks.get(source) != right[source]]
        return time

    def peers(self) -> None:
        rates = []
        for peer, package in ((peers.otter, "otter-grader"), (peers.nbgrader, "nbgrader")):
            time, marks = peer(self.folder / package, PEER_CLASS)
            assert marks == [classes.function(number)[1] for number in range(PEER_CLASS)]
            rates.append(self.row(f"{package} {peers.version(peer.__name__, package)}", PEER_CLASS, time))
        self.peer = max(wall for wall, _ in rates), max(cpu for _, cpu in rates)

    def functions(self) -> None:
        assert available() != "none"
        for size in (PEER_CLASS, FUNCTIONS):
            path, right = classes.write_functions(self.folder / f"code{size}", size)
            time = self.grade(f"code{size}", right, "--no-pdf", "--assignment", path)
            rates = self.row(f"Optigrade, Python functions under {available()}", size, time)
            self.against_peer(f"A class of {size} Python functions", rates, 25)

    def sheets(self) -> None:
        right = classes.write_sheets(self.folder / "sheets", SHEETS)
        first, again = (self.grade("sheets", right, "--no-pdf") for _ in range(2))
        self.against_peer("1,000 task 1.3 sheets", self.row("Optigrade, task 1.3 sheets", SHEETS, first), 100)
        self.row("The same again", SHEETS, again)
        self.figures.append(("The same class again", "under 25%", f"{again.wall / first.wall:.0%}"))
        self.thousand = first

    def scale(self) -> None:
        many = self.grade("many", classes.write_sheets(self.folder / "many", 10 * SHEETS), "--no-pdf")
        self.row("Optigrade, task 1.3 sheets", 10 * SHEETS, many)
        if few := self.thousand:
            found = f"{many.wall / few.wall:.1f} and {many.megabytes / few.megabytes:.1f} times"
            self.figures.append(("10,000 against 1,000", "11 times the time, twice the memory", found))

    def pdfs(self) -> None:
        right = classes.write_sheets(self.folder / "pdfs", WITH_PDFS)
        bare, whole = self.grade("pdfs", right, "--no-pdf"), self.grade("pdfs", right)
        self.row("Optigrade, task 1.3 sheets with PDFs", WITH_PDFS, whole)
        pages = [len(pdfplumber.open(path).pages) for path in (self.folder / "pdfs marks").rglob("*.pdf")]
        found = f"{(whole.cpu - bare.cpu) / len(pages):.2f} s, at {statistics.fmean(pages):.1f} pages"
        self.figures.append(("A three-page PDF, in a batch", "0.6 s of CPU", found))

    def start(self) -> None:
        (path := self.folder / "one.csv").write_text(classes.sheet(0)[1], encoding="utf-8")
        for work, target, command in (
            ("`check`, from a cold start", 1, ("check", path)),
            ("`--help`", 0.2, ("--help",)),
        ):
            median = statistics.median(timed(OPTIGRADE, *command).wall for _ in range(REPEATS))
            self.figures.append((work, f"{target} s", f"{median:.2f} s"))

    def slowest(self) -> None:
        paths = slowest.candidates(self.folder / "slowest", REPEATS)
        wall, name = max((timed(OPTIGRADE, "check", path, statuses=(0, 1)).wall, path.stem) for path in paths)
        self.figures.append(("The slowest check", "5 s", f"{wall:.1f} s ({name})"))

    def load(self) -> None:
        waits = load.waits(self.folder / "load")
        found = f"{waits[94]:.1f} s; none lost, the last after {waits[-1]:.1f} s"
        self.figures.append(("100 students at once on the server", "95% within 3 s", found))


PARTS = ("peers", "functions", "sheets", "scale", "pdfs", "start", "slowest", "load")


def main() -> None:
    print(
        f"{cores()} cores\n\n| Work | Submissions | Wall, s | CPU, s | Cores used | Memory, MB | A second |"
    )
    print("| --- " * 7 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch))
        for part in (part for part in PARTS if part in (sys.argv[1:] or PARTS)):
            getattr(bench, part)()
    print("\n| Work | Target | Measured |\n| --- | --- | --- |")
    print(*(f"| {' | '.join(cells)} |" for cells in bench.figures), sep="\n")


if __name__ == "__main__":
    main()
