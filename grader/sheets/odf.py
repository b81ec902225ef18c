"""The XML of OpenDocument files, without its namespaces."""

from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def value_of(element: Element, name: str) -> str:
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), "")


def number_of(element: Element, name: str) -> int:
    return max(int(value_of(element, name) or 1), 1)


def children(parent: Element, names: Collection[str], unseen: Collection[str] = ()) -> Iterator[Element]:
    """The outermost elements of these names, at any depth."""
    for child in parent:
        if local_name(child) in names:
            yield child
        elif local_name(child) not in unseen:
            yield from children(child, names, unseen)
