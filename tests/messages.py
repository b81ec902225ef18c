"""Every message that the product can show, found in the source."""

import ast
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def messages():
    found = []
    for path in sorted([*ROOT.glob("grader/**/*.py"), *ROOT.glob("reference/**/*.py")]):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in (
                "tr",
                "phrase",
                "ProblemError",
            ):
                found.append(ast.literal_eval(node.args[0]))
    for path in sorted(ROOT.glob("templates/**/*.html")):
        found += re.findall(r'\btr\("([^"]+)"', path.read_text(encoding="utf-8"))
    for entry in tomllib.loads((ROOT / "templates" / "mistakes.toml").read_text(encoding="utf-8")).values():
        found += [entry["name"], entry["explanation"], entry["hint"]]
    return list(dict.fromkeys(found))
