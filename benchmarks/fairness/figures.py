"""What a marked submission counts towards, and the table of the totals."""

from collections import Counter
from collections.abc import Mapping

from benchmarks.fairness.cases import Marked
from grader.mistakes.catalogue import Mistake

FAULTS = ("wrong", "missing", "unreadable")
SHORTFALLS = ("lost", "missed", "unnamed", "misnamed", "review")
HEADER = (
    "| Kind | Correct, faulty | Correct that lose a point | Faulty caught | Named rightly | Named wrongly "
    "| Items sent to review |\n| --- | --- | --- | --- | --- | --- | --- |"
)


def counts(marked: Marked) -> Counter[str]:
    """A refusal counts against the checker: as a loss, or as a miss."""
    findings = marked.findings or []
    numeric = [f for f in findings if "marked by the instructor" not in f["message"]]
    has_fault = any(f["verdict"] in FAULTS for f in findings)
    found = Counter(items=len(numeric), review=sum(f["points"] is None for f in numeric))
    if not marked.case.is_faulty:
        return found + Counter(correct=1, lost=has_fault or marked.findings is None)
    planted = {Mistake(fault) for fault in marked.faults if fault}
    named = {Mistake(f["mistake"]) for f in findings if f["mistake"]}
    # A broader name is true, but does not count as naming the mistake.
    true = planted.union(*(mistake.broader for mistake in planted))
    return found + Counter(
        faulty=1,
        missed=not has_fault,
        planted=len(planted),
        unnamed=len(planted - named.union(*(mistake.broader for mistake in named))),
        misnamed=any(mistake not in true and not mistake.broader & planted for mistake in named),
    )


def missed_targets(total: Mapping[str, int]) -> list[str]:
    held = {
        "lost": total["lost"] == 0,
        "missed": total["missed"] <= 0.01 * total["faulty"],
        "unnamed": total["unnamed"] <= 0.1 * total["planted"],
        "misnamed": total["misnamed"] <= 0.01 * total["faulty"],
        "review": total["review"] < 0.02 * total["items"],
    }
    return [name for name, holds in held.items() if not holds]


def row(title: str, found: Mapping[str, int]) -> str:
    def share(part: int, whole: int) -> str:
        return f"{100 * part / whole:.1f}%" if whole else "–"

    cells = (
        title,
        f"{found['correct']:,}, {found['faulty']:,}",
        int(found["lost"]),
        share(found["faulty"] - found["missed"], found["faulty"]),
        f"{share(found['planted'] - found['unnamed'], found['planted'])} of {found['planted']:,}",
        share(found["misnamed"], found["faulty"]),
        share(found["review"], found["items"]),
    )
    return f"| {' | '.join(map(str, cells))} |"
