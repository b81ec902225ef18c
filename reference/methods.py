"""Every method by its id."""

from functools import cache
from pkgutil import resolve_name

from reference.conventions import with_convention
from reference.errors import ProblemError
from reference.settings import typed
from reference.trace import Method

# Each family is a package. Its classes are named, not imported, so that a run loads only what it needs.
FAMILIES = {
    "univariate": {
        "expansion": "expansion:Expansion",
        "box-davies-swann": "expansion:BoxDaviesSwann",
        "golden-section": "golden:GoldenSection",
        "fibonacci": "fibonacci:Fibonacci",
        "dichotomy": "dichotomy:Dichotomy",
        "passive-search": "scans:PassiveSearch",
        "scan": "scans:Scan",
        "scan-refine": "scans:ScanRefine",
        "scan-explore": "scans:ScanExplore",
        "quadratic-interpolation": "quadratic:QuadraticInterpolation",
        "cubic-interpolation": "cubic:CubicInterpolation",
        "secant": "secant:Secant",
        "newton-1d": "newton:Newton",
        "brent": "brent:Brent",
    },
    "direct": {
        "hooke-jeeves": "hooke_jeeves:HookeJeeves",
        "rosenbrock": "rosenbrock:Rosenbrock",
        "gauss-seidel": "sweeps:GaussSeidel",
        "davies-swann-campey": "sweeps:DaviesSwannCampey",
        "powell-1": "powell:PowellFirst",
        "powell-2": "powell:PowellSecond",
        "zangwill": "powell:Zangwill",
        "nelder-mead": "nelder_mead:NelderMead",
    },
    "descent": {
        "gradient-descent": "gradient:GradientDescent",
        "step-splitting": "gradient:StepSplitting",
        "steepest-descent": "gradient:SteepestDescent",
        "conjugate-gradient": "conjugate:ConjugateGradient",
        "fletcher-reeves": "conjugate:FletcherReeves",
        "polak-ribiere": "conjugate:PolakRibiere",
        "newton": "newton:Newton",
        "levenberg-marquardt": "newton:LevenbergMarquardt",
        "dfp": "quasi_newton:Dfp",
        "bfgs": "quasi_newton:Bfgs",
        "trust-region": "trust_region:TrustRegion",
    },
    "constrained": {
        "exterior-penalty": "penalties:ExteriorPenalty",
        "log-barrier": "penalties:LogBarrier",
        "inverse-barrier": "penalties:InverseBarrier",
        "shifted-penalty": "penalties:ShiftedPenalty",
        "approximating-programming": "approximating:ApproximatingProgramming",
        "sqp": "sqp:Sqp",
        "interior-point": "interior_point:InteriorPoint",
        "active-set": "active_set:ActiveSet",
        "wolfe-qp": "wolfe:Wolfe",
        "complex": "box_complex:Complex",
        "variable-transformation": "transformation:VariableTransformation",
        "feasible-directions": "feasible_directions:FeasibleDirections",
    },
    "linear": {
        "simplex": "simplex:Simplex",
        "revised-simplex": "revised:RevisedSimplex",
        "dual-simplex": "dual_simplex:DualSimplex",
        "standard-form": "standard_form:ToStandardForm",
        "dual-problem": "duality:DualProblem",
        "optimal-vertices": "vertices:OptimalVertices",
        "graphical": "vertices:Graphical",
    },
    "integer": {
        "branch-and-bound": "branching:BranchAndBound",
        "gomory": "gomory:Gomory",
        "knapsack-greedy": "knapsack:Greedy",
        "knapsack-dp": "knapsack:DynamicProgramming",
        "knapsack-branch-and-bound": "knapsack:KnapsackBranching",
    },
    "analytic": {
        "stationary-points": "extrema:StationaryPoints",
        "global-extrema": "extrema:GlobalExtrema",
        "definiteness": "matrices:Definiteness",
        "lagrange": "multipliers:Lagrange",
        "kkt": "multipliers:Kkt",
        "penalty-limit": "penalty_limit:PenaltyLimit",
        "matrix-inverse": "matrices:MatrixInverse",
    },
    "derivatives": {
        "forward-difference": "estimates:ForwardDifference",
        "backward-difference": "estimates:BackwardDifference",
        "central-difference": "estimates:CentralDifference",
        "complex-step": "estimates:ComplexStep",
        "numerical-gradient": "estimates:NumericalGradient",
        "numerical-hessian": "estimates:NumericalHessian",
        "taylor": "taylor:Taylor",
        "dual-numbers": "dual_numbers:DualNumbers",
    },
    "stochastic": {
        "simulated-annealing": "annealing:SimulatedAnnealing",
        "genetic": "populations:Genetic",
        "evolution-strategy": "populations:EvolutionStrategy",
        "particle-swarm": "populations:ParticleSwarm",
    },
}
FAMILY_OF = {name: family for family, members in FAMILIES.items() for name in members}
UNIVARIATE = tuple(FAMILIES["univariate"])

# Other names for a method, with the convention that the name implies.
_ALIASES = {
    "davidon": ("cubic-interpolation", None),
    "fminbnd": ("brent", None),
    "fminsearch": ("nelder-mead", "fminsearch"),
    "fminunc": ("bfgs", "fminunc"),
}


def method_id(name: str) -> str:
    return _resolved(name)[0]


def _resolved(name: str) -> tuple[str, str | None]:
    plain = name.lower().replace("_", "-")
    if plain not in FAMILY_OF and plain not in _ALIASES:
        raise ProblemError(
            "there is no method “{name}”; choose one of: {known}", name=name, known=", ".join(FAMILY_OF)
        )
    return _ALIASES.get(plain, (plain, None))


@cache
def kind_of(name: str) -> type[Method]:
    family = FAMILY_OF[name]
    kind: type[Method] = resolve_name(f"reference.{family}.{FAMILIES[family][name]}")
    return kind


def settings_for(name: str, given: dict[str, object]) -> dict[str, object]:
    """The keyword arguments that the settings stand for, with a `convention` spelt out."""
    key, implied = _resolved(name)
    return typed(kind_of(key), with_convention(key, {"convention": implied} | given))


def method(name: str, /, **settings: object) -> Method:
    """The method with this id, such as `method("golden-section", ratio=0.618)`."""
    return kind_of(method_id(name))(**settings_for(name, settings))
