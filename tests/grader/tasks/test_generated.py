"""Generated variants never change, and solvers that share no code with Optigrade get full marks on them."""

import hashlib
import json

import pytest

from grader.catalog.lookup import bundled_ids
from tests.generated import NAMES, data_of, independent_sheet, standing

NUMBERS = ("method", "f", "start", "interval", "constraints", "matrix", "evaluations", "tolerance", "rho")
# If one of these changes, papers already handed out would be marked against other data.
DIGESTS = {
    "taganrog/test-1": "9ed8945c6aee061a",
    "taganrog/test-2": "f1e7f8eb1dcc1f03",
    "taganrog/test-3": "340cb4585b51d032",
    "taganrog/test-4": "54aed35f09cbf017",
    "taganrog/test-5": "aef24f4ebd87e572",
    "sgh/exam": "06d9bc290e16dc27",
    "direct-search/lab": "4c5e3459f330f778",
}
EXERCISES = [name for name in bundled_ids() if "/ex-" in name]


def numbers_of(name, variant):
    data = data_of(name, variant)
    return [
        {key: own[key] for key in NUMBERS if key in own}
        for own in (data if isinstance(data, list) else [data])
    ]


def digest(name):
    numbers = [numbers_of(name, variant) for variant in (*range(1, 13), 100, 9999)]
    return hashlib.sha256(json.dumps(numbers, sort_keys=True).encode()).hexdigest()[:16]


@pytest.mark.parametrize("name", NAMES)
def test_variants_are_those_that_were_released(name):
    assert digest(name) == DIGESTS[name]


def test_an_example():
    assert numbers_of("taganrog/test-3", 1)[1] == {
        "method": "newton",
        "f": "(3)x1^2 + (3)x2^2 + (-3)x1*x2 - (3)x1 - (12)x2",
        "start": (0, 4),
        "tolerance": 0.1,
    }


def test_neighbours_get_every_lettered_form():
    methods = {own["method"] for variant in range(1, 7) for own in numbers_of("taganrog/test-2", variant)}
    assert methods == {"passive-search", "dichotomy", "fibonacci", "golden-section", "scan"}


@pytest.mark.parametrize("variant", range(1, 6))
@pytest.mark.parametrize("name", NAMES)
def test_an_independent_solver_gets_full_marks(check, name, variant):
    assert standing(check(independent_sheet(name, variant)).json) == "full"


@pytest.mark.parametrize("variant", [7, 9, 15])
def test_a_nodes_value_may_come_from_its_rounded_point(check, variant):
    assert standing(check(independent_sheet("taganrog/test-5", variant)).json) == "full"


@pytest.mark.parametrize("name", EXERCISES)
def test_an_exercise_worked_by_hand(check, name):
    assert standing(check(independent_sheet(name, 1, turn=EXERCISES.index(name))).json) == "full"
