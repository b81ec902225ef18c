"""Read what a Jupyter notebook says and shows. Its code is not run."""

import json
from collections.abc import Iterator
from typing import Any

from grader.sheets.documents.html import read_html
from grader.sheets.documents.latex import read_latex
from grader.sheets.documents.markdown import read_markdown
from grader.sheets.documents.passages import Listing, Passage, Picture, numbered


def read_notebook(text: str) -> Iterator[Passage]:
    for number, cell in enumerate(json.loads(text)["cells"], 1):
        part, source = f"cell {number}", _joined(cell.get("source", ""))
        if cell["cell_type"] == "markdown":
            yield from read_markdown(source, part)
        elif cell["cell_type"] == "raw":
            yield Listing(numbered(source.split("\n"), part))
        elif source.strip() and cell.get("execution_count") is None and not cell.get("outputs"):
            yield Picture()  # it was never run, or its output was cleared
        for at, output in enumerate(_outputs(cell.get("outputs", ())), 1):
            yield from _shown(output, part if at == 1 else f"{part}, output {at}")


def _joined(lines: str | list[str]) -> str:
    return "".join(lines).replace("\r\n", "\n")


def _outputs(outputs: Any) -> list[dict[str, Any]]:
    """What is printed arrives in pieces, which may even part a line."""
    found: list[dict[str, Any]] = []
    for output in outputs:
        if output.get("name") == "stdout":
            found += [] if found and "stdout" in found[-1] else [{"stdout": ""}]
            found[-1]["stdout"] += _joined(output["text"])
        elif "data" in output:
            found.append(output["data"])
    return found


def _shown(data: dict[str, Any], part: str) -> Iterator[Passage]:
    if any(kind.startswith("image/") for kind in data):
        yield Picture()
    elif "<table" in (page := _joined(data.get("text/html", ""))):
        yield from read_html(page, part)
    elif "text/markdown" in data:
        yield from read_markdown(_joined(data["text/markdown"]), part)
    elif "text/latex" in data:
        yield from read_latex(_joined(data["text/latex"]), part)
    else:
        yield Listing(numbered(_joined(data.get("stdout") or data.get("text/plain", "")).split("\n"), part))
