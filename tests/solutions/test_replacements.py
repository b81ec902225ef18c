import tomllib

import pytest

from tests.solutions import ASSIGNMENTS, HERE
from tests.solutions.definitions import files_of, needed
from tests.solutions.replacements import faults_of, variations_of


@pytest.mark.parametrize("course", ASSIGNMENTS)
def test_each_replacement_changes_code_that_its_function_runs(course):
    for change in faults_of(course) + variations_of(course):
        files = files_of(course, change.style)
        assert change.fits(files), change
        assert needed([change.function], files) != needed([change.function], change.applied(files)), change


@pytest.mark.parametrize("course", ASSIGNMENTS)
def test_each_mistake_is_in_the_catalogue(course):
    catalogue = tomllib.loads((HERE.parents[1] / "templates/mistakes.toml").read_text(encoding="utf-8"))
    assert {fault.mistake for fault in faults_of(course)} <= {*catalogue, None}
