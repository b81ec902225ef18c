"""Every method by its id."""

from typing import Any

from reference.errors import ProblemError
from reference.settings import typed
from reference.trace import Method
from reference.univariate.brent import Brent
from reference.univariate.cubic import CubicInterpolation
from reference.univariate.dichotomy import Dichotomy
from reference.univariate.expansion import BoxDaviesSwann, Expansion
from reference.univariate.fibonacci import Fibonacci
from reference.univariate.golden import GoldenSection
from reference.univariate.newton import Newton
from reference.univariate.quadratic import QuadraticInterpolation
from reference.univariate.scans import PassiveSearch, Scan, ScanExplore, ScanRefine
from reference.univariate.secant import Secant

METHODS: dict[str, type[Method[Any]]] = {
    "expansion": Expansion,
    "box-davies-swann": BoxDaviesSwann,
    "golden-section": GoldenSection,
    "fibonacci": Fibonacci,
    "dichotomy": Dichotomy,
    "passive-search": PassiveSearch,
    "scan": Scan,
    "scan-refine": ScanRefine,
    "scan-explore": ScanExplore,
    "quadratic-interpolation": QuadraticInterpolation,
    "cubic-interpolation": CubicInterpolation,
    "secant": Secant,
    "newton-1d": Newton,
    "brent": Brent,
}
_ALIASES = {"davidon": "cubic-interpolation", "fminbnd": "brent"}


def method_id(name: str) -> str:
    plain = name.lower().replace("_", "-")
    plain = _ALIASES.get(plain, plain)
    if plain not in METHODS:
        raise ProblemError(
            "there is no method “{name}”; choose one of: {known}", name=name, known=", ".join(METHODS)
        )
    return plain


def method(name: str, /, **settings: object) -> Method[Any]:
    """The method with this id, such as `method("golden-section", ratio=0.618)`."""
    kind = METHODS[method_id(name)]
    return kind(**typed(kind, settings))
