"""The taught optimisation methods, as a numerical library.

Only the names below are public; the modules behind them may change between releases.
"""

from reference.errors import ProblemError
from reference.formula import Formula
from reference.methods import method
from reference.problem import Problem
from reference.result import Run
from reference.solving import run
from reference.trace import Stop

__all__ = ["Formula", "Problem", "ProblemError", "Run", "Stop", "method", "run"]
