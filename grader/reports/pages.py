"""A document as an HTML page or a PDF."""

import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from grader.errors import InputError
from grader.exhibits import Exhibit, Heading, Plane, Plot, Schematic, TreeDiagram
from grader.language import Language, tr
from grader.marking.result import fixes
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
    page = _environment(lang).get_template("document.html")
    return page.render(document=document, sections=_sections(document.body), lang=lang, style=style)


def fragment(parts: Sequence[Exhibit], lang: Language) -> tuple[str, dict[str, str]]:
    """For an LMS, which sets the formulas itself and keeps the pictures as files, here in base64."""
    from grader.reports.figures import figure_svg

    drawn = {at: p for at, p in enumerate(parts) if isinstance(p, Plot | Plane | TreeDiagram | Schematic)}
    names = {at: f"figure-{at}.svg" for at in drawn}
    page = _environment(lang).get_template("statement.html").render(parts=parts, pictures=names)
    page = re.sub(r'<span class="pad">.*?</span>', "", page)  # only our own style sheet hides the padding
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
def _environment(lang: Language) -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined
    from markupsafe import Markup, escape

    from grader.reports.figures import figure_svg, formula_svg, localised

    def typeset(text: object) -> Markup:
        """Escaped text with true superscripts and subscripts, which few fonts have as characters."""
        safe = str(escape(lang.say(text)))
        safe = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: f"<sup>{m[0].translate(_RAISED)}</sup>", safe)
        safe = re.sub("[₀-₉]+", lambda m: f"<sub>{m[0].translate(_RAISED)}</sub>", safe)
        return Markup(safe.replace(" = ", "\u00a0=\u00a0"))

    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        say=typeset,
        plain=lang.say,
        datum=lambda datum: typeset(text_of(datum, lang)),
        scale=scale_of,
        rows=lambda table: set_rows(table, lang),
        figure=lambda exhibit: Markup(figure_svg(exhibit, lang)),
        formula=lambda exhibit: Markup(formula_svg(exhibit.latex, lang)),
        tex=lambda latex: localised(latex, lang),
        kind=lambda exhibit: type(exhibit).__name__,
    )
    environment.globals.update(tr=tr, fixes=fixes)
    return environment
