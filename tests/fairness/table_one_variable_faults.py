"""The faults of a lone table of one variable. `where` names the methods that each can occur in."""

from tests.fairness.one_variable.curves import BEND_FAULTS, SLOPE_FAULTS
from tests.fairness.one_variable.expansions import BRACKET_FAULTS
from tests.fairness.one_variable.grids import MISPLACED
from tests.fairness.one_variable.planting import Fault, faults_of
from tests.fairness.one_variable.slopes import SLIP
from tests.fairness.table_one_variable_runs import WIDE_GAPS
from tests.fairness.table_one_variable_students import (
    CUTTING,
    EXPANDING,
    GRIDS,
    INTERPOLATING,
    METHODS,
    SYMMETRIC,
)

GOLDEN, FIBONACCI, DICHOTOMY = ((method,) for method in CUTTING)
QUADRATIC, CUBIC, SECANT, NEWTON = ((method,) for method in INTERPOLATING)
SECTIONS, SLOPES = GOLDEN + FIBONACCI, CUBIC + SECANT + NEWTON
OPEN_ENDED = GOLDEN + DICHOTOMY + INTERPOLATING


def chose(name, *values):
    return lambda student: student.choices[name] in values


def shows(*columns):
    return lambda student: set(columns) <= set(student.columns)


def both(*tests):
    return lambda student: all(test(student) for test in tests)


def has_tolerance(student):
    return student.states_stop and student.tolerance


def has_count(student):
    return student.states_stop and student.iterations


def maximises(student):
    return student.sign < 0


def by_program(student):
    return not student.by_hand


def gives_result(student):
    return student.gives_result


def is_pinned(student):
    return bool(student.pinned)


def gives_interval(student):
    return "a" in student.columns or student.gives_result


def compares_probes(student):
    return student.method != "dichotomy" or student.choices["halves"] == "close"


def has_no_spare_row(student):
    """Where rows hold the state before a step, one more row is only the last state."""
    return student.timing == "after" or student.method in GRIDS


def brackets(student):
    return student.method != "secant" or student.choices["keep"] == "sign-change"


