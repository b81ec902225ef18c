"""Bracketing a minimum by growing steps."""

LONGEST_WALK = 12
# Two walks from the start; one walk, after a probe to the right or to both sides.
ENDS = ("both-walks", "tight", "swann")


def walk(f, x0, step, factor, from_start, flaws):
    """The trial points in one direction, up to the first at which f no longer falls."""
    points, last = [], x0
    for k in range(LONGEST_WALK):
        stride = step * (k + 1 if "the step grown by addition" in flaws else factor**k)
        points.append(round((x0 if from_start else last) + stride, 10))
        if not f(points[-1]) < f(x0 if "compared with f(x0) throughout" in flaws else last):
            break
        last = points[-1]
    return points


def expand(f, x0, step, ends="both-walks", from_start=False, factor=2, flaws=()):
    """The trial points in their order, the start first, and the interval."""
    leftwards = (lambda x: -f(x)) if "the left walk not flipped" in flaws else f
    right = walk(f, x0, step, factor, from_start, flaws)
    left = walk(leftwards, x0, -step, factor, from_start, flaws)
    onward = right if len(right) > 1 else left
    if ends == "both-walks" or onward is left:
        trials = [x0, *right, *left]
    else:
        trials = [x0, right[0], left[0], *right[1:]] if ends == "swann" else [x0, *right]
    if len(onward) == 1:
        near, far = left[0], right[0]
        if "only the right half returned" in flaws:
            near = x0
        if "only the left half returned" in flaws:
            far = x0
        return trials, (near, far)
    behind = left if onward is right else right
    near, far = behind[-1] if ends == "both-walks" else [x0, *onward][-3], onward[-1]
    if "the interval ended at the best point" in flaws:
        far = onward[-2]
    if "the interval begun at the best point" in flaws:
        near = onward[-2]
    if "the last step halved untested" in flaws:
        far = round((onward[-2] + far) / 2, 10)
    return trials, (min(near, far), max(near, far))


BRACKET_FAULTS = {
    "bracket-cut-short": (
        "the interval ended at the best point",
        "the interval begun at the best point",
        "the last step halved untested",
    ),
    "stale-comparison": ("compared with f(x0) throughout",),
    "half-bracket": ("only the right half returned", "only the left half returned"),
    None: ("the step grown by addition",),
}
