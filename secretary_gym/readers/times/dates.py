"""Dates as people save them.

A cell is split into its day and its time of day. A file has few days, so each is parsed once, in every order of day,
month and year. The order is settled at the end, when the whole file has shown which it uses.
"""

import contextlib
import datetime as dt
import functools
import re
import unicodedata
from decimal import Decimal

import numpy as np
from dateutil import parser

from secretary_gym.problem.calendar import DAY, HOUR, MINUTE, SECOND, UNITS, YEARS, nanoseconds, zone_named
from secretary_gym.readers.messages import flag, shown

ORDERS = ("dmy", "mdy", "ymd")
MISSING = -(2**31)
DATE = np.dtype([*((order, "i4") for order in ORDERS), ("short_year", "?"), ("clock", "i8"), ("offset", "i4")])
"""Days since 1970 in each order, whether the year has two digits, nanoseconds since midnight, and seconds east of UTC.
An order that does not fit, and a time of day or an offset that is not written, are `MISSING`."""

_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_ISO_SHAPE = re.compile(rb"9999-99-99[T ]99:99(?::99(?:\.9{1,9})?)?(?P<zone>Z|[-+]99:?99|[-+]99|)")
_CLOCK = re.compile(
    r"(?<![\d+])(?P<clock>\d\d?:\d\d(?::\d\d)?|(?<=\d )\d\d?\.\d\d(?:\.\d\d)?(?!\.?\d)|\d\d?(?= ?[ap]\.?m))"
    r"(?:(?<=[:.]\d\d[:.]\d\d)[.,](?P<fraction>\d+))?(?![\d:])"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?)?"
    r" ?(?P<zone>(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d){0,2}(?: ?\(.*\)|\[.*\]| [a-z]{3,5}$)?|z(?:\[.*\])?$|[a-z]{1,5}\b)?",
    re.ASCII,
)
_OFFSET = re.compile(r"([-+])(\d\d?)(?::?(\d\d))?(?::?(\d\d))?(?!\d)")
_BASIC_ISO = re.compile(r"^(\d{4})(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(\d\d)?(?!\d)")
_NUMERIC_DAY = re.compile(r"(\d{1,4}) ?[-/. 年년] ?(\d\d?) ?[-/. 月월] ?(\d{1,4})[.日일]?")
_UNIX = re.compile(r"\s*-?\d{1,30}(\.\d{0,30})?([eE]\+?\d\d?)?\s*", re.ASCII)
_UNIX_DAYS = range(4 * 365 + 1, (dt.date(YEARS.stop, 1, 1) - dt.date(1970, 1, 1)).days)
"""From 1974. A smaller number stands for no time at all, or is in a longer unit."""
_WORDS = parser.parserinfo()
_NO_DATE = "is not a date"
OUTSIDE = f"is not in the years {YEARS[0]} to {YEARS[-1]}"


class Unreadable(ValueError):
    """What is wrong with a cell, as the rest of a sentence that starts with the cell."""


def parse_dates(cells: list[str], timezone: str | None, unix_time: str | None) -> tuple[np.ndarray, dict[int, str]]:
    """A `DATE` for each cell, and what is wrong with those that have none.

    Args:
        cells: the text.
        timezone: the zone whose abbreviations may stand for offsets.
        unix_time: the unit in which numbers count from 1970, if they do.
    """
    if (dates := _plain_iso(cells)) is not None:
        return dates, {}
    records, faults = [], {}
    for at, cell in enumerate(cells):
        try:
            records.append(_unix(cell, unix_time) if unix_time and _UNIX.fullmatch(cell) else _date(cell, timezone))
        except Unreadable as fault:
            records.append((MISSING, MISSING, MISSING, False, MISSING, MISSING))
            faults[at] = str(fault)
    return np.array(records, DATE), faults


def _plain_iso(cells: list[str]) -> np.ndarray | None:
    """The dates, if all are valid ISO 8601 with a time, and zones of one form. numpy reads these many times faster."""
    shapes = set("\r".join(cells).encode(errors="replace").translate(_NINES).split(b"\r"))
    widths = {len(found["zone"]) if (found := _ISO_SHAPE.fullmatch(shape)) else -1 for shape in shapes}
    if len(widths) > 1 or (width := widths.pop()) < 0:
        return None
    if int(min(cells)[:4]) not in YEARS or int(max(cells)[:4]) not in YEARS:
        return None
    dates = np.zeros(len(cells), DATE)
    try:
        local = np.array([cell[:-width] for cell in cells] if width else cells, "M8[ns]").astype(np.int64)
        dates["offset"] = [_offset(cell[-width:].lower(), None, 0) for cell in cells] if width else MISSING
    except ValueError:
        return None
    days, dates["clock"] = np.divmod(local, DAY)
    for order in ORDERS:
        dates[order] = days
    return dates


def _unix(cell: str, unit: str) -> tuple[int, ...]:
    day, clock = divmod(round(Decimal(cell) * UNITS[unit]), DAY)
    if day not in _UNIX_DAYS:
        raise Unreadable(f"is not in the years 1974 to {YEARS[-1]}, as a Unix time in {unit}")
    return day, day, day, False, clock, 0


