"""Which of several versions of a file is the one to grade, as far as their names tell."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from grader.intake.archives import File
from grader.intake.layouts import VERSION_FOLDER
from grader.language import Text, tr

_FINAL = r"final\w*|fixed|corrected|new|ostateczn\w+|popraw\w+|now[yae]|итог\w*|финал\w*|исправл\w*|нов\w\w"
_OLD = r"old|draft|backup|star[yae]|robocz\w|стар\w\w|черновик"
_MARK = re.compile(
    rf"(?i)(?:^|[ _.-]+|(?<=\d))\(?(?:(?P<final>{_FINAL})|(?P<old>{_OLD})"
    r"|(?:v|ver|version|wersja|версия)[ _.]?(?P<version>\d{1,3}))\)?$| ?\((?P<copy>\d{1,2})\)$"
)
_BARE_NUMBER = re.compile(r"(?:[ _-]|(?<!\d))(\d{1,2})$")


@dataclass(frozen=True)
class Latest:
    """A copy's number comes of downloads too, so it is no sure sign."""

    name: str
    note: Text
    is_sure: bool


def last_handed_in(files: Sequence[File]) -> tuple[Sequence[File], tuple[Text, ...]]:
    """Teams keeps each whole hand-in in a folder “Version N”."""
    folders = {
        f.parts[0]: int(m[1]) for f in files if f.parts[1:] and (m := VERSION_FOLDER.fullmatch(f.parts[0]))
    }
    if len(folders) < 2:
        return files, ()
    last = max(folders, key=folders.__getitem__)
    kept = [file for file in files if file.parts[0] == last or file.parts[0] not in folders]
    return kept, (_note(sorted(folders, key=folders.__getitem__), last, tr("it has the highest number")),)


def unmarked(stem: str) -> str:
    """Without what marks it as a version or a copy."""
    return _standing(stem)[0] or stem


def latest(names: Collection[str]) -> Latest | None:
    """None unless they are versions of one file, and one of them comes last."""
    standings = {name: _standing(str(PurePosixPath(name.casefold()).with_suffix(""))) for name in names}
    base = min((own for own, _ in standings.values()), key=len)
    ranks = {}
    for name, (own, rank) in standings.items():
        number = _BARE_NUMBER.search(own) if own != base else None
        if (own[: number.start()] if number else own) != base:
            return None
        ranks[name] = (*rank, int(number[1]) if number else 0)
    *_, second, last = sorted(ranks, key=ranks.__getitem__) * (1 + (len(ranks) < 2))
    if ranks[second] == ranks[last]:
        return None
    if ranks[second][0] < ranks[last][0]:
        reason = (
            tr("its name marks it as final") if ranks[last][0] > 0 else tr("the others are marked as old")
        )
    else:
        reason = tr("it has the highest number")
    return Latest(last, _note(sorted(names), last, reason), ranks[second][:2] < ranks[last][:2])


def _standing(path: str) -> tuple[str, tuple[int, int, int]]:
    """What is left without the marks; and whether it is final or old, its version and its copy's number."""
    parts, age, version, copy = [], 0, 0, 0
    for part in path.split("/"):
        while mark := _MARK.search(part):
            part, age = part[: mark.start()], -1 if mark["old"] else age or int(bool(mark["final"]))
            version, copy = version or int(mark["version"] or 0), copy or int(mark["copy"] or 0)
        parts.append(part)
    return "/".join(filter(None, parts)), (age, version, copy)


def _note(names: Sequence[str], last: str, reason: Text) -> Text:
    return tr(
        "Of the versions {known}, {name} was graded, as {reason}.",
        known=tuple(names),
        name=last,
        reason=reason,
    )
