"""Dates: as people write them, and as a spreadsheet makes them out of a typed 1.5 or 3/4."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

_MONTHS = (
    "jan sty янв",
    "feb lut фев",
    "mar мар",
    "apr kwi апр",
    "may maj май мая",
    "jun cze июн",
    "jul lip июл",
    "aug sie авг",
    "sep wrz сен",
    "oct paź paz окт",
    "nov lis ноя",
    "dec gru дек",
)
_MONTH_OF = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_SHORT = re.compile(r"(\d{1,2})[-. ]([^\W\d]{3})\.?|([^\W\d]{3})[-.](\d{2}|\d{4})")
_IN_FULL = re.compile(r"(\d\d)\.(\d\d)\.(\d{4})")
_EPOCH = datetime(1899, 12, 30)
_FORMATTED_BEFORE = 1901  # an earlier date is a number under a date's format
_RECENT = range(2015, 2050)

# What may have been typed, in each way: with a point or as a fraction, and the day or the month first.
Typed = tuple[tuple[str, ...], ...]


def month_of(word: str) -> int | None:
    return _MONTH_OF.get(word[:3].casefold())


def moment_of(text: str) -> datetime | None:
    """In ISO form, as 14.12.2026 23:59, with the month in words, or as a spreadsheet's count of days.

    None for 3/4/2026, which is two dates.
    """
    if re.fullmatch(r"[45]\d{4}[.,]\d+", text):
        return _EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    with suppress(ValueError):
        return datetime.fromisoformat(text.removesuffix(" UTC") + "Z" * text.endswith(" UTC"))
    clock = re.search(r"(?i)(\d{1,2}):(\d\d)(?::(\d\d))?\s*(?:([ap])\.?m)?", text)
    rest = text.replace(clock[0], " ") if clock else text
    numbers = list(map(int, re.findall(r"\d{1,4}", rest)))
    numbers[1:1] = filter(None, map(month_of, re.findall(r"[^\W\d]{3,}", rest)))
    if len(numbers) != 3 or max(numbers[0], numbers[2]) < 2000:
        return None
    day, month, year = sorted((numbers, numbers[::-1]))[0]
    if "/" in rest and day != month and year == numbers[2]:
        day, month = (max(day, month), min(day, month)) if max(day, month) > 12 else (0, 0)
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3]) if clock else (0, 0, 0)
    hour = hour % 12 + 12 * (clock[4].lower() == "p") if clock and clock[4] else hour
    try:
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None


def typed_for(value: object) -> Typed:
    """Empty unless `value` is a date or a time, or text that a spreadsheet writes for one."""
    if isinstance(value, str):
        return _typed_for_text(value)
    if isinstance(value, time):
        value = datetime.combine(_EPOCH, value)
    elif isinstance(value, timedelta):
        value = _EPOCH + value
    if not isinstance(value, date):
        return ()
    if value.year < _FORMATTED_BEFORE:
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        days = (moment - _EPOCH) / timedelta(days=1)
        # Excel counts a 29 February 1900, so it is a day apart from the others until then.
        return tuple((f"{own:.8f}".rstrip("0").rstrip("."),) for own in (days - (2 <= days < 61), days) * 2)
    return _typed(value.day, value.month, value.year)


def _typed_for_text(text: str) -> Typed:
    if not 5 <= len(text) <= 10:
        return ()
    if (full := _IN_FULL.fullmatch(text)) and 1 <= int(full[2]) <= 12:
        return _typed(*map(int, full.groups()))
    short = _SHORT.fullmatch(text)
    if not short or not (month := month_of(short[2] or short[3])):
        return ()
    return _typed(int(short[1]), month, None) if short[1] else _by_year(month, short[4])


def _typed(day: int, month: int, year: int | None) -> Typed:
    """The first of a month may also come of a month and a year, such as 1.25 or 2.2361."""
    by_day = (
        tuple(dict.fromkeys((f"{day}.{month}", f"{day}.{month:02}"))),
        (f"{day}/{month}",),
        (f"{month}/{day}",),
        tuple(dict.fromkeys((f"{month}.{day}", f"{month}.{day:02}"))),
    )
    if day != 1 or year is None:
        return by_day
    years = [str(year), *([f"{year % 100:02}"] if 1930 <= year < 2050 else [])]
    by_year = [sum(parts, ()) for parts in zip(*(_by_year(month, own) for own in years[::-1]), strict=True)]
    return tuple(a * (year in _RECENT) + b for a, b in zip(by_day, by_year, strict=True))


def _by_year(month: int, year: str) -> Typed:
    point, fraction = (f"{month}.{year}",), (f"{month}/{year}",)
    return point, fraction, fraction, point
