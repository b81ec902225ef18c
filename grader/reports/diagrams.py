"""Drawings that are more than curves: contours with a region, a branching tree and a circuit."""

import math
from itertools import count
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from grader.exhibits import Plane, Schematic, TreeDiagram
from grader.language import Language

INK, FAINT, SHADE = "#1B3A5C", "#9AA4B0", "#DFE7F0"
LEVELS = 13
MOST_LATTICE_POINTS = 2_500


def draw_ground(axes: Axes, plane: Plane, lang: Language) -> None:
    """All of a plane but its curves."""
    heights = np.ma.masked_invalid(plane.heights)
    xs, ys = (np.linspace(*ends, n) for ends, n in zip(plane.window, heights.shape[::-1], strict=True))
    if plane.walls:
        _region(axes, xs, ys, np.array(plane.walls))
    for track in map(np.ma.masked_invalid, plane.tracks):
        _zero_line(axes, xs, ys, track, 1.4)
    if len(levels := _levels(heights.compressed())) > 1:
        contours = axes.contour(xs, ys, heights, levels, colors=FAINT, linewidths=0.45, linestyles="solid")
        axes.clabel(
            contours,
            levels[::2],
            fmt=lambda value: lang.number(float(value), ".6g"),
            fontsize=5.5,
            colors="#5A6470",
        )
    columns, rows = (
        (range(math.ceil(low), math.floor(high) + 1) for low, high in plane.window)
        if plane.has_lattice
        else ((), ())
    )
    if 0 < len(columns) * len(rows) <= MOST_LATTICE_POINTS:
        axes.plot(
            *(grid.ravel() for grid in np.meshgrid(columns, rows)), ".", color="#5A6470", markersize=1.6
        )
    for point, text in plane.labels:
        axes.annotate(text, point, xytext=(3, 3), textcoords="offset points", fontsize=6.5)
    axes.set(xlim=plane.window[0], ylim=plane.window[1])


def _region(axes: Axes, xs: np.ndarray, ys: np.ndarray, walls: np.ndarray) -> None:
    """The whole is shaded and each constraint blanks its outside, so that corners stay sharp."""
    axes.set_facecolor(SHADE)
    for wall in np.nan_to_num(walls, nan=1e30, posinf=1e30, neginf=-1e30):
        if wall.max() > 0:
            axes.contourf(xs, ys, wall, [0, 2 * wall.max()], colors="white", zorder=0.5)
    for wall in walls:
        _zero_line(axes, xs, ys, np.ma.masked_invalid(wall), 0.7)


def _zero_line(axes: Axes, xs: np.ndarray, ys: np.ndarray, values: np.ndarray, width: float) -> None:
    if values.min() < 0 < values.max():
        axes.contour(xs, ys, values, [0], colors="#16191D", linewidths=width)


def _levels(values: np.ndarray) -> list[float]:
    """Round numbers that part the drawing into like areas, closer together near the ends of the range."""
    if not len(values):
        return []
    shares = np.quantile(values, (1 - np.cos(np.linspace(0.12, math.pi - 0.25, LEVELS))) / 2)
    gaps = np.gradient(shares)
    return sorted(
        {
            round(float(v), -math.floor(math.log10(gap / 2)))
            for v, gap in zip(shares, gaps, strict=True)
            if gap > 0
        }
    )


def depth_of(tree: TreeDiagram, node: int) -> int:
    parent = tree.branches[node].parent
    return 0 if parent is None else 1 + depth_of(tree, parent)


def draw_tree(axes: Axes, tree: TreeDiagram, lang: Language) -> None:
    places: dict[int, float] = {}
    leaves = 0

    def place(node: int) -> float:
        nonlocal leaves
        children = [place(i) for i, branch in enumerate(tree.branches) if branch.parent == node]
        leaves += not children
        places[node] = sum(children) / len(children) if children else leaves - 0.5
        return places[node]

    place(0)
    size = 7.0 if leaves <= 7 else 5.8
    for node, branch in enumerate(tree.branches):
        x, y = places[node], depth_of(tree, node)
        frame = {"boxstyle": "round,pad=0.35", "fc": SHADE if branch.is_heavy else "white", "ec": INK}
        text = "\n".join(map(lang.say, branch.lines))
        axes.text(
            x,
            y,
            text,
            ha="center",
            va="center",
            size=size,
            bbox=frame | {"lw": 1.6 if branch.is_heavy else 0.6},
        )
        if branch.parent is not None:
            above = places[branch.parent]
            axes.plot([above, x], [y - 1, y], color=INK, linewidth=0.6, zorder=0)
            blank = {"boxstyle": "square,pad=0.1", "fc": "white", "ec": "none"}
            axes.text(
                (above + x) / 2, y - 0.5, branch.edge, ha="center", va="center", size=size - 0.5, bbox=blank
            )
    spare = max(0.0, (5 - leaves) / 2)
    axes.set(xlim=(-spare, leaves + spare), ylim=(max(depth_of(tree, node) for node in places) + 0.45, -0.45))
    axes.set_axis_off()


def lanes_of(schematic: Schematic) -> list[int]:
    """Each resistor takes the first lane in which its stretch is free."""
    taken: set[tuple[int, int]] = set()
    lanes = []
    for start, end, _ in schematic.resistors:
        gaps = range(min(start, end), max(start, end))
        lanes.append(next(lane for lane in count() if taken.isdisjoint((lane, gap) for gap in gaps)))
        taken.update((lanes[-1], gap) for gap in gaps)
    return lanes


def draw_schematic(axes: Axes, schematic: Schematic) -> None:
    """A node is an upright wire. A dot marks each joint, so wires that cross without one do not meet."""
    lanes, last = lanes_of(schematic), len(schematic.nodes) - 1
    wire: dict[str, Any] = {"color": INK, "linewidth": 0.9}
    joints: list[list[int]] = [[0] * (node in (0, last)) for node in range(last + 1)]
    for (start, end, _), lane in zip(schematic.resistors, lanes, strict=True):
        joints[start].append(lane)
        joints[end].append(lane)
    for (start, end, name), lane in zip(schematic.resistors, lanes, strict=True):
        middle = (start + end) / 2
        is_crossed = middle.is_integer() and min(joints[int(middle)]) <= lane <= max(joints[int(middle)])
        axes.plot([start, end], [lane, lane], **wire)
        body = {"boxstyle": "square,pad=0.35", "fc": "white", "ec": INK, "lw": 0.9}
        axes.text(
            middle - is_crossed / 2, lane, f"   {name}   ", ha="center", va="center", size=8.5, bbox=body
        )
    for node, (name, own) in enumerate(zip(schematic.nodes, joints, strict=True)):
        axes.plot([node] * len(own), sorted(own), marker="o", markersize=3, **wire)
        axes.annotate(
            name, (node, min(own)), xytext=(0, 5), textcoords="offset points", ha="center", size=8.5
        )
    for node, terminal in ((0, -0.5), (last, last + 0.5)):
        axes.plot(
            [node, terminal], [0, 0], marker="o", markevery=[1], markerfacecolor="white", markersize=4, **wire
        )
    spare = max(1.0, (6 - last) / 2)
    axes.set(xlim=(-spare, last + spare), ylim=(max(lanes) + 0.55, -0.65))
    axes.set_axis_off()
