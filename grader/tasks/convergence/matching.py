"""Which of a sheet's blocks is about which extremum."""

from collections.abc import Sequence
from dataclasses import replace

from grader.checks.landscape import Extremum
from grader.checks.localisation import Interval
from grader.sheets.form import Block

CLOSE = 0.02


def interval_of(block: Block) -> Interval | None:
    entry = block.fields.get("interval")
    ends = entry.numbers(2) if entry else None
    return (min(ends), max(ends)) if ends and ends[0] != ends[1] else None


def match_blocks(
    blocks: Sequence[Block], extrema: Sequence[Extremum]
) -> tuple[dict[Extremum, Block], list[Block]]:
    """The block for each extremum, and the blocks left over because their extremum already has one."""
    blocks = _merged([block for block in blocks if not block.is_blank])
    evidence = {(at, e): _evidence(block, e) for at, block in enumerate(blocks) for e in extrema}

    def rank(pair: tuple[int, Extremum]) -> tuple[float, bool, int]:
        at, extremum = pair
        return evidence[pair] + 1.5 * _is_of_kind(blocks[at], extremum), extrema.index(extremum) == at, -at

    matched: dict[Extremum, int] = {}
    for at, extremum in sorted(evidence, key=rank, reverse=True):
        # A second copy of one extremum's block must not pass for the extremum that was left out.
        is_elsewhere = not evidence[at, extremum] and any(evidence[at, other] >= 3 for other in extrema)
        if extremum not in matched and at not in matched.values() and not is_elsewhere:
            matched[extremum] = at
    spare = [block for at, block in enumerate(blocks) if at not in matched.values()]
    return {extremum: blocks[at] for extremum, at in matched.items()}, spare


def _merged(blocks: Sequence[Block]) -> list[Block]:
    """A student may repeat an extremum's lines above a separate table for each method."""
    merged: list[Block] = []
    for block in blocks:
        for at, earlier in enumerate(merged):
            is_same = interval_of(block) is not None and interval_of(block) == interval_of(earlier)
            if is_same and not {s.method for s in block.series} & {s.method for s in earlier.series}:
                merged[at] = replace(
                    earlier, fields={**block.fields, **earlier.fields}, series=earlier.series + block.series
                )
                break
        else:
            merged.append(block)
    return merged


def final_points(block: Block) -> list[float]:
    cells = (series.rows[-1].cells.get("x") for series in block.series)
    return [cell.number.value for cell in cells if cell and cell.number]


def _evidence(block: Block, extremum: Extremum) -> float:
    interval, points = interval_of(block), final_points(block)
    near = sum(abs(x - extremum.x) <= CLOSE for x in points) / max(len(points), 1)
    return 2 * (interval is not None and interval[0] <= extremum.x <= interval[1]) + 3 * near


def _is_of_kind(block: Block, extremum: Extremum) -> bool:
    return "extremum" in block.fields and block.fields["extremum"].choice == extremum.kind
