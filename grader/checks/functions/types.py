"""The types of function that an assignment can ask for."""

from pkgutil import resolve_name

from grader.checks.functions.contract import Contract

# Named, not imported, so that one type does not load the methods of the others.
_CLASSES = {
    "scalar:Expanding": "expansion box-davies-swann",
    "scalar:Iterating": "golden-section quadratic-interpolation cubic-interpolation secant newton-1d",
    "lines:Goldstein": "goldstein",
    "lines:GridSearch": "grid-search",
    "descents:Descending": "steepest-descent conjugate-gradient fletcher-reeves polak-ribiere newton",
    "records:Recorded": "gradient-descent grid-descent ridge-newton",
    "records:Annealing": "simulated-annealing",
    "direct:PatternSearch": "hooke-jeeves",
    "direct:RotatingSearch": "rosenbrock",
    "direct:LineMinimising": "gauss-seidel davies-swann-campey powell-1 powell-2 zangwill",
    "direct:SimplexSearch": "nelder-mead",
    "penalties:PenalisedValue": "penalised-function penalised-gradient penalised-hessian",
    "penalty_runs:Shifted": "shifted-penalty",
    "penalty_runs:Interior": "interior-penalty",
    "formulas:Difference": "forward-difference backward-difference central-difference second-difference "
    "complex-step numerical-gradient numerical-hessian",
    "formulas:Taylor": "taylor-1 taylor-2",
    "formulas:DualNumbers": "dual-numbers",
    "formulas:Listed": "values",
    "tableaux:Ratios": "ratios",
    "tableaux:Pivot": "pivot",
    "tableaux:Swap": "column-swap",
    "tableaux:FirstTableau": "first-tableau",
    "tableaux:NextTableau": "next-tableau",
    "tableaux:BasicSolution": "basic-solution",
    "tableaux:Simplex": "simplex",
    "knapsack:Recursion": "knapsack-recursion",
    "knapsack:Tabulation": "knapsack-table",
    "knapsack:Selection": "knapsack-selection",
    "knapsack:NodeRecord": "knapsack-node",
    "knapsack:Bound": "knapsack-bound",
}
TYPES = {name: place for place, names in _CLASSES.items() for name in names.split()}


def contract_class(name: str) -> type[Contract]:
    found: type[Contract] = resolve_name(f"grader.checks.functions.{TYPES[name]}")
    return found
