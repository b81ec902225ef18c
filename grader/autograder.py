"""Grade one submission in Gradescope's folder layout, from the settings that `export gradescope` wrote."""

import json
import os
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from grader.catalog.assignment import Assignment
from grader.catalog.course import Course, read_course
from grader.catalog.lookup import load_assignment
from grader.errors import InputError
from grader.export.gradescope import SETTINGS
from grader.findings import Disclosure, Finding, Verdict
from grader.grading.submission import Undecidable, failed, grade_submission, undecided
from grader.intake.roster import Person, name_words, read_roster
from grader.intake.submissions import Submission, one_submission
from grader.language import Language, joined, tr
from grader.marking.lateness import lateness_of, with_penalty
from grader.marking.result import Result, plain_points
from grader.reports.plain import explanation, standing
from grader.sandbox.confinement import Confinement, available
from grader.sheets.labels import plain
from grader.storage import json_text, write_file


def grade(home: Path) -> None:
    source, about = home / "source", home / "submission_metadata.json"
    settings = json.loads((source / SETTINGS).read_bytes())
    course = read_course(source / settings["course"]) if "course" in settings else Course()
    name = settings["assignment"]
    assignment = replace(
        load_assignment(str(source / name) if name != settings["id"] else name), id=settings["id"]
    )
    if assignment.kind == "functions" and available() is Confinement.NONE:
        os.environ["OPTIGRADE_CONFINEMENT"] = Confinement.USER
    roster = read_roster(source / settings["roster"]) if "roster" in settings else []
    people = _people(json.loads(about.read_bytes()) if about.exists() else {}, roster)
    with tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
        submission = one_submission([home / "submission"], Path(scratch))
        submission = replace(submission, student=people[0].name if people else None, seed=course.seed or None)
        result = _result(submission.of(people), replace(assignment, seed=course.seed))
    if roster and not any(person.variant for person in people) and any(person.variant for person in roster):
        result = replace(result, notes=(*result.notes, tr("Not matched to anyone on the roster.")))
    deadline = course.deadline_of(assignment)
    result = result.disclosed(Disclosure(settings["disclosure"]))
    result = with_penalty(result, lateness_of(deadline, submission.of(people)))
    write_file(
        home / "results" / "results.json", json_text(_told(result, Language(settings["lang"]))).encode()
    )


def _people(metadata: dict[str, Any], roster: list[Person]) -> list[Person]:
    """Each user as the roster has them, by e-mail or else by a name that only one bears."""

    def listed(user: dict[str, Any]) -> Person:
        name, email = user.get("name") or "", user.get("email") or ""
        found = [person for person in roster if email and plain(email) in map(plain, person.aliases)]
        found = found or [person for person in roster if name_words(person.name) == name_words(name)]
        person = found[0] if len(found) == 1 else Person(name)
        return replace(person, aliases=(*person.aliases, email), submitted=metadata.get("created_at"))

    return list(map(listed, metadata.get("users") or ()))


def _result(submission: Submission, assignment: Assignment) -> Result:
    try:
        return grade_submission(submission, assignment).result
    except Undecidable as doubt:
        return doubt.result(submission)
    except InputError as error:
        return undecided(submission, assignment, submission.stem, Verdict.ERROR, error.text)
    except Exception as error:
        return failed(submission, assignment, repr(error))


def _told(result: Result, lang: Language) -> dict[str, object]:
    """What awaits review has no score, so that it is never shown as a zero."""

    def test(finding: Finding) -> dict[str, object]:
        verdict = finding.outcome.verdict
        name = joined(finding.item.title, verdict.label if verdict.is_pending else None, by=": ")
        told: dict[str, object] = {"name": lang.say(name), "output": lang.say(explanation(finding))}
        if finding.points is not None:
            told |= {
                "score": plain_points(finding.points),
                "max_score": plain_points(finding.item.max_points),
            }
            told |= {"status": "failed" if verdict.is_fault else "passed"}
        return told

    return {
        "score": plain_points(result.score),
        "output": "\n".join(map(lang.say, (*standing(result), *result.notes))),
        **dict.fromkeys(("output_format", "test_output_format", "test_name_format"), "text"),
        "stdout_visibility": "hidden",
        "tests": list(map(test, result.lines)),
        "extra_data": {"pending": plain_points(result.pending), "max_score": plain_points(result.max_score)},
    }


if __name__ == "__main__":
    grade(Path.cwd())
