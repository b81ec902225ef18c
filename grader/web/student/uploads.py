"""What a student sends, as files on disk."""

from collections.abc import Iterable
from pathlib import Path

from flask import g, request

from grader.language import tr
from grader.sheets.writer import write_sheet
from grader.storage import safe_name, write_file
from grader.web.refusals import Refusal
from grader.web.student import typed
from grader.web.student.work import Statement

PASTED_AS = (".txt", ".m", ".py", ".R")


def typed_form() -> typed.Typed | None:
    origins = request.form.getlist("r", type=int)
    return typed.Typed(origins, request.form.getlist("c")) if origins else None


def saved(folder: Path, stem: str, statement: Statement | None = None) -> list[Path]:
    """The uploads, or else the form, or else the pasted text."""
    uploads = [(file.filename, file.read()) for file in request.files.getlist("files") if file.filename]
    if uploads:
        return written(folder, uploads)
    if statement and (form := typed_form()):
        write_sheet(folder / typed.NAME, typed.filled(statement.form, statement.identity, form), g.lang)
        return [folder / typed.NAME]
    if (text := request.form.get("text", "")).strip():
        suffix = request.form.get("suffix")
        return written(folder, [(stem + (suffix if suffix in PASTED_AS else ".txt"), text.encode())])
    raise Refusal(422, tr("Nothing was sent. Choose a file, or type or paste your answer."))


def written(folder: Path, files: Iterable[tuple[str, bytes]]) -> list[Path]:
    """Each in a folder of its own, as two may share a name."""
    paths = []
    for at, (name, content) in enumerate(files):
        paths.append(folder / str(at) / safe_name(name))
        write_file(paths[-1], content)
    return paths
