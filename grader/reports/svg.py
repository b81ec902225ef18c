"""An SVG made lean. WeasyPrint pays for every group, style and reference, and Matplotlib writes many."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, tostring

_SVG = "http://www.w3.org/2000/svg"
_HREF = "{http://www.w3.org/1999/xlink}href"


def lean(svg: str) -> str:
    """Also without its style sheet, which would apply to the whole page that the drawing is set in."""
    root = fromstring(svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        styles = (part.split(":", 1) for part in element.attrib.pop("style", "").split(";") if ":" in part)
        for name, value in ((name.strip(), value.strip()) for name, value in styles):
            element.set(*(("style", f"font: {value}") if name == "font" else (name, value)))
    shapes = {f"#{own.get('id')}": own for defs in root.iter("defs") for own in defs if own.tag == "path"}
    root[:] = list(_flattened(root, shapes))
    root.set("xmlns", _SVG)
    return tostring(root, encoding="unicode")


def _flattened(parent: Element, shapes: dict[str, Element]) -> Iterator[Element]:
    for child in parent:
        child.tail = None
        if child.tag == "use" and (shape := shapes.get(child.get(_HREF, ""))) is not None:
            own = {
                name: value
                for name, value in (child.attrib | shape.attrib).items()
                if name not in (_HREF, "id")
            }
            moved = f"{own.get('transform', '')} translate({own.pop('x', 0)} {own.pop('y', 0)})"
            yield Element("path", own | {"transform": moved.strip()})
        elif child.tag != "style" and not (parent.tag == "defs" and child.tag == "path"):
            child[:] = list(_flattened(child, shapes))
            if child.tag == "g" and child.attrib.keys() <= {"id"}:
                yield from child
            elif len(child) or child.tag not in ("g", "defs"):
                yield child
