"""Hand a generated variant's data to the solvers that share no code with Optigrade."""

from grader.catalog.lookup import load_assignment
from grader.tasks.kinds import task_for
from tests import students_by_hand, students_search

NAMES = (*(f"taganrog/test-{n}" for n in range(1, 6)), "sgh/exam", "direct-search/lab")


def data_of(name, variant):
    task = task_for(load_assignment(name), variant)
    if name == "direct-search/lab":
        return task.assignment.variant(variant)[0]
    return [question.given.model_dump(exclude_unset=True) for question in task.questions]


def independent_sheet(name, variant, turn=0):
    """The styles take turns."""
    solver = students_search if name == "direct-search/lab" else students_by_hand
    style = list(solver.STYLES.values())[(variant + turn) % len(solver.STYLES)]
    which = (variant,) if solver is students_search else (name, variant)
    return solver.sheet(*which, data_of(name, variant), style)


def standing(result):
    """Prose and plots always wait for a person, so they do not count as doubts."""
    verdicts = {f["verdict"] for f in result["findings"] if not f["message"].startswith(("Prose", "Plots"))}
    return "lost" if verdicts - {"correct", "review"} else "review" if "review" in verdicts else "full"
