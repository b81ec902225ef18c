"""HTML -> PDF through WeasyPrint, which needs the system's Pango library."""

import contextlib
import io
import logging
import re
import sys
import warnings
from base64 import b64encode
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from grader.errors import InputError
from grader.language import tr

_DRAWING = re.compile(r"<svg\b.*?</svg>", re.DOTALL)
# Matplotlib ships these, so a machine needs no fonts of its own.
_FONTS = (
    ("Optigrade Text", "normal", "normal", "STIXGeneral.ttf"),
    ("Optigrade Text", "bold", "normal", "STIXGeneralBol.ttf"),
    ("Optigrade Text", "normal", "italic", "STIXGeneralItalic.ttf"),
    ("DejaVu Sans", "normal", "normal", "DejaVuSans.ttf"),
    ("DejaVu Sans", "bold", "normal", "DejaVuSans-Bold.ttf"),
    ("DejaVu Sans Mono", "normal", "normal", "DejaVuSansMono.ttf"),
    ("DejaVu Sans Mono", "bold", "normal", "DejaVuSansMono-Bold.ttf"),
)


def font_folder() -> Path:
    package = find_spec("matplotlib")
    assert package and package.origin
    return Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"


def font_faces(address: str) -> str:
    return "".join(
        f'@font-face {{ font-family: "{family}"; font-weight: {weight}; font-style: {slant}; '
        f'src: url("{address}/{file}") }}'
        for family, weight, slant, file in _FONTS
    )


def pango_command() -> str:
    commands = {"darwin": "brew install pango", "win32": "pacman -S mingw-w64-x86_64-pango  (MSYS2)"}
    return commands.get(
        sys.platform, "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
    )


@cache
def _weasyprint() -> Any:
    # Without Pango the import prints a banner, which would spoil --json, and raises OSError.
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        try:
            import weasyprint
        except (OSError, ImportError):
            return None
    logging.getLogger("weasyprint").setLevel(logging.CRITICAL)
    return weasyprint


def pango_version() -> str | None:
    if _weasyprint() is None:
        return None
    from weasyprint.text.ffi import pango

    number = pango.pango_version()
    return f"{number // 10000}.{number // 100 % 100}.{number % 100}"


def require_pdf(path: Path) -> None:
    if _weasyprint() is None:
        raise InputError(
            path, tr("a PDF needs the Pango library; install it with: {command}", command=pango_command())
        )


def laid_out(html: str, style: str) -> Any:
    with warnings.catch_warnings(action="ignore"):
        stylesheet, fonts = _print_style(style)
        html = _DRAWING.sub(_as_picture, html)
        return _weasyprint().HTML(string=html).render(stylesheets=[stylesheet], font_config=fonts)


def _as_picture(svg: re.Match[str]) -> str:
    """Inline, each of its shapes would go through the slow parser of HTML and the page's styles."""
    return f'<img src="data:image/svg+xml;base64,{b64encode(svg[0].encode()).decode()}">'


def pdf_of(*documents: Any) -> bytes:
    """The pages of documents that are laid out, one after another."""
    with warnings.catch_warnings(action="ignore"):
        return bytes(documents[0].copy([page for own in documents for page in own.pages]).write_pdf())


@cache
def _print_style(style: str) -> tuple[Any, Any]:
    from weasyprint.text.fonts import FontConfiguration

    fonts = FontConfiguration()
    return _weasyprint().CSS(string=font_faces(font_folder().as_uri()) + style, font_config=fonts), fonts
