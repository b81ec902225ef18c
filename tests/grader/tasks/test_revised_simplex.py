import random

import pytest

from grader.mistakes.catalogue import Mistake
from tests.students_simplex import NUMBER_FORMS, after, illegal, revised_paths, revised_problem, revised_sheet

every_variant = pytest.mark.parametrize("variant", range(1, 17))


def first_path(variant):
    return next(revised_paths(revised_problem(variant)))


def verdicts(ran):
    return [f["verdict"] for item, f in ran.findings.items() if item.startswith("iteration")]


@every_variant
@pytest.mark.sweep(every=3)
def test_every_legal_path_passes(check, variant):
    found = list(revised_paths(revised_problem(variant)))
    assert len(found) == (2 if variant in (1, 7, 12) else 1)
    for path in found:
        for at, number in enumerate(NUMBER_FORMS.values()):
            ran = check(revised_sheet(variant, path, number, by_place=at % 2, is_sorted=at > 1))
            assert (ran.status, ran.json["score"], verdicts(ran)) == (0, 9, ["correct"] * len(path))


@every_variant
@pytest.mark.parametrize("kind", ["entering", "leaving"])
@pytest.mark.sweep(every=5)
def test_an_illegal_pivot_costs_its_own_iteration(check, variant, kind):
    tried = 0
    for path in revised_paths(revised_problem(variant)):
        for k, (tableau, basis, _) in enumerate(path[:-1]):
            if pivot := illegal(tableau, kind):
                own = [*path[:k], *next(after(tableau, basis, pivot))]
                ran, tried = check(revised_sheet(variant, own)), tried + 1
                assert list(ran.faults) == [f"iteration {k + 1}"]
                mistake = Mistake(ran.faults[f"iteration {k + 1}"]["mistake"])
                assert f"wrong-{kind}-column" in {mistake, *mistake.broader}
                assert verdicts(ran)[k + 1 :] == ["follows"] * (len(own) - k - 1)
    assert tried


@pytest.mark.parametrize(("row", "column"), [(1, 3), (5, 0), (2, 13)])
def test_a_miscopied_number_costs_once(check, row, column):
    rows = revised_problem(2)
    rows[row][column] += 1
    ran = check(revised_sheet(2, next(revised_paths(rows)), rows=rows))
    assert (list(ran.faults), set(verdicts(ran)[1:])) == (["iteration 1"], {"follows"})


def test_a_true_optimum_does_not_carry_an_invented_path(check):
    rng = random.Random(1)
    sheet = revised_sheet(3, first_path(3), lambda v: str(v + rng.randrange(1, 4)))
    ran = check([*sheet[:-1], revised_sheet(3, first_path(3))[-1]])
    assert (ran.json["score"], ran.findings["optimum"]["verdict"]) == (1, "correct")


def test_iterations_left_out_cost_their_share(check):
    path = first_path(3)
    last_only, cut_short = (check(revised_sheet(3, own)) for own in (path[-1:], path[:2]))
    assert [f["points"] for item, f in last_only.findings.items() if item.startswith("iteration")] == [0]
    assert cut_short.faults["iterations / rest"]["max_points"] == pytest.approx(7 - 14 / len(path), abs=1e-3)


def test_either_optimal_vertex_is_right(check):
    path = first_path(13)
    tableau, basis, _ = path[-1]
    (column,) = (j for j in range(13) if j not in basis and not tableau[-1, j])
    row = min(
        (i for i in range(5) if tableau[i, column] > 0), key=lambda i: tableau[i, -1] / tableau[i, column]
    )
    other = revised_sheet(13, next(after(tableau, basis, (row, column))))[-1]
    assert other != revised_sheet(13, path)[-1]
    assert check([*revised_sheet(13, path)[:-1], other]).json["score"] == 9


@pytest.mark.parametrize(("text", "verdict"), [("１", "correct"), ("1-", "review"), ("one", "review")])
def test_an_odd_cell_does_not_shift_its_row(cli, check, tmp_path, text, verdict):
    cli("solve", "bialystok/4.4", "--variant", 2, "-o", tmp_path / "model.csv")
    sheet = (tmp_path / "model.csv").read_text(encoding="utf-8")
    assert check(sheet.replace(",8,1,0,", f",8,{text},0,", 1)).findings["first tableau"]["verdict"] == verdict
