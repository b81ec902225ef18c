"""The instructor's pages."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from flask import Blueprint, Flask, Response, current_app, g, redirect, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from grader.errors import InputError
from grader.findings import Finding, Item
from grader.intake.matching import with_several
from grader.language import Language, Text, tr
from grader.marking.lateness import LATE
from grader.marking.manual import ManualMark, fits
from grader.marking.overview import fault_names
from grader.sheets.labels import plain
from grader.sheets.numbers import parse_number
from grader.storage import read_file, safe_name
from grader.web.refusals import NOT_FOUND, Refusal
from grader.web.review import panels, queue
from grader.web.review.access import guard
from grader.web.review.desk import WHOLE, Desk, Work
from grader.web.shelf import Shelf
from grader.web.site import download, new_app, page, refused

pages = Blueprint("pages", __name__)
SECONDS = 120
MOST_SIDES = 8
_ORDERS: dict[str, Callable[[Work], Any]] = {
    "student": lambda work: plain(work.result.student),
    "assignment": lambda work: work.result.assignment or "",
    "variant": lambda work: work.result.variant or 0,
    "score": lambda work: work.result.score,
    "pending": lambda work: work.result.pending,
    "faults": lambda work: len(work.result.faults),
}


def review_app(desk: Desk, token: str, port: int, language: Language) -> Flask:
    app = new_app(language)
    app.extensions.update(desk=desk, panels=Shelf[Any](200_000_000, lambda panel: len(str(panel))))
    guard(app, token, port)
    app.register_blueprint(pages)
    return app


@pages.before_request
def _at_the_desk() -> None:
    desk = g.desk = current_app.extensions["desk"]
    g.works = desk.works()
    g.rounds = queue.rounds(g.works)
    twice = with_several([work.submission for work in g.works])
    g.doubtful = [
        work
        for work in (g.works if desk.graded.people else ())
        if not work.submission.people or any(person in twice for person in work.submission.people)
    ]


def _work(key: str) -> Work:
    works: list[Work] = g.works
    if (work := next((own for own in works if own.key == key), None)) is None:
        raise Refusal(404, NOT_FOUND)
    return work


def _panel(key: tuple[object, ...], job: Callable[[], Any]) -> Callable[[], Any]:
    """It can be called outside the request. A panel that fails must not keep anyone from marking."""
    shelf, pool, key = current_app.extensions["panels"], g.desk.pool, (*key, g.lang)

    def drawn() -> Any:
        with suppress(InputError, Refusal):
            return shelf.made(key, lambda: pool.run(job, SECONDS))

    return drawn


def _sides(work: Work, finding: Finding) -> tuple[Callable[[], Any], Callable[[], Any]]:
    assignment, variant, item = g.desk.assignment_of(work), work.result.variant, finding.item
    is_code = not assignment or assignment.kind == "functions"
    own = _panel(
        (work.key, work.version, finding), partial(panels.for_item, work.submission, finding, is_code, g.lang)
    )
    if not (assignment and variant) or item in (LATE, WHOLE):
        return own, lambda: None
    key = assignment.id, assignment.seed, variant, item
    return own, _panel(key, partial(panels.reference, assignment, variant, item, g.lang))


def _to(place: queue.Place) -> str:
    return url_for(".mark", key=place.work.key, item=place.item.id)


@pages.get("/")
def index() -> Response:
    order, is_reversed = request.args.get("sort", ""), "reverse" in request.args
    order = order if order in _ORDERS else "student"
    works = sorted(sorted(g.works, key=_ORDERS["student"]), key=_ORDERS[order], reverse=is_reversed)
    first = queue.next_open([place for own in g.rounds for place in own])
    return page(
        "review/class",
        works=works,
        order=order,
        is_reversed=is_reversed,
        first=first,
        to=_to,
        faults_of=fault_names,
    )


@pages.get("/queue")
def waiting() -> Response:
    return page("review/queue", to=_to, next_open=queue.next_open)


@pages.get("/state")
def state() -> Response:
    return page("review/state")


@pages.get("/work/<key>/")
def work(key: str) -> Response:
    own, desk = _work(key), g.desk
    job = partial(
        panels.as_checked, own.submission, desk.assignment_of(own), desk.graded.options.trusts_code, g.lang
    )
    return page("review/work", work=own, contents=_panel((key, own.version, own.result.variant), job)())


@pages.get("/work/<key>/file/<int:at>")
def file(key: str, at: int) -> Response:
    files = _work(key).submission.files
    if at >= len(files) or (path := files[at].path) is None:
        raise Refusal(404, NOT_FOUND)
    return download(safe_name(files[at].name), read_file(path, files[at].name))


@pages.route("/work/<key>/mark", methods=["GET", "POST"])
def mark(key: str) -> AnyResponse:
    own, status, error = _work(key), 200, None
    if (finding := own.finding(request.args.get("item", ""))) is None:
        raise Refusal(404, NOT_FOUND)
    item, places = finding.item, [place for round_ in g.rounds for place in round_]
    at, reusable = queue.position(places, own, item.id), queue.reusable(g.works, own, item.id)
    following = None if at is None else queue.next_open(places, at)
    if request.method == "POST":
        try:
            g.desk.enter(own, item, _entered(own, item))
            done = url_for(".work", key=key) if at is None else url_for(".waiting")
            return redirect(_to(following) if following else done, 303)
        except (InputError, Refusal) as failure:
            status, error = refused(failure)
    shown, reference = (side() for side in _sides(own, finding))
    if following and (later := following.work.finding(following.item.id)):
        for side in _sides(following.work, later):  # so that the next page is there at once
            threading.Thread(target=side, daemon=True).start()
    near = {} if at is None else {"before": places[at - 1], "after": places[(at + 1) % len(places)]}
    round_: list[queue.Place] = next((r for r in g.rounds if queue.position(r, own, item.id) is not None), [])
    values = {
        "work": own,
        "finding": finding,
        "mark": own.mark(item.id),
        "reusable": reusable,
        "round": round_,
    }
    sides = {"shown": shown, "reference": reference}
    return page("review/mark", status, error=error, near=near, to=_to, sent=request.form, **values, **sides)


def _entered(work: Work, item: Item) -> ManualMark:
    """A button gives its own points, and a reused comment follows its points after a space."""
    form = request.form
    if form.get("version") != work.version:
        raise Refusal(409, tr("The submission has changed since this page was shown. Look at it again."))
    text, comment = form.get("give", form.get("points", "")).strip(), form.get("comment", "")
    if "reuse" in form:
        text, _, comment = form["reuse"].partition(" ")
    if "clear" in form:
        text = comment = ""
    number = parse_number(text)
    if text and (
        number is None or item is WHOLE or not fits(item.id, item.max_points, round(number.value, 6))
    ):
        raise Refusal(422, _range_of(item))
    return ManualMark(
        item.id, round(number.value, 6) if number else None, " ".join(comment.split()), work.version
    )


def _range_of(item: Item) -> Text:
    if item.id == LATE.id:
        return tr("Give the penalty as a negative number, or 0 to waive it.")
    if item.id == "submission" and not item.max_points:
        return tr(
            "Its assignment is not known, so it has no points. Grade it with --assignment, apart from the "
            "others."
        )
    return tr("Give a number of points from 0 to {n}.", n=float(item.max_points))


@pages.post("/undo")
def undo() -> AnyResponse:
    change = g.desk.undo()
    return redirect(_to(queue.Place(change.work, change.item)) if change else url_for(".waiting"), 303)


@pages.get("/unmatched")
def unmatched() -> Response:
    return page("review/unmatched")


@pages.post("/work/<key>/give")
def give(key: str) -> AnyResponse:
    """A person goes by name and id, since the roster may have changed since the page was shown."""
    chosen = request.form.get("person", "")
    person = next((p for p in g.desk.graded.people if f"{p.name} {p.id or ''}" == chosen), None)
    if chosen and person is None:
        raise Refusal(404, NOT_FOUND)
    g.desk.give(_work(key), person)
    return redirect(url_for(".work", key=key), 303)


@pages.get("/copies")
def copies() -> Response:
    return page("review/copies", likenesses=g.desk.graded.overview.likenesses)


@pages.get("/copies/<int:at>")
def likeness(at: int) -> Response:
    known = g.desk.graded.overview.likenesses
    if at >= len(known):
        raise Refusal(404, NOT_FOUND)
    own, by_source, sides = known[at], {work.submission.source: work for work in g.works}, []
    for result in own.results[:MOST_SIDES]:
        work = by_source[result.source]
        job = partial(panels.alike, work.submission, result, own, g.lang)
        sides.append((work, _panel((work.key, work.version, own.kind, own.evidence), job)()))
    return page("review/likeness", likeness=own, sides=sides)
