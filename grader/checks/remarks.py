"""Words for the settings in which a method departs from its book."""

import dataclasses
from typing import Any

from grader.language import Text, tr
from reference.univariate.base import ScalarMethod


def remarks_on(method: ScalarMethod[Any]) -> list[Text]:
    assert dataclasses.is_dataclass(method)
    changed = [(f.name, getattr(method, f.name), f.default) for f in dataclasses.fields(method)]
    found = (_remark(name, value) for name, value, default in changed if value != default)
    return [remark for remark in found if remark]


def _remark(name: str, value: object) -> Text | None:
    last_two = tr("the chord through the last two points")
    by_value = {
        "last-two": last_two,
        "last-two-from-b": last_two,
        "left-end": tr("the left end fixed"),
        "right-end": tr("the right end fixed"),
        "frozen": tr("f″ kept from the start"),
        "elimination": tr("the cubic solved by elimination"),
        "inverse": tr("the cubic solved through an inverse matrix"),
        "reuse": tr("the surviving probe reused"),
        "mirror": tr("the surviving probe mirrored"),
        "quarters": tr("probes at the quarter points"),
        "slope": tr("halving by the sign of f′"),
        "last-step": tr("the gap in the last step only"),
        "keep": tr("the vertex kept as the middle point"),
        "bracket": tr("the lowest point kept in the middle"),
        "best-three": tr("the best three points kept"),
        "tight": tr("the ends drawn in to the last three points"),
        "swann": tr("the ends drawn in to the last three points"),
        "leftwards": tr("the left side tried first"),
        "last-point": tr("steps measured from the last point"),
        "start": tr("steps measured from the start"),
    }
    by_name = {
        "ratio": tr("ratio {value}", value=value),
        "gap": tr("probes {value} apart", value=float(f"{value:.5g}") if isinstance(value, float) else value),
        "evaluations": tr("N = {value}", value=value),
        "stages": tr("stages of {value} points", value=value),
        "exploration": tr("exploration with N = {value}", value=value),
        "step_size": tr("first step {value}", value=value),
        "factor": tr("factor {value}", value=value),
        "middle": tr("first middle point {value}", value=value),
        "cut_at": tr("the cut made at the midpoint"),
        "relative": tr("Octave's form of fminbnd"),
    }
    return by_name.get(name) or (by_value.get(value) if isinstance(value, str) else None)
