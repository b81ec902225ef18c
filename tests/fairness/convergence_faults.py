"""The faults of task 1.3. `where` names the parts of the report that a fault may be planted in."""

from tests.fairness.convergence_columns import CARRIED, WRONG_ESTIMATES
from tests.fairness.one_variable.curves import BEND_FAULTS, SLOPE_FAULTS
from tests.fairness.one_variable.expansions import BRACKET_FAULTS
from tests.fairness.one_variable.planting import Fault, faults_of
from tests.fairness.one_variable.slopes import SLIP

GRADIENT = ("secant", "newton", "davidon")
COLUMNS = (*GRADIENT, "fminbnd")


def keeps_a_bracket(student):
    return student.secant == "sign-change"


def tests_the_slope(student):
    return student.estimate == "slope"


# A fault of a program shows at every extremum.
IN_A_PROGRAM = [
    Fault("another-method", "Newton's run under this name", ("secant", "davidon")),
    Fault("another-method", "the secant's run under this name", ("newton", "davidon")),
    Fault("another-method", "Davidon's run under this name", ("secant", "newton")),
    Fault("another-method", "halving under this name", ("secant", "davidon")),
    Fault("another-method", "golden section under this name", ("fminbnd",)),
    Fault("optimum-in-every-row", "the last x in every row", COLUMNS),
    Fault("optimum-in-every-row", "the last row in every row", COLUMNS),
    Fault("optimum-in-every-row", "TolX left at its default", ("fminbnd",), lambda s: not s.reads_trials),
    *faults_of({"rounded-too-early": CARRIED}, GRADIENT),
    *faults_of({"wrong-stop-test": WRONG_ESTIMATES}, GRADIENT, tests_the_slope),
    Fault("wrong-number-of-steps", "two more steps after the test is met", GRADIENT),
    Fault("wrong-counter", "the counter raised twice", GRADIENT),
    Fault("wrong-counter", "the counter never raised", GRADIENT),
    Fault("wrong-counter", "the counter not reset between the runs", GRADIENT),
    Fault("columns-swapped", "x and f(x) swapped", COLUMNS),
    Fault("wrong-variable-logged", "x under f(x)", COLUMNS),
    Fault("wrong-variable-logged", "f′ under f(x)", GRADIENT),
    Fault("wrong-variable-logged", "f(x) of the row above", COLUMNS),
    Fault("wrong-result", "the middle of the last interval returned", ("secant", "davidon"), keeps_a_bracket),
    *faults_of(SLOPE_FAULTS, ("gradient", "gradient", *GRADIENT)),
    *faults_of(BEND_FAULTS, ("newton",)),
    Fault("stale-slope", "neither slope refreshed", ("secant",), keeps_a_bracket),
    Fault("wrong-end-replaced", "the wrong end replaced", ("secant", "davidon"), keeps_a_bracket),
    Fault("cubic-root-sign", "minus before the root", ("davidon",)),
    Fault("newton-on-f", "tangents of f", ("newton",), lambda s: not s.is_frozen),
    Fault("secant-on-f", "chords of f", ("secant",)),
    Fault("step-uphill", "the step added", ("newton",)),
    Fault("hessian-not-inverted", "f′ multiplied by f″", ("newton",)),
    Fault(None, "a stray 2 in Newton's formula", ("newton",)),
    Fault(None, "a stray 2 in the chord's formula", ("secant",)),
    Fault(None, "invented rows", COLUMNS),
    Fault(None, "the method left out", COLUMNS),
    *faults_of(BRACKET_FAULTS, ("intervals",)),
    Fault(None, "a coefficient of f miscopied", ("all",)),
    Fault("another-variant", "another variant solved", ("all",)),
]
AT_THE_MAXIMUM = [
    Fault("partly-flipped", "fminbnd given f instead of −f", ("fminbnd",)),
    Fault("partly-flipped", "f negated but not f′", ("davidon",)),
    Fault("partly-flipped", "f′ negated but not f″", ("newton",)),
    Fault("partly-flipped", "the choice of the end not flipped", ("secant", "davidon"), keeps_a_bracket),
]
# The table of the maximum may show −f.
AT_A_MINIMUM = [Fault("sign-flipped", "−f at a minimum", COLUMNS)]
AT_ONE_EXTREMUM = [
    *faults_of({"slip-in-one-cell": ("a count mistyped", "an x mistyped", "an f(x) mistyped")}, COLUMNS),
    Fault("sign-flipped", "x negated", COLUMNS),
    Fault("interval-too-narrow", "too short a first step", ("intervals",)),
    Fault("intervals-overlap", "an interval reaching into the next", ("intervals",)),
    Fault("extremum-left-out", "the extremum left out", ("block",)),
    Fault("wrong-kind", "the other kind named", ("kind",)),
    Fault(None, "an interval read off the plot", ("intervals",)),
    Fault(None, SLIP, GRADIENT),
    Fault(None, "dashes where the run does arrive", ("secant", "newton", "fminbnd")),
    Fault(None, "Newton started elsewhere than declared", ("newton",), lambda s: s.declares_start),
]
FAULTS = IN_A_PROGRAM + AT_THE_MAXIMUM + AT_A_MINIMUM + AT_ONE_EXTREMUM


def draw_extrema(rng, fault):
    """The extrema, from the left, that the fault touches."""
    if fault in IN_A_PROGRAM:
        return (0, 1, 2)
    return (1,) if fault in AT_THE_MAXIMUM else (rng.choice((0, 2) if fault in AT_A_MINIMUM else (0, 1, 2)),)
