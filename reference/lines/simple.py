"""Step lengths that need no bracket."""

from dataclasses import dataclass

from reference.lines.line import Line

MOST_CUTS = 2_000


@dataclass(frozen=True)
class Fixed:
    length: float

    def __call__(self, line: Line) -> float:
        return self.length


@dataclass(frozen=True)
class Quadratic:
    """The minimum of φ's Taylor parabola, which is exact on a quadratic."""

    def __call__(self, line: Line) -> float:
        return -line.slope(0.0) / line.curvature(0.0)


@dataclass(frozen=True)
class Backtracking:
    """Shrink the step until f falls by `share` of what the slope promises (Armijo; the textbook form)."""

    length: float
    shrink: float
    share: float

    def __call__(self, line: Line) -> float:
        t, slope = self.length, line.slope(0.0)
        for _ in range(MOST_CUTS):
            if line.change(t) <= self.share * t * slope:
                return t
            t *= self.shrink
        return 0.0


@dataclass(frozen=True)
class Grid:
    """Walk a grid of `points` up to `length`, as long as each point is strictly better (Kaszyński)."""

    length: float
    points: int

    def __call__(self, line: Line) -> float:
        best = 0.0
        for i in range(1, self.points + 1):
            t = self.length * i / self.points
            if not line(t) < line(best):
                break
            best = t
        return best
