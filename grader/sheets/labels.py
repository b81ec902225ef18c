"""Recognise labels through their translations and synonyms."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from grader.language import Language, Text, translated, verbatim
from grader.resources import TEMPLATES

LONGEST_LABEL = 120
_LOOKALIKES = str.maketrans("łаеосрхук∆", "laeocpxykδ")


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """The text without case, accents, spaces or punctuation. A prime and ∇ are kept: f′ is not f."""
    text = re.sub(r"(?<=f)(['′’`]+|″)", lambda m: "prime" * len(m[0].replace("″", "''")), text.casefold())
    text = text.replace("∇", "grad")
    text = unicodedata.normalize("NFKD", text).casefold().translate(_LOOKALIKES)
    return "".join(char for char in text if char.isalnum())


@dataclass(frozen=True)
class Term:
    name: Text
    spellings: frozenset[str]
    stems: tuple[str, ...]
    heads_a_list: bool  # a column of a roster, and no label of an answer


@cache
def _terms() -> dict[str, Term]:
    entries = tomllib.loads((TEMPLATES / "vocabulary.toml").read_text(encoding="utf-8"))
    return {
        key: Term(
            translated({code: entry.get(code, entry["en"])[0] for code in Language}),
            frozenset(plain(word) for code in Language for word in entry.get(code, ())),
            tuple(map(plain, entry.get("stems", ()))),
            entry.get("roster", False),
        )
        for key, entry in entries.items()
    }


def term(key: str) -> Text:
    """How a term is written in each language."""
    return _terms()[key].name


def term_or_text(text: str) -> Text:
    return term(text) if text in _terms() else verbatim(text)


def coordinate(text: str, variables: Sequence[str]) -> int | None:
    """Which variable a heading such as "x1min", "x(2)" or "y*" names."""
    name = re.fullmatch(r"([xyzt]\d*)(?:min|max|opt|k|мин)?|x(?:min|opt)(\d+)", plain(text[:20]))
    if name is None:
        return None
    spelt = name[1] or f"x{name[2]}"
    aliases = [list(variables), [f"x{i + 1}" for i in range(len(variables))]]
    return next((names.index(spelt) for names in aliases if spelt in names), None)


def seed_of(text: str) -> str:
    """The same however a spreadsheet or a person has retyped it."""
    seed = text.strip().lstrip("'").casefold()
    return str(int(seed)) if seed.isascii() and seed.isdigit() and len(seed) < 40 else seed


def is_spelt(text: str, keys: Iterable[str]) -> str | None:
    """Which of `keys` the text spells, with no allowance for a remark or a typo."""
    return next((key for key in keys if plain(text) in _terms()[key].spellings), None)


def is_term(text: str) -> bool:
    return plain(text) in _spellings()


@cache
def _spellings() -> frozenset[str]:
    return frozenset(
        spelling for entry in _terms().values() if not entry.heads_a_list for spelling in entry.spellings
    ) - {""}


def recognise(text: str, keys: Iterable[str]) -> str | None:
    """Which of `keys` the text means: by its spelling, else by a stem, else despite a small typo."""
    return _recognise(text, tuple(keys)) if 0 < len(text) <= LONGEST_LABEL else None


@lru_cache(maxsize=16384)
def _recognise(text: str, keys: tuple[str, ...]) -> str | None:
    if not any(char.isalpha() or char in "№∆" for char in text):
        return None
    terms = {key: _terms()[key] for key in keys}
    without_remark = re.sub(r"\s[(\[<⟨].*", "", text)
    without_number = re.sub(r"^\d+[.)]\s|\s(?:nr\.?|no\.?|№|#)?\s*(?:\d+|[IV]+)\W*$", "", without_remark)
    for form in filter(None, map(plain, (text, without_remark, without_number))):
        if key := next((key for key, entry in terms.items() if form in entry.spellings), None):
            return key
    form = plain(text)
    if len(text.split()) <= 8:
        for key, entry in terms.items():
            if any(stem in form for stem in entry.stems):
                return key
    spellings = {s: key for key, entry in reversed(terms.items()) for s in entry.spellings if len(s) >= 6}
    close = difflib.get_close_matches(form, spellings, 1, 0.87) if len(form) >= 6 else []
    return spellings[close[0]] if close else None
