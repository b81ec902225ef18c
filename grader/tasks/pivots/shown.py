"""What the task sheets and reports of the exact methods share."""

from collections.abc import Iterator
from fractions import Fraction

from grader.exhibits import Datum, Exhibit, Group, Table
from grader.language import Text, tr, verbatim
from grader.tasks.runs.tables import parts_of, typeset
from reference.linear.layout import Layout
from reference.linear.standard_form import StandardForm
from reference.linear.tableau import Tableau

IN_FRACTIONS = tr("Write each number as a fraction or to at least four decimal places.")


def programme_table(form: StandardForm, caption: Text | None = None) -> Table:
    def datum(value: Fraction) -> Datum:
        is_decimal = value.denominator > 1 and 10**9 % value.denominator == 0
        return Datum(float(value) if is_decimal else value)

    rows = [(Datum("A" * (not i)), *map(datum, row)) for i, row in enumerate(form.rows)]
    names = tuple(verbatim(typeset(name)) for name in ("", *form.names, "b"))
    return Table(
        (Group(None, names),), (*rows, (Datum("c"), *map(datum, form.cost[:-1]), Datum(None))), caption
    )


def tableau_table(tableau: Tableau) -> Iterator[Exhibit]:
    return parts_of([Layout().tableau_table(tableau)])
