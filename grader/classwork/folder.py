"""Look after the folder of marks: one run at a time, nothing stale in it, and the work for the reviewer."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from grader.errors import NEWER_FORMAT, InputError, cannot_open
from grader.intake.submissions import Submission
from grader.language import tr
from grader.marking.result import FORMAT
from grader.sheets.files import has_suffix
from grader.storage import DRAFTS, STATE_FOLDER, file_names, make_folder, read_file, write_file

WORK = "work"
PATIENCE = 3  # seconds, in which a killed run's workers end
_OF_NO_USE = (".mat", ".exe", ".dll", ".o", ".obj", ".pyc", ".asv", ".aux", ".log", ".rdata", ".pdb")


@contextmanager
def held(output: Path) -> Iterator[None]:
    with _locked(output, "lock", PATIENCE):
        with editing(output):
            for draft in output.rglob(DRAFTS):  # of a run that was killed
                draft.unlink()
        for path in output.glob("results/*.json"):
            _require_known(path)
        yield


def _require_known(result: Path) -> None:
    """A later release's results are not ours to write over."""
    with suppress(OSError), result.open("rb") as file:
        if (found := re.search(rb'"format":\s*(\d+)', file.read(100))) and int(found[1]) > FORMAT:
            raise InputError(result, NEWER_FORMAT)


def editing(output: Path) -> AbstractContextManager[object]:
    """For the moment between reading one of the instructor's files and writing it back."""
    return _locked(output, "editing", 10 * PATIENCE)


def _locked(output: Path, name: str, seconds: float) -> AbstractContextManager[object]:
    make_folder(output / STATE_FOLDER)
    try:
        return FileLock(output / STATE_FOLDER / name).acquire(seconds)
    except Timeout:
        raise InputError(
            output, tr("is in use by another “grade”; wait for it, or choose another folder")
        ) from None
    except OSError as error:
        raise InputError(output, cannot_open(error)) from None


def keep_work(output: Path, name: str, version: str, submission: Submission) -> None:
    """Each version has a folder of its own, so a reviewer's notes in a file are never written over."""
    files = [
        (file.name, file.path)
        for file in submission.files
        if file.path and not has_suffix(file.name, _OF_NO_USE)
    ]
    for own, (known_as, path) in zip(
        file_names([known_as[-120:] for known_as, _ in files]), files, strict=True
    ):
        if not (target := output / WORK / name / version / own).exists():
            try:
                data = read_file(path, known_as)
            except InputError:  # the result already says so
                continue
            write_file(target, data)


def set_aside_stale(output: Path, names: Collection[str], has_pdfs: bool, for_lms: Collection[Path]) -> None:
    """An earlier run's files would contradict this one's gradebook. They are moved, never deleted."""
    stale = [path for path in output.glob("results/*.json") if path.stem not in names and _is_result(path)]
    pdfs = [*(path.stem for path in stale), *([] if has_pdfs else names)]
    stale += [output / "feedback" / f"{name}.pdf" for name in pdfs] + [output / "summary.pdf"] * (
        not has_pdfs
    )
    uploads = (output / name for name in ("moodle/grades.csv", "moodle/feedback.zip", "canvas/grades.csv"))
    # A result goes last, as it is what shows its PDF to be stale.
    for path in filter(Path.is_file, [*stale[::-1], *(path for path in uploads if path not in for_lms)]):
        prefix = f"{path.parent.name}-" * (path.stem in ("grades", "feedback"))
        write_file(output / "superseded" / (prefix + path.name), path.read_bytes())
        path.unlink()


def _is_result(path: Path) -> bool:
    try:
        return {"format", "findings"} <= set(json.loads(path.read_bytes()))
    except (ValueError, TypeError, OSError):
        return False
