"""Line searches."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract, Formulaic
from grader.checks.functions.returned import FINISHED, Departure, Returned, agree, instead
from grader.language import joined, tr
from reference.errors import ProblemError
from reference.lines.line import Line
from reference.lines.simple import Grid

MOST_STEPS = 30


def line_of(case: Case) -> Line:
    return Line(case.objective, case.x0, np.array(case.direction))


class Goldstein(Contract):
    """Newton's steps along a line, until one passes the two-sided test."""

    NEEDS = ("f", "start", "direction", "t0", "m")
    MAY_USE_LIBRARY = True

    def _passes(self, case: Case, line: Line, t: float) -> bool:
        promised = t * line.slope(0.0)
        return 0 < abs(t) < np.inf and case.m[1] * promised <= line(t) - line(0.0) <= case.m[0] * promised

    def steps(self, case: Case, line: Line) -> Iterator[float]:
        t = case.t0
        for _ in range(MOST_STEPS):
            yield t
            t -= line.slope(t) / line.curvature(t)
            if self._passes(case, line, t):
                yield t
                return
        raise ProblemError("the method breaks down or does not end on this problem; choose another")

    def model(self, case: Case) -> Returned:
        line = line_of(case)
        steps = list(self.steps(case, line))
        return Returned({"result": steps[-1]}, [(2, *line.point(t)) for t in steps])

    def check(self, case: Case, got: Returned, way: Any) -> None:
        line = line_of(case)
        steps, t = list(self.steps(case, line)), float(got.numbers("result", 1)[0])
        is_passed = self._passes(case, line, t)
        if is_passed and any(agree(t, own) for own in steps):
            return
        lacking = next((k for k, own in enumerate(steps) if not got.visited(line.point(own))), None)
        # A safeguard may leave Newton's path, but only once it has taken the curvature into account.
        is_safeguarded = is_passed and any(point[0] == 2 for point in got.path)
        if lacking is not None and not any(agree(t, own) for own in steps):
            departure = got.off_path(max(lacking, 1), line.point(steps[lacking]))
            if is_safeguarded:
                doubt = tr("Its step passes the test, so this may be a safeguard; a person has to look.")
                raise Departure(joined(departure.message, doubt), departure.expected, lacking, is_doubt=True)
            raise departure
        if not is_passed:
            message = tr("The returned step does not pass the two-sided Goldstein test.")
            raise Departure(message, instead(steps[-1], t), FINISHED)


class GridSearch(Formulaic):
    NEEDS = ("f", "start", "end", "grid")

    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        line = Line(case.objective, case.x0, np.array(case.end) - case.x0)
        return {"result": line.point(self.swapped(Grid(1.0, case.grid))(line))}
