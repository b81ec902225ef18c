"""The circuit of a variant: from its netlist, or drawn by lot from its number."""

from fractions import Fraction
from typing import Annotated

from pydantic import Field, PositiveFloat, PositiveInt

from grader.catalog.parameters import Lots
from grader.catalog.schema import Schema
from grader.checks.circuits import Circuit, Resistor

MOST_RESISTORS = 8
Node = Annotated[str, Field(min_length=1, max_length=3)]
Network = Annotated[list[tuple[Node, Node]], Field(min_length=1, max_length=MOST_RESISTORS)]


class Netlist(Schema):
    """Each resistor's two nodes, its resistance and its limit."""

    resistors: list[tuple[Node, Node, PositiveFloat, PositiveFloat]] = Field(
        min_length=1, max_length=MOST_RESISTORS
    )

    def circuit(self) -> Circuit:
        return Circuit(
            tuple(Resistor(p, q, Fraction(repr(r)), Fraction(repr(i))) for p, q, r, i in self.resistors)
        )


class Generator(Schema):
    resistances: tuple[PositiveInt, PositiveInt]
    limits: tuple[PositiveInt, PositiveInt]
    networks: list[Network] = Field(min_length=1)

    def circuit(self, lots: Lots) -> Circuit:
        """The networks take turns."""

        def drawn(ends: tuple[int, int], label: str) -> Fraction:
            return Fraction(min(ends) + lots.below(max(ends) - min(ends) + 1, label))

        network = self.networks[(lots.variant - 1) % len(self.networks)]
        return Circuit(
            tuple(
                Resistor(p, q, drawn(self.resistances, f"R{k}"), drawn(self.limits, f"I{k}"))
                for k, (p, q) in enumerate(network)
            )
        )
