"""What both sites share: the language, the look, the headers and the page for an error."""

import io
from functools import cache
from typing import Any
from urllib.parse import urlencode

from flask import Flask, Response, g, request, send_file, send_from_directory, url_for
from werkzeug.exceptions import HTTPException

from grader.errors import InputError, explained
from grader.language import Language, Text, tr
from grader.reports.pages import environment
from grader.reports.pdf import font_faces, font_folder
from grader.resources import TEMPLATES
from grader.web.refusals import NOT_FOUND, Refusal

UPLOAD_BYTES = 20 * 1024**2
TYPED_BYTES = 2 * 1024**2
UPLOAD_FILES = 100
YEAR = 365 * 24 * 3600
_NAMES = {Language.EN: "English", Language.PL: "Polski", Language.RU: "Русский"}
_TOO_LARGE = tr("That is over the limit of 20 MB and 100 files, or of 2 MB of typed text. Send less.")
_HEADERS = {
    # Plots set their colours in attributes, so styles may be inline; scripts may not.
    "Content-Security-Policy": "default-src 'none'; style-src 'self' 'unsafe-inline'; script-src 'self'; "
    "img-src 'self' data:; font-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",  # an address may be a secret
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}


def new_app(language: Language | None) -> Flask:
    """With no `language`, the browser's own is taken."""
    app = Flask(__name__, static_folder=None)
    app.config.update(
        MAX_CONTENT_LENGTH=UPLOAD_BYTES, MAX_FORM_MEMORY_SIZE=TYPED_BYTES, MAX_FORM_PARTS=UPLOAD_FILES + 20
    )
    app.url_map.merge_slashes = False

    @app.before_request
    def choose_language() -> None:
        liked = (code.split("-")[0] for code, _ in request.accept_languages)
        codes = (request.args.get("lang"), request.cookies.get("lang"), language, *liked)
        g.lang = next((Language(code) for code in codes if code in _NAMES), Language.EN)

    @app.after_request
    def finish(response: Response) -> Response:
        response.headers.update(_HEADERS)
        response.headers["Cache-Control"] = "max-age=3600" if is_static() else "private, no-cache"
        if request.args.get("lang") in _NAMES:
            response.set_cookie("lang", g.lang, max_age=YEAR, samesite="Lax")
        return response

    app.add_url_rule("/static/site.css", "style", lambda: Response(_style(), mimetype="text/css"))
    app.add_url_rule("/static/site.js", "script", lambda: send_from_directory(TEMPLATES / "web", "site.js"))
    app.add_url_rule("/static/fonts/<name>", "font", lambda name: send_from_directory(font_folder(), name))
    app.register_error_handler(Exception, _error_page)
    return app


def is_static() -> bool:
    return request.endpoint in ("style", "script", "font")


@cache
def _style() -> str:
    sheets = (TEMPLATES / "report.css", TEMPLATES / "web" / "site.css")
    return font_faces("fonts") + "".join(sheet.read_text(encoding="utf-8") for sheet in sheets)


def page(template: str, status: int = 200, **values: Any) -> Response:
    others = [(key, value) for key, value in request.args.items() if key not in ("lang", "token")]
    languages = [(code, name, "?" + urlencode([*others, ("lang", code)])) for code, name in _NAMES.items()]
    html = environment(g.lang).get_template(f"web/{template}.html")
    shared = {"lang": g.lang, "languages": languages, "url": url_for, "g": g, "error": None}
    return Response(html.render(shared | values), status, mimetype="text/html")


def refused(error: Exception) -> tuple[int, Text]:
    if isinstance(error, Refusal):
        return error.status, error.text
    if isinstance(error, HTTPException):
        told = {404: NOT_FOUND, 405: NOT_FOUND, 413: _TOO_LARGE}
        return error.code or 400, told.get(error.code or 0, tr("The request was not understood."))
    return 422 if isinstance(error, InputError) else 500, explained(error)


def _error_page(error: Exception) -> Response:
    status, text = refused(error)
    response = page("error", status, error=text)
    if status in (429, 503):
        response.headers["Retry-After"] = "60"
    return response


def download(name: str, content: bytes, kind: str = "application/octet-stream") -> Response:
    return send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name)
