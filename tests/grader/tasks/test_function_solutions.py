from contextlib import closing

import pytest

from grader.catalog.lookup import load_assignment
from grader.grading.code import read_code
from grader.intake.submissions import one_submission
from grader.sandbox.confinement import available
from grader.tasks.functions.judge import Code, Judge
from grader.tasks.kinds import task_for
from tests.solutions import ASSIGNMENTS, FAULTS, FOLDERS, VARIANTS, spoilt

# What docs/functions.md lists as not told apart, by the start of the fault's reason.
EXCEPTIONS = {
    "the moves are applied to the axes": "review",
    "at a leaf (N + 1):N counts down": "correct",
    "the extra search uses the changing directions": "correct",
    "the squared size of the simplex": "correct",
}
NAMED_BROADLY = {"takes the slopes 2h apart but divides by h": "wrong-derivative"}


@pytest.mark.parametrize(
    ("folder", "name"),
    [(folder, name) for folder in FOLDERS for name in ASSIGNMENTS[folder.parent.name]],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_correct_solution_earns_every_point(cli, folder, name):
    ran = cli("check", folder, "--assignment", name, "--variant", VARIANTS.get(folder.name, 1), "--json")
    assert {item: f["message"] for item, f in ran.findings.items() if f["verdict"] != "correct"} == {}
    assert (ran.status, ran.json["score"]) == (0, ran.json["max_score"])


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: f"{fault['function']}: {fault['why'][:40]}")
@pytest.mark.sweep(every=2)
def test_a_fault_is_caught(tmp_path, fault):
    folder = spoilt(fault, tmp_path)
    tasks = (
        task_for(own, VARIANTS[folder.name] if len(own.numbers) > 1 else 1)
        for own in map(load_assignment, ASSIGNMENTS[fault["course"]])
    )
    task, function = next((t, f) for t in tasks for f in t.functions if f.name == fault["function"])
    code = Code(tuple(read_code(one_submission([folder], tmp_path))[0]), available())
    with closing(Judge(code, task.functions, [], task.rules.languages, 1)) as judge:
        outcome = judge.verdict_on(function).outcome
    verdict = next((v for why, v in EXCEPTIONS.items() if fault["why"].startswith(why)), "wrong")
    assert outcome.verdict == verdict
    if verdict == "wrong":
        assert outcome.mistake == NAMED_BROADLY.get(fault["why"], fault.get("mistake"))


def test_every_function_has_a_fault():
    names = {
        item.id
        for ids in ASSIGNMENTS.values()
        for id in ids
        for item in task_for(load_assignment(id), 1).items
    }
    assert names == {fault["function"] for fault in FAULTS}
