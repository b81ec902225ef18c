"""A document as an HTML page or a PDF."""

import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from grader.errors import InputError
from grader.exhibits import Drawing, Exhibit, Heading
from grader.language import Language, tr
from grader.marking.result import Result, fixes
from grader.reports.documents import Document
from grader.reports.pdf import laid_out, pdf_of, require_pdf
from grader.reports.tables import scale_of, set_rows, text_of
from grader.resources import TEMPLATES
from grader.storage import write_file

if TYPE_CHECKING:
    from jinja2 import Environment

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀₁₂₃₄₅₆₇₈₉", "0123456789−0123456789")


def write_document(path: Path, document: Document, lang: Language) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".pdf", ".html"):
        raise InputError(path, tr("has an unknown extension; use one of: {known}", known=(".pdf", ".html")))
    if suffix == ".html":
        write_file(path, html(document, lang, _style()).encode())
        return
    require_pdf(path)
    write_file(path, pdf_of(laid_out(html(document, lang), _style())))


def write_bundle(path: Path, parts: Mapping[Path, Document], lang: Language) -> None:
    """Each PDF on its own, and all in one."""
    require_pdf(path)
    pages = {own: laid_out(html(document, lang), _style()) for own, document in parts.items()}
    for own, document in pages.items():
        write_file(own, pdf_of(document))
    write_file(path, pdf_of(*pages.values()))


@cache
def _style() -> str:
    return (TEMPLATES / "report.css").read_text(encoding="utf-8")


def html(document: Document, lang: Language, style: str | None = None) -> str:
    page = environment(lang).get_template("document.html")
    return page.render(document=document, sections=_sections(document.body), lang=lang, style=style)


def contents(parts: Sequence[Exhibit], lang: Language, result: Result | None = None) -> str:
    """What stands under a document's header, for a page that has a header of its own."""
    return environment(lang).get_template("contents.html").render(parts=parts, result=result)


def for_notebook(document: Document, lang: Language) -> str:
    """Its style is nested, so that it leaves the rest of the notebook alone."""
    style = _style()[_style().index("\nheader {") : _style().index("/* GOST")]
    shown = contents(document.body, lang, document.result)
    page = environment(lang).get_template("notebook.html")
    return page.render(document=document, contents=shown, style=style, lang=lang)


def fragment(parts: Sequence[Exhibit], lang: Language) -> tuple[str, dict[str, str]]:
    """For an LMS, which sets the formulas itself and keeps the pictures as files, here in base64."""
    from grader.reports.figures import figure_svg

    drawn = {at: p for at, p in enumerate(parts) if isinstance(p, Drawing)}
    names = {at: f"figure-{at}.svg" for at in drawn}
    page = environment(lang).get_template("statement.html").render(parts=parts, pictures=names)
    page = re.sub(' style="padding-right:.*?"', "", page)  # it fits only our own type
    return page, {
        names[at]: b64encode(figure_svg(part, lang).encode()).decode() for at, part in drawn.items()
    }


def _sections(body: tuple[Exhibit, ...]) -> list[list[Exhibit]]:
    sections: list[list[Exhibit]] = []
    for exhibit in body:
        if isinstance(exhibit, Heading) or not sections:
            sections.append([])
        sections[-1].append(exhibit)
    return sections


@cache
def environment(lang: Language) -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined
    from markupsafe import Markup, escape

    def figures() -> Any:  # Matplotlib is slow to load, and many pages have no use for it
        return import_module("grader.reports.figures")

    def typeset(text: object) -> Markup:
        """Escaped text with true superscripts and subscripts, which few fonts have as characters."""
        safe = str(escape(lang.say(text)))
        safe = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: f"<sup>{m[0].translate(_RAISED)}</sup>", safe)
        safe = re.sub("[₀-₉]+", lambda m: f"<sub>{m[0].translate(_RAISED)}</sub>", safe)
        return Markup(safe.replace(" = ", "\u00a0=\u00a0"))

    made = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    made.filters.update(
        say=typeset,
        plain=lang.say,
        datum=lambda datum: typeset(text_of(datum, lang)),
        scale=scale_of,
        rows=lambda table: set_rows(table, lang),
        figure=lambda exhibit: Markup(figures().figure_svg(exhibit, lang)),
        formula=lambda exhibit: Markup(figures().formula_svg(exhibit.latex, lang)),
        tex=lambda latex: figures().localised(latex, lang),
        kind=lambda exhibit: type(exhibit).__name__,
    )
    made.globals.update(tr=tr, fixes=fixes)
    return made
