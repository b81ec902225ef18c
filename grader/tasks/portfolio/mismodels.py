"""Wrong models: the estimates that a wrong formula for the risk amounts to, and limits that are misread."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from grader.checks.portfolios import Estimates, Policy
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.tasks.portfolio.case import Case
from grader.tasks.portfolio.holdings import QUADRATIC, Entry
from grader.tasks.steps import Flaw

_COUNTED_ONCE = Flaw(
    tr("The risk counts a covariance once. Each pair enters it twice."),
    mistake=Mistake.COVARIANCE_COUNTED_ONCE,
)
_FULL_COVARIANCE = Flaw(
    tr("The risk counts the covariances of all pairs. This task counts only those of related securities."),
    mistake=Mistake.FULL_COVARIANCE,
)
_WITHIN_GROUPS = Flaw(Mistake.FULL_COVARIANCE.explanation, mistake=Mistake.FULL_COVARIANCE)
_NO_COVARIANCE = Flaw(tr("The risk leaves out the covariance of the related securities."))

REVERSED = Flaw(
    tr("This portfolio is the best one if a group's limit is turned round."),
    mistake=Mistake.INEQUALITY_REVERSED,
)
LEFT_OUT = Flaw(tr("This portfolio is the best one if a group's limit is left out."))
REVERSED_OR_LEFT_OUT = Flaw(
    tr("This portfolio is the best one if a group's limit is turned round, and also if it is left out.")
)


@dataclass(frozen=True)
class WrongRisk:
    estimates: Estimates
    flaw: Flaw


def wrong_risks(case: Case, readings: Sequence[Estimates]) -> list[WrongRisk]:
    """The covariances that the student did not list are taken as exact, or rounded as by hand."""
    groups = [pair for group in case.policy.groups for pair in combinations(sorted(group), 2)]
    found = []
    for pairs, flaw in ((None, _FULL_COVARIANCE), (groups, _WITHIN_GROUPS)):
        exact, sample = (Estimates.of(case.returns, pairs, fewer) for fewer in (0, 1))
        sources = [exact, exact.rounded(4), exact.rounded(3)]
        sources += [sample] * any(own.variances != exact.variances for own in readings[3:])
        found += [WrongRisk(_widened(own, source), flaw) for own in readings for source in sources]
    for share, flaw in ((Fraction(1, 2), _COUNTED_ONCE), (Fraction(0), _NO_COVARIANCE)):
        found += [
            WrongRisk(replace(own, covariances=tuple(share * c for c in own.covariances)), flaw)
            for own in readings
        ]
    return found


def _widened(own: Estimates, source: Estimates) -> Estimates:
    covariances = dict(zip(source.pairs, source.covariances, strict=True))
    covariances |= {(min(p), max(p)): c for p, c in zip(own.pairs, own.covariances, strict=True)}
    return replace(own, pairs=tuple(covariances), covariances=tuple(covariances.values()))


def likeliest_risk(
    entries: Sequence[Entry], readings: Sequence[Estimates], wrong: Sequence[WrongRisk]
) -> WrongRisk | None:
    """One formula has to give the column V, better than the right one does. A slip may spoil one row."""
    stated = [entry for entry in entries if "risk" in entry.totals]

    def rows_given(estimates: Estimates) -> tuple[int, int]:
        near, exactly = (sum(e.fits("risk", estimates, share) for e in stated) for share in (QUADRATIC, 0.0))
        return near, exactly

    right = max(map(rows_given, readings))
    if right[1] == len(stated):
        return None
    given = [rows_given(own.estimates) for own in wrong]
    best = [own for own, rows in zip(wrong, given, strict=True) if rows == max(given)]
    is_sure = len({own.flaw.mistake for own in best}) == 1
    return best[0] if is_sure and max(given) > right and max(given)[0] >= len(stated) - 1 else None


def wrong_policies(policy: Policy) -> Iterator[tuple[Policy, Flaw]]:
    places = range(len(policy.groups))
    for turned in (*({at} for at in places), set(places[1:]), set(places)):
        yield replace(policy, floors=policy.floors ^ turned), REVERSED
    for at in places:
        nothing = Fraction(at not in policy.floors)
        yield replace(policy, shares=(*policy.shares[:at], nothing, *policy.shares[at + 1 :])), LEFT_OUT
