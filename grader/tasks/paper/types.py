"""The types of problem, by the method that an assignment file names."""

from pathlib import Path
from pkgutil import resolve_name

from grader.catalog.schema import unusable
from grader.language import tr
from grader.tasks.paper.given import Given
from grader.tasks.paper.question import Question
from reference.methods import FAMILIES

_STEPWISE = ("univariate", "direct", "descent", "constrained", "linear", "integer")
_LEFT_OUT = ("complex", "standard-form", "dual-problem", "optimal-vertices")
_DERIVATIVES = [name for name in FAMILIES["derivatives"] if name != "taylor"]

TYPES = {
    **{name: "steps:Steps" for family in _STEPWISE for name in FAMILIES[family] if name not in _LEFT_OUT},
    **dict.fromkeys(("stationary-points", "global-extrema", "lagrange", "kkt"), "extrema:Extrema"),
    **dict.fromkeys(_DERIVATIVES, "matrices:Derivative"),
    "matrix-inverse": "matrices:Inverse",
    "definiteness": "matrices:Definiteness",
    "next-cut": "next_cut:NextCut",
    "penalty-limit": "penalties:Limit",
    "penalty-function": "penalties:ExtendedFunction",
    "taylor": "formulas:Taylor",
    "quadratic-form": "formulas:QuadraticForm",
    "tangent": "linearised:Tangent",
    "linearisation": "linearised:Linearisation",
    "essay": "essay:Essay",
}


def type_of(given: Given, path: Path, key: str) -> type[Question]:
    if given.method not in TYPES:
        reason = tr("“{name}” cannot be set; use one of: {known}", name=given.method, known=tuple(TYPES))
        raise unusable(path, f"{key}.method", reason)
    found: type[Question] = resolve_name(f"grader.tasks.paper.{TYPES[given.method]}")
    return found
