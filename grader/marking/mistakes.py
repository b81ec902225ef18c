"""What a named mistake costs, and telling it once."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

from grader.findings import Finding, Verdict
from grader.language import joined, tr
from grader.mistakes.catalogue import Mistake

PLACES_TOLD = 4


def told_once(rows: Sequence[Finding]) -> list[Finding]:
    """The findings of one table. Those with the same mistake become one, where it first shows."""
    groups: dict[Hashable, list[Finding]] = {}
    for at, finding in enumerate(rows):
        outcome = finding.outcome
        named = outcome.mistake or outcome.candidates
        recurs = named and named != Mistake.SLIP_IN_ONE_CELL and outcome.verdict is Verdict.WRONG
        groups.setdefault(named if recurs else at, []).append(finding)
    return [_merged(*group) for group in groups.values()]


def _merged(first: Finding, *later: Finding) -> Finding:
    if not later:
        return first
    worth = round(sum(finding.item.max_points for finding in (first, *later)), 6)
    earned = sum(finding.points or 0 for finding in (first, *later))
    places: list[object] = [finding.item.title for finding in later]
    places[PLACES_TOLD - 1 : -1] = ["…"] * (len(places) > PLACES_TOLD)
    outcome = replace(
        first.outcome,
        message=joined(first.outcome.message, tr("It recurs: {places}.", places=tuple(places))),
        credit=earned / worth if worth else 0.0,
        marked=first.outcome.marked.union(*(finding.outcome.marked for finding in later)),
    )
    return Finding(replace(first.item, max_points=worth), outcome)


def with_hints(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    def hinted(finding: Finding) -> Finding:
        outcome = finding.outcome
        if not outcome.mistake:
            return finding
        return Finding(
            finding.item, replace(outcome, message=joined(outcome.message, Mistake(outcome.mistake).hint))
        )

    return tuple(map(hinted, findings))


def priced(findings: Sequence[Finding], costs: Mapping[str, float]) -> tuple[Finding, ...]:
    """A mistake with a set cost takes that many points in all, from the items that show it, in order."""
    owed, found = dict(costs), []
    for finding in findings:
        outcome, worth = finding.outcome, finding.item.max_points
        if outcome.mistake is not None and outcome.mistake in owed and outcome.verdict.is_fault and worth:
            cost = min(owed[outcome.mistake], worth)
            owed[outcome.mistake] -= cost
            outcome = replace(outcome, credit=1 - cost / worth)
        found.append(Finding(finding.item, outcome))
    return tuple(found)
