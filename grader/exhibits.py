"""The parts of a report, as plain values. Tasks compose them; `reports` draws them."""

from dataclasses import dataclass

from grader.language import Text


@dataclass(frozen=True)
class Heading:
    text: Text


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Steps:
    items: tuple[Text, ...]


@dataclass(frozen=True)
class Math:
    latex: str


@dataclass(frozen=True)
class Datum:
    """A table cell. A float is written in `style`; `marked` singles it out as faulty."""

    value: float | int | str | Text | None
    style: str = ".10g"
    marked: bool = False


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


@dataclass(frozen=True)
class Histogram:
    caption: Text
    x_label: Text
    y_label: Text
    values: tuple[float, ...]
    top: float


Exhibit = Heading | Paragraph | Steps | Math | Facts | Table | Plot | Histogram
