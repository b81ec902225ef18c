"""Bytes to text, whatever the encoding."""

import codecs
import re
import unicodedata

from grader.errors import InputError
from grader.language import tr
from grader.sheets.labels import is_term

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = (
    "cp1250",
    "cp1251",
    "cp1252",
    "iso8859_2",
    "cp852",
    "cp866",
    "koi8_r",
    "mac_latin2",
    "mac_cyrillic",
)
_SAMPLE = 50_000


def decode(data: bytes, file: str) -> str:
    text = data.decode(_encoding(data), errors="replace")
    if (
        len(re.findall("[\x00-\x08\x0e-\x19\ufffd]", text[:_SAMPLE].rstrip("\x00")))
        > 2 + len(text[:_SAMPLE]) / 50
    ):
        raise InputError(file, tr("is neither text nor a workbook; save it again as .xlsx or .csv"))
    return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x00\x1a")))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return legacy_encoding(sample, (*_LEGACY, "utf-8"))  # UTF-8 may hold one stray byte
    return "utf-8"


def legacy_encoding(data: bytes, candidates: tuple[str, ...]) -> str:
    """Sheets hold too few words for statistics alone, so the code page that spells known labels wins."""
    texts = {encoding: data.decode(encoding, errors="replace") for encoding in candidates}
    scores = {encoding: _naturalness(text) for encoding, text in texts.items()}
    leaders = [encoding for encoding in candidates if scores[encoding] == max(scores.values())]
    if len({texts[encoding] for encoding in leaders}) == 1:
        return leaders[0]
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=leaders).best()
    return best.encoding if best else leaders[0]


def _naturalness(text: str) -> tuple[int, int, int]:
    """Known labels first; then words that are wholly Polish or wholly Russian, in ordinary capitals.

    Last come lone dashes, which another code page turns into a letter.
    """
    phrases = {part.strip() for part in re.split(r"[\n,;\t|:=\"]|  ", text) if not part.isascii()}
    words = [word for word in re.split(r"[\s,;|:=\"./_()\d-]+", text) if not word.isascii()]
    ordinary = r"[A-ZĄĆĘŁŃÓŚŹŻ]?[a-ząćęłńóśźż]+|[А-ЯЁ]?[а-яё]{2,}"
    known = sum(is_term(phrase) for phrase in phrases if sum(map(str.isalpha, phrase)) > 3)
    natural = sum(len(w) + w.istitle() for w in words if len(w) > 1 and re.fullmatch(ordinary, w))
    return known, natural, sum(word in "–—" for word in words)
