"""Plots and formulas as SVG. Series differ by dash and marker too, so they read in greyscale."""

import io
import math
import re
from functools import lru_cache

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, FixedLocator, FuncFormatter, MaxNLocator

from grader.exhibits import PLANE_ASPECT, Curve, Drawing, Histogram, Plane, Plot, Schematic, TreeDiagram
from grader.language import Language, power_of_ten
from grader.reports.diagrams import depth_of, draw_ground, draw_schematic, draw_tree, lanes_of
from grader.reports.svg import lean

_COLOURS = ("#1B3A5C", "#B5482A", "#2F7D5B", "#6B4C9A", "#8A6D00", "#1F7A99", "#A23B72", "#555555")
_DASHES = (
    "-",
    (0, (5, 2)),
    (0, (1.2, 1.4)),
    (0, (5, 1.5, 1, 1.5)),
    (0, (2.5, 1, 1, 1, 1, 1)),
    (0, (9, 2)),
    (0, (2.5, 2.5)),
    "-",
)
_MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "optigrade",
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.titley": 1.0,  # or Matplotlib measures the axes to place a title that there is not
    "grid.color": "#DDE1E6",
    "grid.linewidth": 0.5,
}
WIDTH = 6.6  # inches
SMALLEST_ERROR = 1e-16
MOST_MARKERS = 25
LONGEST_LABEL_BESIDE = 26  # a longer legend goes under the plot


def figure_svg(exhibit: Drawing, lang: Language) -> str:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        if isinstance(exhibit, TreeDiagram):
            levels = 1 + max(depth_of(exhibit, node) for node in range(len(exhibit.branches)))
            figure = Figure(figsize=(WIDTH, 0.85 * levels))
            draw_tree(figure.add_axes((0, 0, 1, 1)), exhibit, lang)
        elif isinstance(exhibit, Schematic):
            figure = Figure(figsize=(WIDTH, 0.45 * (max(lanes_of(exhibit)) + 1) + 0.2))
            draw_schematic(figure.add_axes((0, 0, 1, 1)), exhibit)
        else:
            figure = _with_axes(exhibit, lang)
        out = io.StringIO()
        figure.savefig(
            out, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None}
        )
    return lean(out.getvalue())


def _with_axes(exhibit: Plot | Plane | Histogram, lang: Language) -> Figure:
    curves = () if isinstance(exhibit, Histogram) else exhibit.curves
    lengths = [len(lang.say(curve.label)) for curve in curves if curve.label]
    longest = max(lengths, default=0)
    below = 0.15 * math.ceil(len(lengths) / 2) + 0.1 if longest > LONGEST_LABEL_BESIDE else 0.0
    width = 0.9 - (0.07 + 0.0095 * longest if longest and not below else 0.0)
    height = WIDTH * width / PLANE_ASPECT if isinstance(exhibit, Plane) else 1.62
    height *= 1.8 if isinstance(exhibit, Plot) and exhibit.is_tall else 1
    is_usual = isinstance(exhibit, Plot) and exhibit.logarithmic and not (exhibit.bands or below)
    figure, axes = _cleared(*_kept_frame(width, height, below)) if is_usual else _frame(width, height, below)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: lang.number(round(value, 12), ".6g")))
    if isinstance(exhibit, Plane):
        for curve in curves:
            _curve(axes, curve, False, lang)
        draw_ground(axes, exhibit, lang)
    elif isinstance(exhibit, Plot):
        _plot(axes, exhibit, lang)
    else:
        _histogram(axes, exhibit)
    axes.set_xlabel(lang.say(exhibit.x_label))
    axes.set_ylabel(lang.say(exhibit.y_label))
    axes.xaxis.set_label_coords(0.5, -0.235 / height)  # set outright, which saves measuring every tick
    if below:
        figure.legend(loc="lower center", ncols=2, frameon=False, handlelength=2.4, fontsize=7, borderpad=0)
    elif longest:
        axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.02), frameon=False, handlelength=2.4, fontsize=7)
    return figure


