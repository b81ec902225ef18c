"""The settings by which a method chooses the unconstrained method that it runs."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from reference.methods import method
from reference.settings import named_values
from reference.vector import VectorMethod


@dataclass(frozen=True)
class InnerSettings:
    """`inner_settings` are the inner method's own, such as "step-size=1 shrink=0.25"."""

    inner: Literal[
        "newton",
        "bfgs",
        "dfp",
        "fletcher-reeves",
        "polak-ribiere",
        "steepest-descent",
        "step-splitting",
        "levenberg-marquardt",
        "trust-region",
        "hooke-jeeves",
        "rosenbrock",
        "powell-1",
        "nelder-mead",
    ] = "newton"
    inner_settings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.inner_method()

    def inner_method(self, *defaults: str) -> VectorMethod[Any]:
        return _method(self.inner, (*defaults, *self.inner_settings))


@lru_cache(maxsize=64)
def _method(name: str, pairs: tuple[str, ...]) -> VectorMethod[Any]:
    chosen = method(name, **named_values(pairs))
    assert isinstance(chosen, VectorMethod)
    return chosen
