"""Methods that take the same steps, so that no table can show one in place of the other."""

from reference.descent.conjugate import PolakRibiere
from reference.descent.quasi_newton import VariableMetric

_ACCURATE = ("exact", "brent", "newton-1d", "golden-section")


def runs_alike(kind: type[object], rival: object, variables: int) -> bool:
    """With accurate line searches, DFP and BFGS share their steps.

    In a plane so does Polak–Ribière, as only one direction there is conjugate to the last.
    """
    kin = (VariableMetric, PolakRibiere) if variables == 2 else (VariableMetric,)
    is_accurate = getattr(rival, "line_search", None) in _ACCURATE
    return is_accurate and issubclass(kind, kin) and isinstance(rival, kin)