def _frame(width: float, height: float, below: float) -> tuple[Figure, Axes]:
    whole = height + 0.43 + below
    figure = Figure(figsize=(WIDTH, whole))
    return figure, figure.add_axes((0.085, (0.37 + below) / whole, width, height / whole))


# Making the axes and their ticks is a third of the work, and a class's plots of errors are all alike.
_kept_frame = lru_cache(maxsize=16)(_frame)


def _cleared(figure: Figure, axes: Axes) -> tuple[Figure, Axes]:
    for artist in (*axes.lines, *filter(None, [axes.get_legend()])):
        artist.remove()
    axes.relim()
    axes.set(xlim=(0, 1), ylim=(0, 1), autoscale_on=True)
    axes.yaxis.set_major_locator(AutoLocator())
    return figure, axes


def _plot(axes: Axes, plot: Plot, lang: Language) -> None:
    for low, high in plot.bands:
        axes.axvspan(low, high, color="#E7EBF0", linewidth=0, zorder=0)
    for curve in plot.curves:
        _curve(axes, curve, plot.logarithmic, lang)
    axes.grid(True, axis="y" if plot.bands else "both")
    if plot.logarithmic:
        # The exponents are plotted on a linear axis: a log axis spends most of its time on unseen ticks.
        low, high = axes.get_ylim()
        low, high = math.floor(low), math.ceil(high)
        axes.set_ylim(low, high)
        stride = max(1, math.ceil((high - low) / 8))
        axes.yaxis.set_major_locator(FixedLocator([p for p in range(low, high + 1) if p % stride == 0]))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: power_of_ten(round(power))))
    if plot.logarithmic or plot.is_counted:
        axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))


def _curve(axes: Axes, curve: Curve, logarithmic: bool, lang: Language) -> None:
    xs = [x for x, _ in curve.points]
    ys = [math.log10(max(y, SMALLEST_ERROR)) if logarithmic else y for _, y in curve.points]
    style = curve.series % len(_COLOURS)
    axes.plot(
        xs,
        ys,
        label=lang.say(curve.label) if curve.label else None,
        color=_COLOURS[style],
        linestyle=_DASHES[style] if curve.line else "none",
        linewidth=1.1,
        marker=_MARKERS[style] if curve.markers else "",
        markersize=3.2 if curve.line else 5.2,
        markerfacecolor="white" if curve.line else "none",
        markeredgewidth=0.8 if curve.line else 1.2,
        markevery=len(xs) // MOST_MARKERS + 1 if curve.line else None,
    )


def _histogram(axes: Axes, histogram: Histogram) -> None:
    width = 1.0 if 5 < histogram.top <= 30 else (histogram.top or 1) / 10
    edges = [(i - 0.5) * width for i in range(math.ceil(histogram.top / width) + 2)]
    # A bar holds the marks from its label up to the next, so 11.8 does not pass for 12.
    axes.hist(
        [math.floor(v / width + 1e-9) * width for v in histogram.values],
        bins=edges,
        color=_COLOURS[0],
        rwidth=0.86,
    )
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_locator(MaxNLocator(16, steps=[1, 2, 5, 10]))
    axes.set_xlim(edges[0], edges[-1])
    axes.grid(axis="y")


@lru_cache(maxsize=256)
def formula_svg(latex: str, lang: Language) -> str:
    import ziamath

    ziamath.config.svg2 = False  # WeasyPrint does not place SVG 2 symbols
    return str(ziamath.Latex(localised(latex, lang), size=15).svg())


def localised(latex: str, lang: Language) -> str:
    latex = latex.replace(";", ",") if lang.decimal_mark == "." else re.sub(r"(?<=\d)\.(?=\d)", "{,}", latex)
    return re.sub(r"(?<=\d)e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", latex)
