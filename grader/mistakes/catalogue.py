"""Each mistake's stable id. Its words are in `templates/mistakes.toml`."""

import tomllib
from enum import StrEnum
from functools import cache

from grader.language import Text
from grader.resources import TEMPLATES


class Mistake(StrEnum):
    ACCEPTANCE_REVERSED = "acceptance-reversed"
    ANOTHER_METHOD = "another-method"
    ANOTHER_VARIANT = "another-variant"
    BACKWARD_PROBE_DOUBLED = "backward-probe-doubled"
    BAD_POINT_KEPT = "bad-point-kept"
    BARRIER_SIGN = "barrier-sign"
    BRACKET_CUT_SHORT = "bracket-cut-short"
    BRANCHED_ON_WHOLE_NUMBER = "branched-on-whole-number"
    COLUMNS_SWAPPED = "columns-swapped"
    COMPARISON_REVERSED = "comparison-reversed"
    COVARIANCE_COUNTED_ONCE = "covariance-counted-once"
    CUBIC_ROOT_SIGN = "cubic-root-sign"
    CUT_SLACK_MISLABELLED = "cut-slack-mislabelled"
    DEGREES_FOR_RADIANS = "degrees-for-radians"
    DERIVATIVE_FACTOR = "derivative-factor"
    DERIVATIVE_TERM_LOST = "derivative-term-lost"
    DIFFERENCE_NOT_DIVIDED = "difference-not-divided"
    DIRECTION_FROM_ONE_COORDINATE = "direction-from-one-coordinate"
    DIRECTIONS_NOT_ORTHONORMAL = "directions-not-orthonormal"
    DIVIDED_BY_T_MINUS_1 = "divided-by-t-minus-1"
    DROPPED_BY_POSITION = "dropped-by-position"
    DUAL_PIVOT_SIGN = "dual-pivot-sign"
    ENTERING_BY_SIZE = "entering-by-size"
    EXACT_ZERO_TEST = "exact-zero-test"
    EXPANSION_FROM_VALUE = "expansion-from-value"
    EXTREMUM_LEFT_OUT = "extremum-left-out"
    FIBONACCI_FORMULA = "fibonacci-formula"
    FIBONACCI_INDEX = "fibonacci-index"
    FIBONACCI_WRONG_N = "fibonacci-wrong-n"
    FRACTION_BY_TRUNCATION = "fraction-by-truncation"
    FULL_COVARIANCE = "full-covariance"
    GAP_TOO_WIDE = "gap-too-wide"
    GLOBAL_MINIMUM_INSTEAD = "global-minimum-instead"
    GREEDY_STOPS_EARLY = "greedy-stops-early"
    GRID_MISPLACED = "grid-misplaced"
    HALF_BRACKET = "half-bracket"
    HESSIAN_NOT_INVERTED = "hessian-not-inverted"
    INACTIVE_PENALISED = "inactive-penalised"
    INEQUALITY_REVERSED = "inequality-reversed"
    INTERVAL_TOO_NARROW = "interval-too-narrow"
    INTERVALS_OVERLAP = "intervals-overlap"
    ITEM_REUSED = "item-reused"
    KEPT_VALUE_MISCOPIED = "kept-value-miscopied"
    MATRIX_UNUSED = "matrix-unused"
    MIDDLE_OVERWRITTEN = "middle-overwritten"
    NEGATIVE_RATIO = "negative-ratio"
    NEVER_ROTATES = "never-rotates"
    NEWTON_ON_F = "newton-on-f"
    NO_EXPLORATION_AFTER_JUMP = "no-exploration-after-jump"
    NO_FIRST_PHASE = "no-first-phase"
    NO_PRUNING = "no-pruning"
    NORMALISATION = "normalisation"
    OPTIMUM_IN_EVERY_ROW = "optimum-in-every-row"
    PARTLY_FLIPPED = "partly-flipped"
    PENALTY_SOFTENS = "penalty-softens"
    PIVOT_ROW_UNSCALED = "pivot-row-unscaled"
    PROBE_FROM_WRONG_ENDS = "probe-from-wrong-ends"
    PROBE_NOT_UNDONE = "probe-not-undone"
    RATIO_NOT_SQUARED = "ratio-not-squared"
    RATIO_SIGN = "ratio-sign"
    RELAXATION_ROUNDED = "relaxation-rounded"
    ROUNDED_TOO_EARLY = "rounded-too-early"
    SECANT_ON_F = "secant-on-f"
    SHIFT_NOT_UPDATED = "shift-not-updated"
    SIGN_FLIPPED = "sign-flipped"
    SLIP_IN_ONE_CELL = "slip-in-one-cell"
    STALE_COMPARISON = "stale-comparison"
    STALE_SLOPE = "stale-slope"
    STEP_CONFINED = "step-confined"
    STEP_UPHILL = "step-uphill"
    STOP_ON_ONE_COORDINATE = "stop-on-one-coordinate"
    TAYLOR_FACTORIAL = "taylor-factorial"
    TIE_NOT_HANDLED = "tie-not-handled"
    UNDEFINED_NAME = "undefined-name"
    WRONG_BRANCHING = "wrong-branching"
    WRONG_CENTROID = "wrong-centroid"
    WRONG_COUNTER = "wrong-counter"
    WRONG_DERIVATIVE = "wrong-derivative"
    WRONG_END_FIXED = "wrong-end-fixed"
    WRONG_END_REPLACED = "wrong-end-replaced"
    WRONG_ENTERING_COLUMN = "wrong-entering-column"
    WRONG_KIND = "wrong-kind"
    WRONG_LEAVING_COLUMN = "wrong-leaving-column"
    WRONG_NUMBER_OF_STEPS = "wrong-number-of-steps"
    WRONG_RESULT = "wrong-result"
    WRONG_SOURCE_ROW = "wrong-source-row"
    WRONG_STOP_TEST = "wrong-stop-test"
    WRONG_UPDATE = "wrong-update"
    WRONG_VARIABLE_LOGGED = "wrong-variable-logged"
    ZERO_OVER_NEGATIVE = "zero-over-negative"
    ZERO_RATIO_SKIPPED = "zero-ratio-skipped"

    @property
    def label(self) -> Text:
        return Text(entries()[self]["name"])

    @property
    def explanation(self) -> Text:
        return Text(entries()[self]["explanation"])

    @property
    def hint(self) -> Text:
        return Text(entries()[self]["hint"])

    @property
    def broader(self) -> frozenset["Mistake"]:
        """The mistakes of which this one is a case."""
        if parent := entries()[self].get("within"):
            return Mistake(parent).broader | {Mistake(parent)}
        return frozenset()


@cache
def entries() -> dict[str, dict[str, str]]:
    return tomllib.loads((TEMPLATES / "mistakes.toml").read_text(encoding="utf-8"))
