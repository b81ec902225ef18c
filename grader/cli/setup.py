"""`list` and `doctor`: what this installation has."""

import re
import sys
from collections.abc import Iterator

from typer import Context

from grader import __version__
from grader.cli import options as o
from grader.language import Language, tr

_CONFINEMENT = "Confinement"


def list_all(context: Context, as_json: o.AsJson = False, lang: o.Lang = None) -> None:
    """List the assignments and the methods."""
    from grader.catalog.lookup import bundled_ids, load_assignment
    from grader.sheets.labels import term
    from grader.storage import json_text
    from reference.conventions import CONVENTIONS
    from reference.methods import FAMILIES, kind_of
    from reference.settings import defaults

    say = context.obj.say
    assignments = [
        {"id": a.id, "title": say(a.title), "variants": len(a.variants) or None}
        for a in map(load_assignment, bundled_ids())
    ]
    if as_json:
        methods = [
            {
                "id": key,
                "title": say(term(key)),
                "family": family,
                "settings": defaults(kind_of(key)),
                "conventions": list(CONVENTIONS.get(key, ())),
            }
            for family, members in FAMILIES.items()
            for key in members
        ]
        print(json_text({"assignments": assignments, "methods": methods}), end="")
        return
    print(say(tr("Assignments")))
    for entry in assignments:
        count = tr("variants: {n}", n=entry["variants"] or tr("generated"))
        print(f"  {entry['id']:<27}{entry['title']} ({say(count)})")
    print("\n" + say(tr("Methods, with their settings")))
    for members in FAMILIES.values():
        for key in members:
            names = [*defaults(kind_of(key)), *(["convention"] if key in CONVENTIONS else [])]
            print(f"  {key:<27}{say(term(key))}" + (f" ({', '.join(names)})" if names else ""))
        print()


def doctor(context: Context, as_json: o.AsJson = False, lang: o.Lang = None) -> None:
    """Show what is installed, what is missing, and the command that fixes it."""
    import json

    language: Language = context.obj
    parts = list(_parts())
    if as_json:
        print(
            json.dumps(
                {"parts": [{"name": n, "version": v, "fix": None if v else fix} for n, v, fix in parts]},
                indent=2,
            )
        )
        return
    for name, version, fix in parts:
        print(
            f"✓ {name} {version}"
            if version
            else "✗ "
            + language.say(tr("{name} is missing; install it with: {command}", name=name, command=fix))
        )
    missing = {name for name, version, _ in parts if not version}
    if _CONFINEMENT in missing:
        print(language.say(tr("Without confinement, grade runs code only with --trust-code.")))
    if "Pango" in missing:
        print(
            language.say(
                tr("Without Pango there are no PDFs, but check, grade --no-pdf and .html reports work.")
            )
        )
    elif not missing:
        print(language.say(tr("Everything needed is installed.")))


def _parts() -> Iterator[tuple[str, str | None, str]]:
    """Each part's name, its version if it is there, and the command that installs it."""
    from importlib import metadata

    from grader.reports.pdf import pango_command, pango_version
    from grader.sandbox import confinement, interpreters
    from grader.sandbox.sources import CodeLanguage

    yield "Optigrade", __version__, ""
    yield "Python", sys.version.split()[0], ""
    try:
        requirements = metadata.requires("optigrade") or []
    except metadata.PackageNotFoundError:
        requirements = []
    for requirement in (r for r in requirements if "extra ==" not in r):
        name = re.split(r"[^\w-]", requirement)[0]
        try:
            version = metadata.version(name)
        except metadata.PackageNotFoundError:
            version = None
        yield name, version, f'python -m pip install "{requirement}"'
    yield "Pango", pango_version(), pango_command()
    for own in (CodeLanguage.MATLAB, CodeLanguage.R):
        yield interpreters.NAMES[own], interpreters.version(own), interpreters.install_command(own)
    kind = confinement.available()
    yield _CONFINEMENT, None if kind == "none" else f"{kind} + seccomp", f"{confinement.INSTALL}  (Linux)"
