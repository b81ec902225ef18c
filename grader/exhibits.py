"""The parts of a report, as plain values. Tasks compose them; `reports` draws them."""

from dataclasses import dataclass
from fractions import Fraction

from grader.language import Text


@dataclass(frozen=True)
class Heading:
    text: Text
    is_minor: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Steps:
    items: tuple[Text, ...]


@dataclass(frozen=True)
class Listing:
    """A line of code."""

    text: Text
    is_heading: bool = False


@dataclass(frozen=True)
class Math:
    latex: str
    text: str = ""  # for a terminal


@dataclass(frozen=True)
class Datum:
    """A table cell. A float is written in `style`; `marked` singles it out as faulty."""

    value: float | int | Fraction | str | Text | None
    style: str = ".10g"
    marked: bool = False
    is_pivot: bool = False


@dataclass(frozen=True)
class Facts:
    """Labelled values, such as the lines above a table."""

    lines: tuple[tuple[Text, tuple[Datum, ...]], ...]


@dataclass(frozen=True)
class Group:
    """Columns under one heading."""

    title: Text | None
    columns: tuple[Text, ...]


@dataclass(frozen=True)
class Table:
    groups: tuple[Group, ...]
    rows: tuple[tuple[Datum, ...], ...]
    caption: Text | None = None
    reveals: bool = False  # holds expected values


@dataclass(frozen=True)
class Curve:
    """Curves of one `series` share a colour, a dash and a marker."""

    label: Text | None
    points: tuple[tuple[float, float], ...]
    series: int = 0
    line: bool = True
    markers: bool = True
    reveals: bool = False


@dataclass(frozen=True)
class Plot:
    caption: Text
    x_label: Text
    y_label: Text
    curves: tuple[Curve, ...]
    bands: tuple[tuple[float, float], ...] = ()
    logarithmic: bool = False
    is_counted: bool = False  # x takes whole values only
    is_tall: bool = False


PLANE_ASPECT = 1.5  # of its drawing
Heights = tuple[tuple[float, ...], ...]  # on an even grid over a window, the bottom row first


@dataclass(frozen=True)
class Plane:
    """Curves over contours. The region is where every wall is at most 0; a track is drawn where it is 0."""

    caption: Text
    x_label: Text
    y_label: Text
    window: tuple[tuple[float, float], tuple[float, float]]
    heights: Heights
    walls: tuple[Heights, ...]
    tracks: tuple[Heights, ...]
    curves: tuple[Curve, ...]
    labels: tuple[tuple[tuple[float, float], str], ...] = ()
    has_lattice: bool = False


@dataclass(frozen=True)
class Branch:
    """A node, with the position of its parent and the words on the edge from it."""

    parent: int | None
    edge: str
    lines: tuple[Text, ...]
    is_heavy: bool


@dataclass(frozen=True)
class TreeDiagram:
    caption: Text
    branches: tuple[Branch, ...]


@dataclass(frozen=True)
class Schematic:
    """Nodes from left to right, and labelled resistors between their positions."""

    caption: Text
    nodes: tuple[str, ...]
    resistors: tuple[tuple[int, int, str], ...]


@dataclass(frozen=True)
class Histogram:
    caption: Text
    x_label: Text
    y_label: Text
    values: tuple[float, ...]
    top: float


@dataclass(frozen=True)
class Image:
    """A picture that a browser loads from its `address`."""

    caption: Text
    address: str


Drawing = Plot | Plane | TreeDiagram | Schematic | Histogram
Exhibit = Heading | Paragraph | Steps | Listing | Math | Facts | Table | Image | Drawing