IN_THE_METHOD = [
    Fault("another-method", "golden-section run instead", FIBONACCI, has_count),
    Fault("another-method", "golden-section run instead", DICHOTOMY, compares_probes),
    Fault("another-method", "fibonacci run instead", GOLDEN),
    Fault("another-method", "dichotomy run instead", SECTIONS, chose("halves", "close", "quarters")),
    Fault("another-method", "secant run instead", CUBIC + NEWTON, lambda student: student.start is None),
    Fault("another-method", "cubic-interpolation run instead", SECANT + QUADRATIC),
    Fault("another-method", "newton-1d run instead", SECANT + CUBIC + QUADRATIC),
    Fault("another-method", "halving run instead", SECANT + CUBIC),
    Fault("another-method", "scan run instead", ("passive-search", "scan-refine", "scan-explore")),
    Fault("another-method", "passive-search run instead", ("scan",)),
    Fault("rounded-too-early", "one decimal carried on", CUTTING + INTERPOLATING, by_program),
    # Two decimals would do by hand, but not for such a tolerance.
    Fault(
        "rounded-too-early",
        "two decimals carried on",
        CUTTING + INTERPOLATING,
        lambda student: has_tolerance(student) and student.tolerance <= 1e-3,
    ),
    *faults_of(
        {"wrong-number-of-steps": ("a step too few", "two steps too few", "two steps too many")},
        OPEN_ENDED,
        has_count,
    ),
    Fault("wrong-number-of-steps", "a step too many", OPEN_ENDED, both(has_count, has_no_spare_row)),
    Fault("wrong-stop-test", "the estimate squared against ε", OPEN_ENDED, has_tolerance),
    Fault("wrong-stop-test", "the estimate against ε squared", OPEN_ENDED, has_tolerance),
    Fault(
        "wrong-stop-test",
        "f′ without its modulus against ε",
        SLOPES,
        lambda student: has_tolerance(student) and student.stop_test == "slope",
    ),
    Fault("partly-flipped", "f negated but not f′", CUBIC, maximises),
    Fault("partly-flipped", "the next stage chosen unflipped", GRIDS[2:], maximises),
    Fault("partly-flipped", "the better probe chosen unflipped", SECTIONS, both(maximises, shows("best"))),
    Fault("partly-flipped", "the left walk not flipped", EXPANDING, maximises),
    Fault(
        "degrees-for-radians",
        "degrees",
        METHODS,
        lambda student: "sin" in student.formula or "cos" in student.formula,
    ),
    *faults_of(SLOPE_FAULTS, SLOPES),
    *faults_of(BEND_FAULTS, NEWTON),
    *faults_of(BRACKET_FAULTS, EXPANDING, gives_interval),
    Fault("comparison-reversed", "the comparison reversed", CUTTING, compares_probes),
    Fault("comparison-reversed", "the comparison reversed", DICHOTOMY, chose("halves", "quarters")),
    Fault("comparison-reversed", "the comparison reversed", GRIDS, lambda s: "best" in s.columns),
    Fault("comparison-reversed", "the comparison reversed", QUADRATIC, chose("points", "bracket")),
    *faults_of(
        {
            "probe-from-wrong-ends": (
                "probes placed in the first interval",
                "the probe placed before the end moves",
                "the probe measured from the inner point",
            )
        },
        SECTIONS,
        chose("probes", "reuse", "recompute"),
    ),
    *faults_of({"ratio-sign": ("the ratio (1 − √5)/2", "the ratio (√5 + 1)/2")}, GOLDEN),
    Fault(
        "tie-not-handled",
        "no branch for a tie",
        CUTTING,
        both(compares_probes, lambda student: any(student.formula == text for text, *_ in SYMMETRIC)),
    ),
    Fault(
        "kept-value-miscopied", "the kept value not moved with its probe", SECTIONS, chose("probes", "reuse")
    ),
    *faults_of(
        {
            "fibonacci-index": (
                "the index lowered after the probe is placed",
                "the index raised in one branch",
            )
        },
        FIBONACCI,
        chose("probes", "reuse", "recompute"),
    ),
    *faults_of(
        {
            "fibonacci-formula": (
                "Binet's formula with 1 + √5/2",
                "Binet's formula with the 2 outside the power",
            )
        },
        FIBONACCI,
        chose("probes", "reuse", "recompute"),
    ),
    Fault("fibonacci-wrong-n", "the index counted three too low", FIBONACCI, has_tolerance),
    Fault(
        "fibonacci-wrong-n",
        "length/ε taken for the index",
        FIBONACCI,
        lambda s: (
            has_tolerance(s) and by_program(s) and 15 <= (s.interval[1] - s.interval[0]) / s.tolerance <= 40
        ),
    ),
    *faults_of(
        {"gap-too-wide": WIDE_GAPS},
        DICHOTOMY,
        both(has_tolerance, compares_probes, chose("cut-at", "probe")),
    ),
    *faults_of({"grid-misplaced": MISPLACED}, GRIDS),
    # Some books prescribe these two, so they are faults only where the task fixes the rule.
    *faults_of(
        {"dropped-by-position": ("the points chosen by position", "the side chosen by position, and halved")},
        QUADRATIC,
        both(is_pinned, chose("points", "bracket")),
    ),
    Fault(
        "wrong-end-fixed",
        "the other end fixed",
        SECANT,
        both(is_pinned, chose("keep", "left-end", "right-end")),
    ),
    Fault(
        "middle-overwritten",
        "the middle point overwritten first",
        QUADRATIC,
        chose("points", "keep", "bracket"),
    ),
    Fault("stale-slope", "neither slope refreshed", SECANT, brackets),
    Fault("wrong-end-replaced", "the wrong end replaced", SECANT + CUBIC, brackets),
    Fault("cubic-root-sign", "minus before the root", CUBIC),
    Fault("newton-on-f", "tangents of f", NEWTON, chose("curvature", "current")),
    Fault("secant-on-f", "chords of f", SECANT),
    Fault("step-uphill", "the step added", NEWTON),
    Fault("hessian-not-inverted", "f′ multiplied by f″", NEWTON),
    Fault(None, "a coefficient of f miscopied", METHODS),
    Fault(None, "the interval miscopied", CUTTING + QUADRATIC + CUBIC + SECANT),
    Fault(None, SLIP, CUTTING + INTERPOLATING),
    Fault(None, "the ratio 0.7", GOLDEN, chose("probes", "recompute")),
    Fault(None, "the half left out of the vertex", QUADRATIC),
    Fault(None, "a stray 2 in the chord's formula", SECANT),
]
IN_THE_WRITING = [
    Fault("slip-in-one-cell", "a cell mistyped", METHODS),
    Fault("slip-in-one-cell", "a cell's sign lost", METHODS),
    Fault("optimum-in-every-row", "the last point in every row", INTERPOLATING, shows("x")),
    Fault("optimum-in-every-row", "the last point in every row", CUTTING, shows("middle")),
    *faults_of(
        {"wrong-counter": ("the counter raised twice", "the counter never raised", "the counter not reset")},
        METHODS,
        shows("k"),
    ),
    Fault("columns-swapped", "x and f(x) swapped", METHODS, shows("x", "f")),
    Fault("columns-swapped", "f(x1) and f(x2) swapped", CUTTING, shows("f1", "f2")),
    Fault("columns-swapped", "x2 and f(x1) swapped", CUTTING, shows("x2", "f1")),
    Fault("columns-swapped", "f(x) and f′(x) swapped", SLOPES, shows("f", "slope")),
    Fault("wrong-variable-logged", "x under f(x)", METHODS, shows("x", "f")),
    Fault("wrong-variable-logged", "f(x1) under f(x2)", CUTTING, shows("f1", "f2")),
    Fault("wrong-variable-logged", "x1 under x2", CUTTING, shows("x1", "x2")),
    Fault("wrong-variable-logged", "f(x) a row behind", INTERPOLATING, shows("f")),
    # The table of a maximum may show −f.
    Fault("sign-flipped", "the values of f negated", METHODS, lambda student: student.sign > 0),
    Fault("sign-flipped", "f′ negated", SLOPES, lambda s: s.sign > 0 and "slope" in s.columns),
    Fault("wrong-result", "half the length given as x*", CUTTING, gives_result),
    Fault("wrong-result", "f given as x*", CUTTING + INTERPOLATING + GRIDS, gives_result),
    Fault("wrong-result", "the last point of the grid given as x*", GRIDS, gives_result),
    Fault("wrong-result", "f* taken at the first point", CUTTING + INTERPOLATING + GRIDS, gives_result),
    Fault(None, "the later rows invented", CUTTING + INTERPOLATING),
]
FAULTS = IN_THE_METHOD + IN_THE_WRITING
