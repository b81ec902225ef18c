"""Only the browser that was given the token gets in, and only the site's own forms change anything."""

import secrets

from flask import Flask, g, redirect, request
from werkzeug.wrappers import Response

from grader.language import tr
from grader.web.refusals import Refusal
from grader.web.site import is_static


def guard(app: Flask, token: str, port: int) -> None:
    # Cookies are shared among a host's ports, and two folders may be under review at once.
    cookie, session, csrf = f"review-{port}", secrets.token_urlsafe(24), secrets.token_urlsafe(24)
    hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    @app.before_request
    def admit() -> Response | None:
        # Another site can point a name of its own at this machine.
        if request.headers.get("Host", "").lower() not in hosts:
            raise Refusal(403, tr("This site answers only at the address that “optigrade review” printed."))
        if is_static():
            return None
        if request.method == "GET" and _is(request.args.get("token"), token):
            response = redirect("/", 303)
            response.set_cookie(cookie, session, httponly=True, samesite="Lax")
            return response
        if not _is(request.cookies.get(cookie), session):
            raise Refusal(403, tr("Open the whole address that “optigrade review” printed, with its token."))
        g.csrf = csrf
        if request.method not in ("GET", "HEAD") and not _is(request.form.get("csrf"), csrf):
            raise Refusal(
                403, tr("The form is not from this review, so nothing was changed. Load the page again.")
            )
        return None


def _is(given: str | None, secret: str) -> bool:
    return secrets.compare_digest((given or "").encode(errors="replace"), secret.encode())
