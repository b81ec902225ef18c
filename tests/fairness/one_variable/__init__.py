"""The methods of one variable as students program them.

A method minimises a `Curve` and yields `Step`s. Its switches are `flaws`, the forms of the planted faults.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """What a step computed, and the state on either side of it, each by the name of its column."""

    before: dict
    work: dict
    after: dict


def unrounded(value):
    return value
