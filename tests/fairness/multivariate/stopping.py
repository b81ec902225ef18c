"""Where a lone table ends: by a tolerance, after a set number of steps, or where the student pleases."""

from dataclasses import dataclass
from itertools import pairwise

from numpy.linalg import norm

from tests.fairness.multivariate.iterates import DESCENTS, MOST_STEPS, PENALTIES
from tests.fairness.multivariate.runs import POWELLS, NoRoom

TOLERANCES = (0.1, 0.05, 0.01, 0.005, 1e-3, 1e-4, 1e-5, 1e-6)
STOP_FAULTS = {
    "wrong-stop-test": ("square of the estimate tested",),
    "stop-on-one-coordinate": ("least component tested",),
    "exact-zero-test": ("waits for the equation to hold exactly",),
    "wrong-number-of-steps": ("a step too many", "a step too few"),
}


@dataclass(frozen=True)
class Stop:
    steps: int
    test: str = ""
    tolerance: float = 0
    is_counted: bool = False

    @property
    def options(self):
        if self.test:
            return ("--tolerance", f"{self.tolerance:g}")
        return ("--iterations", str(self.steps)) if self.is_counted else ()


def estimates(before, step):
    """Every usual error estimate."""
    move, change = step.x - before.x, abs(step.f - before.f)
    found = {"move": norm(move), "largest move": abs(move).max(), "change of f": change}
    found["relative move"] = norm(move) / max(norm(step.x), norm(before.x), 1e-12)
    found["relative change"] = change / max(abs(step.f), abs(before.f), 1e-12)
    if step.gradient is not None:
        found |= {"gradient": norm(step.gradient), "largest slope": abs(step.gradient).max()}
    elif step.length is not None:
        found["size"] = step.length
    return found


def first_within(steps, test, tolerance, form=""):
    for k, (before, step) in enumerate(pairwise(steps), 1):
        error = estimates(before, step)[test]
        if form == "square of the estimate tested":
            error = error**2
        elif form == "least component tested":
            error = abs(step.gradient if test == "gradient" else step.x - before.x).min()
        if error <= tolerance:
            return k
    return None


def drawn_stop(rng, method, steps, ids):
    fewest = (
        3 if method == "zangwill" else 4 if method in POWELLS else 5
    )  # conjugate directions are soon done
    if len(steps) <= fewest:
        raise NoRoom
    count, chance = rng.randint(fewest, len(steps) - 1), rng.random()
    if "wrong-number-of-steps" in ids or (chance < 0.2 and not ids & STOP_FAULTS.keys()):
        # What one iteration of a direct search is differs from book to book.
        return Stop(count, is_counted=method in (*DESCENTS, *PENALTIES, "gauss-seidel"))
    if not ids & STOP_FAULTS.keys() and (chance < 0.6 or "difference-not-divided" in ids):
        return Stop(count)
    test = "size" if steps[1].length is not None else "move"
    if method in DESCENTS:
        others = () if ids & STOP_FAULTS.keys() else ("largest slope", "largest move", "change of f")
        test = rng.choice(("gradient",) * 4 + ("move", *others))
    for tolerance in rng.sample(TOLERANCES, len(TOLERANCES)):
        if (count := first_within(steps, test, tolerance) or 0) >= fewest:
            return Stop(count, test, tolerance)
    raise NoRoom


def ended(steps, stop, fault):
    """The steps that are handed in."""
    count = stop.steps
    if fault.id == "wrong-number-of-steps":
        count += 1 if fault.form == "a step too many" else -1
    elif fault.id == "exact-zero-test":
        count = next((limit for limit in (15, 20, MOST_STEPS) if limit > count + 5), MOST_STEPS + 1)
    elif stop.test:
        count = first_within(steps, stop.test, stop.tolerance, fault.form) or MOST_STEPS
    if fault.id in STOP_FAULTS and count >= len(steps):
        raise NoRoom
    if fault.id in ("wrong-stop-test", "stop-on-one-coordinate"):
        # No task names the test, so an early end is a fault only if none of the usual ones is met there.
        least = min(estimates(steps[count - 1], steps[count]).values())
        if least <= 1.2 * stop.tolerance:
            raise NoRoom
    return steps[: count + 1]
