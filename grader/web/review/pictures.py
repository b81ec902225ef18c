"""The pictures in a student's file, drawn afresh so that a page never holds the file's own bytes."""

import io
import re
import warnings
import zipfile
from base64 import b64decode, b64encode
from collections.abc import Iterator
from typing import Any

from grader import limits
from grader.exhibits import Curve, Exhibit, Image, Paragraph, Plot
from grader.language import joined, tr, verbatim
from grader.sheets.files import PICTURES, has_suffix
from grader.sheets.numbers import parse_number

WIDEST = 1400  # pixels
MOST_PAGES = 30
_PACKED = re.compile(r"(?i)(?:^|/)(?:media|pictures|objectreplacements)/[^/]+$")
_CHART = re.compile(r"charts/chart[^/]*\.xml$")
_EMBEDDED = re.compile(rb'image/(?:png|jpeg|gif)(?:;base64,|"\s*:\s*")((?:[\w+/=]|\\n){100,})')
_UNOPENED = tr("Any pictures in it cannot be shown here; download the file.")
_UNSHOWN = tr("A picture cannot be shown here; download the file to see it.")


def pictures_in(data: bytes, name: str) -> Iterator[Exhibit]:
    try:
        if re.match(rb"\W{0,8}%PDF", data):
            yield from _pages(data, name)
        elif data.startswith(b"PK\x03\x04"):
            yield from _packed(data, name)
        elif has_suffix(name, PICTURES):
            yield _picture(data, name)
        elif has_suffix(name, (".xls", ".doc", ".fig", ".emf", ".eps")):
            yield Paragraph(joined(name, _UNOPENED, by=": "))
        else:
            yield from (
                _picture(b64decode(own.replace(b"\\n", b"")), name) for own in _EMBEDDED.findall(data)
            )
    except Exception:  # each library has errors of its own
        yield Paragraph(joined(name, _UNOPENED, by=": "))


def _pages(data: bytes, name: str) -> Iterator[Exhibit]:
    import pdfplumber

    with pdfplumber.open(io.BytesIO(data)) as pdf:
        for page in pdf.pages[:MOST_PAGES]:
            resolution = 72 * WIDEST / max(page.width, page.height)
            drawn = page.to_image(resolution=resolution, antialias=True).original
            yield Image(joined(name, tr("page {n}", n=page.page_number), by=", "), _address(drawn))
        if len(pdf.pages) > MOST_PAGES:
            yield Paragraph(joined(name, tr("The rest is not shown; download the file."), by=": "))


def _packed(data: bytes, name: str) -> Iterator[Exhibit]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = (own for own in archive.infolist() if 0 < own.file_size <= limits.FILE_BYTES)
        for entry in sorted(entries, key=lambda own: (len(own.filename), own.filename)):
            if _PACKED.search(entry.filename):
                yield _picture(archive.read(entry), name)
            elif _CHART.search(entry.filename):
                yield _chart(archive.read(entry), name)


def _picture(data: bytes, name: str) -> Exhibit:
    from PIL import Image as Pillow
    from PIL import ImageOps

    if re.match(rb"(?s)\W*(?:\?xml.{0,2000}?<)?svg", data):  # as an <img> it can run and load nothing
        return Image(verbatim(name), "data:image/svg+xml;base64," + b64encode(data).decode())
    try:
        with warnings.catch_warnings(action="error", category=Pillow.DecompressionBombWarning):
            drawn = Pillow.open(io.BytesIO(data), formats=("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP"))
            drawn.thumbnail((WIDEST, WIDEST))
            return Image(verbatim(name), _address(ImageOps.exif_transpose(drawn).convert("RGBA")))
    except Exception:
        return Paragraph(joined(name, _UNSHOWN, by=": "))


def _address(drawn: Any) -> str:
    drawn.save(out := io.BytesIO(), "WEBP", quality=85, method=0)
    return "data:image/webp;base64," + b64encode(out.getvalue()).decode()


def _chart(data: bytes, name: str) -> Exhibit:
    """A spreadsheet's own chart, from the values that it saved with it."""
    from lxml import etree

    root = etree.fromstring(data, etree.XMLParser(resolve_entities=False))

    def values(series: Any, *tags: str) -> dict[str, float]:
        points = (point for tag in tags for point in series.iterfind(f"{{*}}{tag}//{{*}}pt"))
        return {p.get("idx"): n.value for p in points if (n := parse_number(p.findtext("{*}v") or ""))}

    def title(parent: Any) -> str:
        return "" if parent is None else "".join(t.text or "" for t in parent.iterfind("{*}title//{*}t"))

    curves = []
    for at, series in enumerate(root.iterfind(".//{*}ser")):
        xs, label = values(series, "xVal", "cat"), series.findtext("{*}tx//{*}v")
        points = tuple((xs.get(i, int(i) + 1), y) for i, y in values(series, "yVal", "val").items())
        curves += [Curve(verbatim(label[:40]) if label else None, points, at)] if points else []
    if not curves:
        return Paragraph(joined(name, _UNSHOWN, by=": "))
    x, y, *_ = *(own for own in root.iterfind(".//{*}plotArea/*") if own.tag.endswith("Ax")), None, None
    is_logarithmic = y is not None and y.find(".//{*}logBase") is not None
    caption = joined(name, title(root.find("{*}chart")) or None, tr("redrawn from its chart"), by=" · ")
    return Plot(
        caption,
        verbatim(title(x)),
        verbatim(title(y)),
        tuple(curves),
        logarithmic=is_logarithmic,
        is_tall=True,
    )
