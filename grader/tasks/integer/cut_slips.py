"""The cuts that known mistakes make, and the ways in which a right one is written down wrongly."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from grader.checks.polygons import Affine, Cut
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.integer import truncated_cuts
from grader.tasks.integer.cut_text import WrittenCut, is_multiple
from grader.tasks.misprints import told_flaw
from grader.tasks.steps import Flaw
from reference.linear.program import scaled

# The problem's variables, and slacks that go by number. A bare letter may serve each new slack in turn.
_TAKEN = re.compile(r"[xyzt]|[xusw]\d+")


def faulty_cuts(sources: Sequence[Cut], others: Sequence[Cut]) -> Iterator[tuple[Mistake, Affine]]:
    """`sources` are the rows that the rule allows. A true cut of another row is the plainest explanation."""
    yield from ((Mistake.WRONG_SOURCE_ROW, cut.slack) for cut in others)
    for cut in dict.fromkeys((*sources, *others)):
        yield from ((Mistake.FRACTION_BY_TRUNCATION, cut.slack_by(row)) for row in truncated_cuts(cut.source))
    for cut in sources:
        rows = {tuple(round(entry, places) for entry in cut.row) for places in (1, 2, 3)} - {cut.row}
        yield from ((Mistake.ROUNDED_TOO_EARLY, cut.slack_by(row)) for row in sorted(rows))


def miswritten(written: Affine, room: Sequence[float], cut: Affine) -> Mistake | None:
    """For work that goes on from `cut`. A slip leaves two of the three coefficients in their proportion."""
    if is_multiple(scaled(written, -1), room, cut):
        return Mistake.INEQUALITY_REVERSED
    pairs = (
        ((written[i], written[j]), (room[i], room[j]), (cut[i], cut[j])) for i, j in combinations(range(3), 2)
    )
    return Mistake.SLIP_IN_ONE_CELL if any(is_multiple(*pair) for pair in pairs) else None


def reused_name(written: WrittenCut, meanings: Mapping[str, Affine], legal: Sequence[Affine]) -> list[Affine]:
    """The legal cuts that an equation gives once the name of an older variable is taken for its slack."""
    names = [name for name, _ in written.terms if name]
    if not written.is_equation or not meanings.keys() >= set(names):
        return []
    planes = (
        written.half_plane({other: form for other, form in meanings.items() if other != name})
        for name in filter(_TAKEN.fullmatch, names)
    )
    return [cut for plane in planes if plane for cut in legal if is_multiple(plane[0], plane[1], cut)]


def told_cut(flaw: Flaw, mistake: Mistake | None) -> Flaw:
    if mistake is Mistake.WRONG_SOURCE_ROW:
        message = tr("Take the cut from a constraint's row whose right side has the largest fractional part.")
        return replace(flaw, message=message, mistake=mistake)
    # A slip is told only once the whole path shows it to be a lone one.
    return replace(flaw, mistake=mistake) if mistake is Mistake.SLIP_IN_ONE_CELL else told_flaw(flaw, mistake)
