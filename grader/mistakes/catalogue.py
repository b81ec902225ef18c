"""Each mistake's stable id, and what to call it."""

from enum import StrEnum

from grader.language import Text, tr


class Mistake(StrEnum):
    ANOTHER_METHOD = "another-method"
    ANOTHER_VARIANT = "another-variant"
    COMPARISON_REVERSED = "comparison-reversed"
    COVARIANCE_COUNTED_ONCE = "covariance-counted-once"
    DIVIDED_BY_T_MINUS_1 = "divided-by-t-minus-1"
    EXTREMUM_LEFT_OUT = "extremum-left-out"
    FULL_COVARIANCE = "full-covariance"
    GLOBAL_MINIMUM_INSTEAD = "global-minimum-instead"
    INTERVAL_TOO_NARROW = "interval-too-narrow"
    INTERVALS_OVERLAP = "intervals-overlap"
    NEWTON_ON_F = "newton-on-f"
    OPTIMUM_IN_EVERY_ROW = "optimum-in-every-row"
    SECANT_ON_F = "secant-on-f"
    SLIP_IN_ONE_CELL = "slip-in-one-cell"
    WRONG_BRANCHING = "wrong-branching"
    WRONG_ENTERING_COLUMN = "wrong-entering-column"
    WRONG_KIND = "wrong-kind"
    WRONG_LEAVING_COLUMN = "wrong-leaving-column"
    WRONG_SOURCE_ROW = "wrong-source-row"

    @property
    def label(self) -> Text:
        return {
            Mistake.ANOTHER_METHOD: tr("Another method than the one named"),
            Mistake.ANOTHER_VARIANT: tr("Another variant's numbers"),
            Mistake.COMPARISON_REVERSED: tr("The comparison reversed"),
            Mistake.COVARIANCE_COUNTED_ONCE: tr("A covariance counted once instead of twice"),
            Mistake.DIVIDED_BY_T_MINUS_1: tr("Divided by T − 1 instead of T"),
            Mistake.FULL_COVARIANCE: tr("The covariances of unrelated securities counted"),
            Mistake.EXTREMUM_LEFT_OUT: tr("An extremum left out"),
            Mistake.GLOBAL_MINIMUM_INSTEAD: tr("The global minimum instead of fminbnd's result"),
            Mistake.INTERVAL_TOO_NARROW: tr("An interval too narrow"),
            Mistake.INTERVALS_OVERLAP: tr("Overlapping intervals"),
            Mistake.NEWTON_ON_F: tr("Newton's method applied to f instead of f′"),
            Mistake.OPTIMUM_IN_EVERY_ROW: tr("The final optimum copied into every row"),
            Mistake.SECANT_ON_F: tr("The secant method applied to f instead of f′"),
            Mistake.SLIP_IN_ONE_CELL: tr("A slip in one cell"),
            Mistake.WRONG_KIND: tr("A minimum and a maximum confused"),
            Mistake.WRONG_BRANCHING: tr("A split against the branching rule"),
            Mistake.WRONG_ENTERING_COLUMN: tr("A wrong entering column"),
            Mistake.WRONG_LEAVING_COLUMN: tr("A wrong leaving column"),
            Mistake.WRONG_SOURCE_ROW: tr("A cut from the wrong row"),
        }[self]
