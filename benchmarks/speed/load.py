"""A hundred students, each with a personal link, check a task 1.3 sheet at the same moment."""

import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from benchmarks.speed.classes import sheet
from tests.classes import records
from tests.servers import running

STUDENTS = 100


def waits(folder: Path) -> list[float]:
    """From sending the sheet to having the whole page of the result, in order. Each has read the task."""
    folder.mkdir()
    sheets = list(map(sheet, range(STUDENTS)))
    listed = "".join(f"Student {n},{variant}\n" for n, (variant, *_) in enumerate(sheets))
    (folder / "roster.csv").write_text(f"Name,Variant\n{listed}")
    together, web = threading.Barrier(STUDENTS), build_opener(ProxyHandler({}))

    def student(link: str, own: tuple[int, str, bool]) -> float:
        task, (_, text, is_right) = link + "task/bialystok/1.3", own
        web.open(task, timeout=60).read()
        together.wait(60)
        began = time.perf_counter()
        page = web.open(task, urlencode({"text": text}).encode(), timeout=60).read().decode()
        assert ("What to fix first" not in page) == is_right and " out of 15" in page
        return time.perf_counter() - began

    with running("serve", "bialystok/1.3", "--roster", "roster.csv", cwd=folder):
        links = [row["link"] for row in records(folder / "links.csv")]
        with ThreadPoolExecutor(STUDENTS) as students:
            found = sorted(students.map(student, links, sheets))
    with closing(sqlite3.connect(folder / "attempts.sqlite")) as base:
        assert base.execute("SELECT count(DISTINCT student) FROM attempts").fetchone() == (STUDENTS,)
    return found
