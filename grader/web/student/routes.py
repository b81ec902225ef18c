"""The students' pages. With a roster they all lie under a personal link, and there are no others."""

import secrets
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from flask import Blueprint, Flask, Response, current_app, g, redirect, request, url_for
from werkzeug.routing import RequestRedirect
from werkzeug.wrappers import Response as AnyResponse

from grader.catalog.assignment import Assignment
from grader.errors import InputError
from grader.grading.problems import is_checkable
from grader.language import Language, Text, tr
from grader.sheets.labels import term
from grader.storage import json_text
from grader.web.refusals import NOT_FOUND, Refusal
from grader.web.site import YEAR, download, is_static, new_app, page, refused
from grader.web.student import typed, uploads, work
from grader.web.student.checker import Checker, Visitor
from grader.web.student.work import Paper
from reference.methods import FAMILIES

pages = Blueprint("pages", __name__)
_FAMILIES = {
    "univariate": tr("One variable"),
    "direct": tr("Direct search"),
    "descent": tr("Descent"),
    "constrained": tr("With constraints"),
    "linear": tr("Linear programming"),
    "integer": tr("Integer programming"),
    "analytic": tr("Analytic methods"),
    "derivatives": tr("Derivatives"),
}
_NO_LINK = tr("Open the personal link that your instructor gave you. If it does not work, ask for it again.")


def student_app(checker: Checker, language: Language | None) -> Flask:
    app = new_app(language)
    app.extensions["checker"] = checker
    app.before_request(_admit)
    app.after_request(_with_cookie)
    app.register_blueprint(pages, url_prefix="/s/<token>" if checker.enrolment else None)
    return app


def _checker() -> Checker:
    checker: Checker = current_app.extensions["checker"]
    return checker


def _admit() -> None:
    if is_static():
        return
    checker, token = _checker(), (request.view_args or {}).pop("token", None)
    student = checker.enrolment.students.get(token or "") if checker.enrolment else None
    visitor = Visitor(g.lang, request.remote_addr, request.cookies.get("visitor", "")[:40] or None, student)
    checker.guard.count_request(*visitor.identity)
    if checker.enrolment and not student and not isinstance(request.routing_exception, RequestRedirect):
        raise Refusal(403, _NO_LINK)
    if student or not checker.enrolment:
        g.visitor = visitor
    if request.method == "POST" and request.headers.get("Sec-Fetch-Site") == "cross-site":
        raise Refusal(403, tr("The request came from another site, so it was not carried out."))


def _with_cookie(response: Response) -> Response:
    if "visitor" in g and not g.visitor.student and not g.visitor.cookie:
        response.set_cookie("visitor", secrets.token_urlsafe(12), max_age=YEAR, httponly=True, samesite="Lax")
    return response


@pages.url_defaults
def _under_the_link(endpoint: str, values: dict[str, Any]) -> None:
    if g.visitor.student:
        values["token"] = g.visitor.student.token


@pages.get("/")
def index() -> Response:
    checker, courses = _checker(), dict[str, list[Assignment]]()
    for own in checker.offer.assignments.values():
        courses.setdefault(own.id.rpartition("/")[0], []).append(own)
    last = {attempt.assignment: attempt for attempt in checker.attempts(g.visitor)}
    return page("student/index", courses=courses, last=last)


def _assignment(name: str) -> Assignment:
    if (assignment := _checker().offer.assignments.get(name)) is None:
        raise Refusal(404, NOT_FOUND)
    return assignment


def _paper(name: str) -> Paper:
    assignment, enrolment = _assignment(name), _checker().enrolment
    if enrolment:
        return enrolment.paper(g.visitor.student, assignment)
    variant = request.args.get("variant", 1 if len(assignment.numbers) == 1 else 0, type=int)
    assignment.require_variant(variant)
    return Paper(assignment, variant)


def _link(endpoint: str, paper: Paper) -> str:
    return url_for(endpoint, name=paper.assignment.id, variant=None if paper.student else paper.variant)


