"""Students' functions, written by a language model without sight of Optigrade's source.

Each course has two styles in its own language and one in each other. `faults.toml` spoils them.
The fairness benchmark also draws on `mistakes.toml`, which spoils them further, and on `variations.toml`.
"""

import shutil
import tomllib
from pathlib import Path

HERE = Path(__file__).parent
ASSIGNMENTS = {
    "bialystok": [f"bialystok/{n}" for n in ("1.1", "2.1", "2.2", "2.3", "3.1", "3.2", "4.1", "4.2")],
    "sgh": ["sgh/functions"],
    "direct-search": ["direct-search/functions"],
}
VARIANTS = {"matlab-a": 2, "matlab-b": 11, "python": 16, "r": 8}  # of Białystok's tasks 3.1 and 3.2
FOLDERS = [path for course in ASSIGNMENTS for path in sorted((HERE / course).iterdir()) if path.is_dir()]
FAULTS = [
    fault | {"course": course}
    for course in ASSIGNMENTS
    for fault in tomllib.loads((HERE / course / "faults.toml").read_text(encoding="utf-8"))["faults"]
]


def spoilt(fault, folder):
    """A copy of the solution that has the fault."""
    style = fault["file"].split("/")[0]
    shutil.copytree(HERE / fault["course"] / style, folder / style)
    path = folder / fault["file"]
    text = path.read_text(encoding="utf-8")
    assert text.count(fault["old"]) == 1
    path.write_text(text.replace(fault["old"], fault["new"]), encoding="utf-8")
    return folder / style
