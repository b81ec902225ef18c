"""Mistakes in students' functions. Each module holds those of the checks in the module of the same name."""

from pkgutil import resolve_name
from typing import Any

import numpy as np

from grader.checks.functions.types import TYPES
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.functions.evidence import Evidence
from grader.mistakes.functions.results import miscounted, misplaced

__all__ = ["Evidence", "diagnose"]

# No safeguard, coarse search or open convention is reproduced by these, so they settle a doubt.
_BEYOND_DOUBT = (
    Mistake.NEWTON_ON_F,
    Mistake.STOP_ON_ONE_COORDINATE,
    Mistake.WRONG_RESULT,
    Mistake.WRONG_STOP_TEST,
)


def diagnose(evidence: Evidence[Any]) -> Diagnosis | None:
    """Results that are right but for their sign, place or count come first: a swap could mimic them."""
    module = TYPES[evidence.contract.type].split(":")[0]
    of_family = resolve_name(f"{__name__}.{module}:diagnose")
    with np.errstate(all="ignore"):
        found = evidence.fitting(misplaced(evidence.contract), miscounted(evidence.contract)) or of_family(
            evidence
        )
    return found if found and (found.mistake in _BEYOND_DOUBT or not evidence.departure.is_doubt) else None
