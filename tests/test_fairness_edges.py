"""Generated submissions that lie at the edge of what a check allows, by their seed and number."""

import pytest

from benchmarks.fairness.cases import Case, mark
from benchmarks.fairness.figures import counts

ONE, SEVERAL = "table-one-variable", "table-several-variables"

PASSING = {
    "Davidon's x under another way of counting": ("final-2", "convergence", 46),
    "a count that hangs on the step of a difference": ("h11", "convergence", 401),
    "a frozen f″ that fails only with differences": ("h13", "convergence", 330),
    "a step of Davidon's lost in rounding": ("h22", "convergence", 263),
    "an inverse that spoils the second row": ("h25", "convergence", 113),
    "forward differences that never meet the last ε": ("h31", "convergence", 117),
    "Polak–Ribière where DFP takes its steps": ("t5", "descent", 86),
    "a late start on the rerun's zigzag": ("h12", "descent", 15),
    "a search that ends next to the rerun's point": ("h13", "descent", 15),
    "a sweep that ends on a round point": ("h13", "direct-search", 31),
    "a shift that the update takes to 0": ("h17", "penalties", 26),
    "an optimum in the twin of the basic column": ("h28", "table-linear", 295),
    "a step of Davidon's that stalls far out": ("h47", "convergence", 341),
    "a first step into another valley": ("h47", "descent", 69),
    "a variation that shares the first row's run": ("h46", "direct-search", 68),
    "a stiff penalty at a cusp": ("h43", "penalties", 27),
    "sweeps in a minimum too flat to search": ("h48", SEVERAL, 33),
    "a column at the edge of its rounding": ("final-2", ONE, 480),
    "a bracket in the last row alone": ("h1", ONE, 161),
    "a walk that goes on past a tie": ("h1", ONE, 262),
    "an optimum in the first step, with no move to test": ("h7", ONE, 347),
    "named values with decimal commas": ("h10", ONE, 122),
    "the better probe as the best point": ("h16", ONE, 368),
    "an end that stays at 0": ("h18", ONE, 30),
    "a cubic fitted to a cubic": ("h31", ONE, 311),
    "a tie whose cut is not shown": ("h37", ONE, 488),
    "damping that leaves the matrix indefinite": ("t5", SEVERAL, 142),
    "the move of a rough line search": ("h3", SEVERAL, 15),
    "a line search that fails, and so ends the run": ("h3", SEVERAL, 187),
    "a trial that ties by hand": ("h6", SEVERAL, 25),
    "a factor that only the second stage shows": ("h9", SEVERAL, 183),
    "a step that starts afresh, not normalised": ("h10", SEVERAL, 96),
    "moves over rows that are left out": ("h12", SEVERAL, 108),
    "shifts carried over, with ρ set": ("h18", SEVERAL, 109),
    "a shrink after a failed jump": ("h24", SEVERAL, 173),
    "unit steps along a gradient below the digits": ("h33", SEVERAL, 35),
    "steps that keep their signs after a rotation": ("h34", SEVERAL, 99),
    "a change of f between rounded cells": ("h36", SEVERAL, 25),
}
DOUBTED = {
    "a symmetric simplex": ("h31", "descent", 78),
    "late rows that print alike": ("h34", "descent", 60),
    "a fall of f lost in rounding": ("h36", "descent", 3),
    "a point that a shift holds off its wall": ("h47", "penalties", 74),
    "roundings that offset each other": ("h1", SEVERAL, 89),
    "DFP in another valley": ("h1", SEVERAL, 151),
    "a rotation with an idle direction": ("h12", SEVERAL, 167),
    "an update from a move below the digits": ("h16", SEVERAL, 97),
    "a simplex that keeps its best vertex": ("h35", SEVERAL, 144),
}
CAUGHT = {
    "no split called avoidable": ("final-2", "branching", 185),
    "a step too many at a round optimum": ("final-1", "descent", 70),
    "invented rows beside MATLAB's": ("final-2", "descent", 61),
    "a constraint left out": ("final-2", "penalties", 19),
    "a run held at a wall from inside": ("final-2", "penalties", 23),
    "the first shift in every stage": ("final-2", "penalties", 75),
    "SQP leaving a linear constraint": ("final-2", "penalties", 89),
    "fK under f at a round optimum": ("t1", "penalties", 65),
    "a penalty that softens at rest": ("t1", "penalties", 87),
    "a result that shows the early stop": ("final-2", ONE, 2),
    "slopes at points of two decimals": ("final-2", ONE, 25),
    "f* taken at an end": ("t5", ONE, 187),
    "a faulty run that gives the first rows": ("final-2", SEVERAL, 164),
    "stages after every test is met": ("final-2", SEVERAL, 175),
    "sweeps from rounded points": ("final-2", SEVERAL, 199),
}


def shortfalls(seed, kind, number, *, is_faulty=False):
    found = counts(mark(Case(seed, kind, is_faulty, number)))
    return {name for name in ("lost", "missed", "unnamed", "misnamed", "review") if found[name]}


@pytest.mark.parametrize("name", PASSING)
def test_correct_work_passes(name):
    assert shortfalls(*PASSING[name]) == set()


@pytest.mark.parametrize("name", DOUBTED)
def test_correct_work_that_no_rerun_gives_loses_nothing(name):
    assert shortfalls(*DOUBTED[name]) <= {"review"}


@pytest.mark.parametrize("name", CAUGHT)
def test_faulty_work_is_caught_and_not_misnamed(name):
    assert shortfalls(*CAUGHT[name], is_faulty=True) <= {"unnamed", "review"}