def _date(cell: str, timezone: str | None) -> tuple[int, ...]:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    text = " ".join(cell.lower().split())
    if not text:
        raise Unreadable("is blank")
    if text[:8].isdigit():
        text = _BASIC_ISO.sub(lambda m: f"{m[1]}-{m[2]}-{m[3]} {m[4]}:{m[5]}:{m[6] or '00'}", text)
    if not (found := _CLOCK.search(text)):
        return *_day(text), MISSING, MISSING
    clock, fraction, half, zone = found.groups()
    before, after = text[: found.start()], text[found.end() :]
    if zone and (_WORDS.month(zone) or _WORDS.weekday(zone) is not None or zone == "on"):
        zone, after = "", zone + after
    day = _day(f"{before} {after}")
    time = _time_of_day(clock, half)
    if fraction:
        time += int(fraction[:9].ljust(9, "0"))
    return *day, time, _offset(zone, timezone, max(day[:3])) if zone else MISSING


@functools.lru_cache(maxsize=2**17)
def _time_of_day(clock: str, half: str | None) -> int:
    hour, minute, second, *_ = *map(int, clock.replace(".", ":").split(":")), 0, 0
    time = minute * MINUTE + second * SECOND + (hour % 12 + 12 * (half == "p") if half else hour) * HOUR
    if minute > 59 or second > 59 or time > DAY or (half and hour > 12):
        raise Unreadable("has no valid time of day")
    return time


@functools.lru_cache(maxsize=2**14)
def _offset(zone: str, timezone: str | None, day: int) -> int:
    if found := _OFFSET.search(zone):
        hours, minutes, seconds = (int(part or 0) for part in found.groups()[1:])
        if hours > (14 if found[1] == "+" else 12) or minutes > 59 or seconds > 59:
            raise Unreadable("has no valid offset from UTC")
        return int(f"{found[1]}{hours * 3600 + minutes * 60 + seconds}")
    if zone.partition("[")[0] in ("z", "ut", "utc", "gmt"):
        return 0
    for shift in (0, -120, 120, 240) if timezone else ():  # One of these days is in the other season.
        moment = dt.datetime(1970, 1, 1, tzinfo=zone_named(timezone or "")) + dt.timedelta(day + shift)
        if moment.tzname() == zone.upper():
            return nanoseconds(moment.utcoffset() or dt.timedelta()) // SECOND
    remedy = f"{timezone} does not use" if timezone else f"needs the name of its zone: give {flag('timezone')}"
    raise Unreadable(f"has the abbreviation {shown(zone.upper())}, which {remedy}")


@functools.lru_cache(maxsize=2**16)
def _day(text: str) -> tuple[int, ...]:
    """The day in each of `ORDERS`, and whether its year has two digits."""
    if len(text) > 60:
        raise Unreadable(_NO_DATE)
    text = re.sub(r"(?<=\d)t $|\bat\b|\bon\b|\(\w+\)", "", text)
    text = re.sub(r"[a-z]+\.?", lambda word: word[0] * (_WORDS.weekday(word[0].rstrip(".")) is None), text)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3", text).strip(" ,:-_@[]'")
    if not text:
        raise Unreadable("has no date: a time of day alone does not tell the day")
    if numeric := _NUMERIC_DAY.fullmatch(text):
        numbers = list(numeric.groups())
        readings = _numeric_readings(*numbers)
    else:
        numbers = re.findall(r"[0-9]+", text)
        readings = _worded_readings(text, numbers)
    if not any(readings):
        raise Unreadable("is no day of the calendar")
    if any(date.year not in YEARS for date in readings if date):
        raise Unreadable(OUTSIDE)
    days = [(date - dt.date(1970, 1, 1)).days if date else MISSING for date in readings]
    return *days, max(map(len, numbers)) < 4


def _full_year(digits: str) -> str:
    """Two digits stand for 1969 to 2068, as in POSIX. Any other length but four is no year."""
    if len(digits) == 2:
        return ("19" if digits >= "69" else "20") + digits
    return digits if len(digits) == 4 else "0000"


def _date_of(year: str, month: str | int, day: str) -> dt.date | None:
    with contextlib.suppress(ValueError, OverflowError):
        return dt.date(int(_full_year(year)), int(month), int(day))
    return None


def _numeric_readings(first: str, second: str, third: str) -> list[dt.date | None]:
    if len(first) == 4:
        return [_date_of(first, second, third)] * len(ORDERS)
    return [_date_of(third, second, first), _date_of(third, first, second), _date_of(first, second, third)]


def _worded_readings(text: str, numbers: list[str]) -> list[dt.date | None]:
    """The readings of a day whose month has a name."""
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not _WORDS.jump(word)]
    month = _WORDS.month(words[0]) if len(words) == 1 else None
    if (month and len(numbers) == 1) or re.fullmatch(r"\d\d?[-/.]\d\d?\.?|\d{4}[-/]\d\d?|\d\d?[-/]\d{4}", text):
        raise Unreadable("has no day" if max(map(len, numbers)) == 4 else "has no year")
    if not month or len(numbers) != 2:
        raise Unreadable(_NO_DATE)
    year_last, year_first = _date_of(numbers[1], month, numbers[0]), _date_of(numbers[0], month, numbers[1])
    if len(numbers[0]) == 4:
        return [year_first] * len(ORDERS)
    if len(numbers[1]) == 4 or text.startswith(words[0]):
        return [year_last] * len(ORDERS)
    return [year_last, year_last, year_first]
