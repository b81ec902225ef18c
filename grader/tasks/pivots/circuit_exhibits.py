"""The task sheet, the reference report and the feedback of a circuit."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from grader.checks.circuits import Circuit
from grader.exhibits import Datum, Exhibit, Group, Heading, Paragraph, Schematic, Steps, Table
from grader.language import joined, tr, verbatim
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Listing
from grader.tasks.own_work import own_arrays, own_listing
from grader.tasks.pivots.phases import phases_in
from grader.tasks.pivots.shown import programme_table, tableau_table
from grader.tasks.runs.tables import parted, parts_of, typeset
from reference.linear.pivoting import Basic
from reference.linear.tableau import Tableau
from reference.phrase import phrase


def schematic(circuit: Circuit) -> Schematic:
    nodes = sorted(circuit.potentials, key=lambda node: (node == "B", node != "A", -circuit.potentials[node]))
    resistors = tuple(
        (nodes.index(r.start), nodes.index(r.end), typeset(f"R{k}"))
        for k, r in enumerate(circuit.resistors, 1)
    )
    return Schematic(tr("The circuit. The current enters at A and leaves at B"), tuple(nodes), resistors)


def statement(circuit: Circuit, zero: Fraction) -> tuple[Exhibit, ...]:
    columns = (tr("resistor"), tr("from node"), tr("to node"), tr("resistance, Ω"), tr("largest current, A"))
    rows = tuple(
        (*map(Datum, (typeset(f"R{k}"), r.start, r.end)), Datum(float(r.resistance)), Datum(float(r.limit)))
        for k, r in enumerate(circuit.resistors, 1)
    )
    moved = tr("Replace each zero of b by {zero}, so that the method cannot cycle.", zero=float(zero))
    steps = (
        tr(
            "From the laws of Kirchhoff and Ohm, write a linear programme for the largest total current. "
            "Leave out the equation of one node, as it follows from the others."
        ),
        joined(
            tr("Bring it to the standard form: minimise c·x subject to Ax = b and x ≥ 0."),
            moved if zero else None,
        ),
        tr(
            "Solve it by the two-phase simplex method. The column with the most negative reduced cost "
            "enters; on a tie, choose freely. For each tableau give the basic solution, the objective, and "
            "the entering and the leaving column."
        ),
        tr("Give the last tableau, the total current and the current in each resistor."),
        tr("Solve the programme with linprog, leaving the zeros as they are, and compare."),
    )
    return schematic(circuit), Table((Group(None, columns),), rows), Steps(steps)


def solution(circuit: Circuit, phases: Sequence[Sequence[Basic]]) -> Iterator[Exhibit]:
    total, last, n = min(circuit.ceilings), phases[-1][-1], len(circuit.resistors)
    exact = [*(share * total for share in circuit.shares), total]
    full = tuple(typeset(f"R{k + 1}") for k, r in enumerate(circuit.resistors) if exact[k] == r.limit)
    yield Heading(tr("Answer"))
    yield Paragraph(
        tr(
            "The largest total current is {value} ≈ {rounded} A. At their limit then: {resistors}.",
            value=total,
            rounded=round(float(total), 4),
            resistors=full,
        )
    )
    names = (*(verbatim(typeset(f"R{k + 1}")) for k in range(n)), tr("in all"))
    yield Table(
        (Group(None, (verbatim(""),)), Group(tr("Current, A"), names)),
        (
            (Datum(tr("linprog, with the zeros")), *(Datum(float(v), ".4f") for v in exact)),
            (
                Datum(tr("the two phases below")),
                *(Datum(float(v), ".4f") for v in last.tableau.values[: n + 1]),
            ),
        ),
    )
    yield Paragraph(
        tr(
            "The two differ by at most {gap} A, because the zeros of b were moved. Either is right, and so "
            "is any equivalent programme with any legal pivots.",
            gap=round(float(max(abs(a - b) for a, b in zip(exact, last.tableau.values, strict=False))), 4),
        )
    )
    yield Heading(tr("Linear programme"))
    yield Paragraph(
        tr(
            "{currents} are the currents in the resistors, and {total} is the total.",
            currents=tuple(typeset(f"x{k + 1}") for k in range(n)),
            total=typeset(f"x{n + 1}"),
        )
    )
    yield from parts_of([circuit.program.written(phrase("The nodes, the loops and the limits"))])
    yield programme_table(last.form, term("standard-form"))
    for states in phases:
        yield Heading(tr("Phase {n}", n="I" * states[0].phase))
        first = tr(
            "Each equation gets an artificial, from {name} on, and their sum is minimised.",
            name=typeset(f"x{len(last.form.names) + 1}"),
        )
        yield Paragraph(
            first
            if states[0].phase == 1
            else tr("The artificials are dropped, and c·x is minimised from the basis that phase I found.")
        )
        yield from parted(_phase_table(states))
    yield Heading(term("last-tableau"))
    yield from tableau_table(last.tableau)


def _phase_table(states: Sequence[Basic]) -> Table:
    def row(k: int, at: Basic) -> tuple[Datum, ...]:
        tableau: Tableau = at.tableau
        pivot = (
            (at.pivot.column + 1, tableau.basis[at.pivot.row] + 1)
            if at.pivot and at.pivot.row is not None
            else (None, None)
        )
        values = (Datum(float(v), ".4f") if v else Datum("·") for v in tableau.values)
        return Datum(k), Datum(float(-tableau.objective[-1]), ".4f"), *map(Datum, pivot), *values

    names = tuple(verbatim(typeset(f"x{j + 1}")) for j in range(len(states[0].tableau.names)))
    groups = (
        Group(None, (verbatim("k"), verbatim("f"), tr("in"), tr("out"))),
        Group(term("basic-solution"), names),
    )
    return Table(groups, tuple(row(k, at) for k, at in enumerate(states)))


def feedback(circuit: Circuit, answers: Answers, marked: Collection[str]) -> Iterator[Exhibit]:
    yield schematic(circuit)
    yield from own_arrays(filter(None, map(answers.filled, ("equations", "right-side", "costs"))), marked)
    for number, records in enumerate(phases_in(answers), 1):
        if records:
            yield from parted(
                own_listing(
                    Listing("tableau", Cell(""), tuple(records)),
                    marked,
                    caption=tr("Phase {n}", n="I" * number),
                )
            )
    yield from own_arrays(
        filter(None, map(answers.filled, ("last-tableau", "total-current", "currents"))), marked
    )
