"""`serve` and `review`: the pages in a browser."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from grader.cli import options as o
from grader.language import Language, Text, tr

Port = Annotated[int, Option(min=0, max=65535, help="The port to listen on; 0 takes any that is free.")]


def serve(
    context: Context,
    course: Annotated[
        str | None,
        Argument(metavar="[COURSE]", help="A course's file or folder, a bundled course, or one assignment."),
    ] = None,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Port = 8000,
    roster: Annotated[
        Path | None, Option(help="Give each student a personal link, and admit no one else.")
    ] = None,
    attempts: Annotated[int | None, Option(min=1, help="How many checks of each task a student has.")] = None,
    data: Annotated[
        Path | None, Option(help="The file of attempts; the default is attempts.sqlite beside the course.")
    ] = None,
    url: Annotated[
        str | None, Option(help="The public address, behind a reverse proxy on this machine.")
    ] = None,
    lang: o.Lang = None,
) -> None:
    """Let students check their work in a browser."""
    import re

    from grader.classwork.workers import cores
    from grader.errors import InputError
    from grader.web import serving
    from grader.web.pool import Pool
    from grader.web.student.attempts import NAME, Attempts
    from grader.web.student.checker import Checker, runs_code
    from grader.web.student.enrolment import enrol
    from grader.web.student.offer import offer_of
    from grader.web.student.routes import student_app

    if roster is None and (attempts or data):
        raise InputError("--roster", tr("is missing; attempts are kept only for the students of a roster"))
    if url and not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]*", url):
        raise InputError("--url", tr("is not an address; write it as https://example.org/check"))
    offer = offer_of(course)
    language = context.obj if o.is_language_asked(context) else offer.course.language
    context.obj = language or context.obj
    with ExitStack() as stack:
        listener = stack.enter_context(serving.listening(host, port))
        address, enrolment = (url or serving.address_of(listener)).rstrip("/"), None
        if roster:
            store = stack.enter_context(closing(Attempts(data or offer.folder / NAME, may_create=True)))
            enrolment = enrol(offer, roster, store, attempts)
            links = tr(
                "Each student's personal link: {path}", path=str(enrolment.write_links(address, context.obj))
            )
            _say(context.obj, *enrolment.warnings, links)
        if any(own.kind == "functions" for own in offer.assignments.values()) and not runs_code():
            _say(
                context.obj, tr("Code cannot be confined here, so none will be run. See “optigrade doctor”.")
            )
        pool = stack.enter_context(closing(Pool(cores())))
        _say(
            context.obj,
            tr("Serving at {address} until you press Ctrl+C", address=serving.address_of(listener) + "/"),
        )
        serving.serve(student_app(Checker(offer, enrolment, pool), language), listener, url)


def review(
    context: Context,
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder that grade wrote.")],
    port: Port = 0,
    trust_code: o.TrustCode = False,
    lang: o.Lang = None,
) -> None:
    """Mark what awaits review, in a browser."""
    import secrets

    from grader.batch import regrade
    from grader.classwork.workers import cores
    from grader.reports.terminal import progress_bar
    from grader.web import serving
    from grader.web.pool import Pool
    from grader.web.review.desk import Desk
    from grader.web.review.routes import review_app

    with ExitStack() as stack:
        listener, token = (
            stack.enter_context(serving.listening(serving.LOOPBACK, port)),
            secrets.token_urlsafe(24),
        )
        with progress_bar(context.obj) as progress:
            graded = regrade(folder, trust_code, None, progress)
        context.obj = context.obj if o.is_language_asked(context) else graded.options.lang
        pool = stack.enter_context(closing(Pool(cores())))
        desk = stack.enter_context(closing(Desk(graded, pool)))
        address = f"{serving.address_of(listener)}/?token={token}"
        _say(context.obj, tr("Open {address} and press Ctrl+C when you are done", address=address))
        serving.serve(review_app(desk, token, listener.getsockname()[1], context.obj), listener)


def _say(lang: Language, *lines: Text) -> None:
    print(*map(lang.say, lines), sep="\n", flush=True)