def _hand_in(paper: Paper, form: typed.Typed | None, marked: frozenset[str] = frozenset()) -> dict[str, Any]:
    """What a page needs to take the next attempt."""
    checker, name = _checker(), paper.assignment.id
    made, parts = checker.attempts(g.visitor), []
    if form is not None:
        statement = checker.statement(g.visitor, paper)
        try:
            typed.filled(statement.form, statement.identity, form)
        except Refusal:
            form = typed.blank(statement.form, statement.identity)
        parts = list(typed.parts(statement.form, statement.identity, form, marked, g.lang))
    attempts = [attempt for attempt in made if attempt.assignment == name]
    return {
        "paper": paper,
        "link": _link,
        "parts": parts,
        "attempts": attempts,
        "left": checker.left(made, name),
    }


@pages.route("/task/<path:name>", methods=["GET", "POST"])
def task(name: str) -> AnyResponse:
    checker, assignment = _checker(), _assignment(name)
    if not checker.enrolment and len(assignment.numbers) > 1 and "variant" not in request.args:
        return page("student/variants", assignment=assignment)
    paper, status, error, form = _paper(name), 200, None, None
    if request.method == "POST":
        try:
            with tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
                form = uploads.typed_form()
                paths = uploads.saved(
                    Path(scratch), "answers", checker.statement(g.visitor, paper) if form else None
                )
                key = checker.check(g.visitor, paper, paths, form, request.form.to_dict())
                return redirect(url_for(".result", key=key), 303)
        except (InputError, Refusal) as failure:  # on the same page, so that nothing typed is lost
            status, error = refused(failure)
    statement = checker.statement(g.visitor, paper)
    shown = _hand_in(paper, form or typed.blank(statement.form, statement.identity))
    sent = {"is_typed": bool(form), "sent": request.form}
    return page("student/task", status, error=error, statement=statement, **sent, **shown)


@pages.get("/blank/<path:name>")
def blank(name: str) -> Response:
    return download(*_checker().done(g.visitor, partial(work.blanks, _paper(name), g.lang)))


@pages.get("/print/<path:name>")
def task_pdf(name: str) -> Response:
    content = _checker().done(g.visitor, partial(work.task_pdf, _paper(name), g.lang))
    return download("task.pdf", content, "application/pdf")


def _methods() -> list[tuple[Text, list[tuple[str, Text]]]]:
    return [
        (title, [(name, term(name)) for name in FAMILIES[family] if is_checkable(name)])
        for family, title in _FAMILIES.items()
    ]


@pages.route("/table", methods=["GET", "POST"])
def table() -> AnyResponse:
    status, error = 200, None
    if request.method == "POST":
        try:
            with tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
                path, fields = uploads.saved(Path(scratch), "table")[0], request.form.to_dict()
                return redirect(url_for(".result", key=_checker().check_table(g.visitor, path, fields)), 303)
        except (InputError, Refusal) as failure:
            status, error = refused(failure)
    return page(
        "student/table", status, error=error, sent=request.form, methods=_methods(), labels=work.TABLE_FIELDS
    )


@pages.get("/result/<key>/")
def result(key: str) -> Response:
    checked = _checker().result(g.visitor, key)
    document = checked.shown.document
    shown = {"document": document, "contents": checked.shown.html[g.lang]}
    if checked.paper is None:
        return page(
            "student/result",
            200,
            paper=None,
            sent=checked.fields,
            methods=_methods(),
            labels=work.TABLE_FIELDS,
            **shown,
        )
    findings = document.result.findings if document.result else ()
    marked = frozenset[str]().union(*(finding.outcome.marked for finding in findings))
    # The roster may have given the student another variant since.
    paper = _paper(checked.paper.assignment.id) if g.visitor.student else checked.paper
    form, sent = (checked.typed, checked.fields) if paper == checked.paper else (None, None)
    hand_in = _hand_in(paper, form, marked)
    return page("student/result", 200, is_typed=bool(form), sent=sent or {}, **hand_in, **shown)


@pages.get("/result/<key>/figure-<int:at>.svg")
def figure(key: str, at: int) -> Response:
    return Response(_checker().figure(g.visitor, key, at), mimetype="image/svg+xml")


@pages.get("/result/<key>/feedback.pdf")
def feedback_pdf(key: str) -> Response:
    document = _checker().result(g.visitor, key).shown.document
    return download(
        "feedback.pdf", _checker().done(g.visitor, partial(work.pdf, document, g.lang)), "application/pdf"
    )


@pages.get("/result/<key>/result.json")
def result_json(key: str) -> Response:
    result = _checker().result(g.visitor, key).shown.document.result
    assert result
    return Response(json_text(result.as_json(g.lang)), mimetype="application/json")
