"""The time of each row of a table, however it is spelled."""

import functools
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone
from itertools import pairwise

from wrsn_gym.inputs.table import Row, Table, words

_CLOCK = re.compile(
    r"(?:[\sT,_:]*(?P<hour>\d\d?)(?:[:.]?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<h>\d\d?):?(?P<m>\d\d)?)?))?",
    flags=re.IGNORECASE,
)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+)?(\d{8}|[^\W_]+[-/., ]+[^\W_]+[-/., ]+(?:\d{4}|\d\d?))\.?",
    flags=re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PARTS = {
    "year": ("year", "yr", "yyyy"),
    "month": ("month", "mo"),
    "day": ("day", "dy"),
    "day of year": ("doy", "day of year"),
    "hour": ("hour", "hr", "hours", "hour of year", "time h", "time hours"),
    "minute": ("minute", "min"),
}
_STAMP_WORDS = {"time", "date", "datetime", "timestamp", "period"}
_ZONE_WORDS = {"utc", "gmt", "lst", "local"}
_UNNAMED_YEAR = 2001  # any year of 365 days


def read_times(table: Table, header: Row, rows: Sequence[Row]) -> list[datetime]:
    """Times from a column of stamps, from a date and a time column, or from columns of year, month, day and hour."""
    names = [[word for word in words(cell) if word not in _ZONE_WORDS] for cell in header.cells]
    parts = {part: i for part, spelled in _PARTS.items() for i, name in enumerate(names) if " ".join(name) in spelled}
    stamps = [
        i for i, name in enumerate(names) if i not in parts.values() and _STAMP_WORDS & set(name) and "zone" not in name
    ]
    if not stamps and not parts and _DATE.match(rows[0].cell(0)):
        stamps = [0]
    dates = [i for i in stamps if _DATE.match(_cell(rows[0], i))]
    clocks = [i for i in stamps if i not in dates and _CLOCK.fullmatch(" " + rows[0].cell(i))]
    if dates:
        clock = clocks[0] if clocks else parts.get("hour")
        texts = [_cell(row, dates[0]) for row in rows]
        if clock is not None and all(_DATE.fullmatch(_without_midnight(text)) for text in texts[:2]):
            texts = [_join(row, dates[0], clock, None if clocks else parts.get("minute")) for row in rows]
        return _parse_stamps(table, rows, texts, header.cells[dates[0]])
    if stamps and not parts.keys() >= {"month", "day", "hour"}:
        raise table.error(rows[0], _not_a_time(rows[0].cell(stamps[0])))
    if parts.keys() & {"day", "day of year", "hour"}:
        return _from_parts(table, rows, parts)
    raise table.error(header, "no time column; name one 'time', or give 'year', 'month', 'day' and 'hour'")


def _parse_stamps(table: Table, rows: Sequence[Row], texts: Sequence[str], heading: str) -> list[datetime]:
    """Parse a column of stamps, deciding once whether the day or the month comes first."""
    readings = [[_parse_stamp(text, day_first) for text in texts] for day_first in (False, True)]
    complete = [times for reading in readings if len(times := [t for t in reading if t is not None]) == len(texts)]
    if not complete:
        index = min(readings, key=lambda reading: reading.count(None)).index(None)
        raise table.error(rows[index], _not_a_time(texts[index]))
    for row, time in zip(rows, complete[0], strict=True):
        if (time.tzinfo is None) != (complete[0][0].tzinfo is None):
            raise table.error(row, "some times give a time zone and some do not")
    if complete[0] == complete[-1]:
        return complete[0]
    # Read the wrong way round, consecutive days lie a month apart.
    month_first, day_first = (sum((abs(b - a) for a, b in pairwise(times)), timedelta()) for times in complete)
    if month_first != day_first:
        return complete[day_first < month_first]
    if declared := re.search(r"(mm\Wdd)|dd\Wmm", heading.lower()):
        return complete[0 if declared[1] else 1]
    raise table.error(rows[0], f"{texts[0]!r} may have the day or the month first; write dates as YYYY-MM-DD")


def _not_a_time(text: str) -> str:
    return f"cannot read the time {text[:40]!r}; write it as YYYY-MM-DD HH:MM"


def _cell(row: Row, column: int) -> str:
    """A cell, with a spreadsheet's count of days or a Unix time written out as a stamp."""
    text = row.cell(column)
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):
        return str(datetime(1899, 12, 30) + timedelta(minutes=round(float(text.replace(",", ".")) * 1440)))
    if re.fullmatch(r"1\d{9}(\.\d*|\d{3})?", text):
        return str(datetime.fromtimestamp(int(text[:10]), UTC))
    return text


def _join(row: Row, date: int, clock: int, minute: int | None) -> str:
    text = f"{_without_midnight(_cell(row, date))} {row.cell(clock) or '?'}"
    return text if minute is None else f"{text}:{row.cell(minute):0>2}"


def _without_midnight(date: str) -> str:
    """A workbook's dates carry a time."""
    return re.sub(r"[ T]00:00(:00)?$", "", date)


def _parse_stamp(text: str, day_first: bool) -> datetime | None:
    try:
        date = _DATE.match(text)
        clock = _CLOCK.fullmatch(text, date.end()) if date else None
        if date is None or clock is None:
            return None
        hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
        if hour > (12 if clock["half"] else 24) or minute > 59 or second > 59:
            return None
        if clock["half"]:
            hour = hour % 12 + 12 * (clock["half"].lower() == "p")
        time = _parse_date(date[1], day_first) + timedelta(hours=hour, minutes=minute, seconds=second)
        offset = timedelta(hours=int(clock["h"] or 0), minutes=int(clock["m"] or 0))
        return time.replace(tzinfo=timezone(-offset if clock["sign"] == "-" else offset)) if clock["zone"] else time
    except (ValueError, OverflowError):
        return None


@functools.lru_cache(maxsize=16)
def _parse_date(text: str, day_first: bool) -> datetime:
    fields = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.split(r"[-/., ]+", text.lower())
    if len(fields[0]) == 4 and fields[0].isdigit():
        year, month, day = fields
    elif fields[1].isalpha() or (day_first and not fields[0].isalpha()):
        day, month, year = fields
    else:
        month, day, year = fields
    number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    return datetime(century + int(year), number, int(re.sub("st|nd|rd|th", "", day)))


def _from_parts(table: Table, rows: Sequence[Row], parts: dict[str, int]) -> list[datetime]:
    columns = {part: table.numbers(rows, column, part).tolist() for part, column in parts.items()}
    times = []
    for index, row in enumerate(rows):
        try:
            times.append(_combine({part: values[index] for part, values in columns.items()}))
        except (ValueError, OverflowError) as error:
            raise table.error(row, f"not a valid time: {error}") from None
    return times


def _combine(parts: dict[str, float]) -> datetime:
    year = int(parts.get("year", _UNNAMED_YEAR))
    clock = timedelta(hours=parts.get("hour", 0), minutes=parts.get("minute", 0))
    if "month" not in parts or "day" not in parts:
        return datetime(year, 1, 1) + timedelta(days=parts.get("day of year", parts.get("day", 1)) - 1) + clock
    if not timedelta() <= clock <= timedelta(days=1):
        raise ValueError("hour must be in 0..24")
    month, day = int(parts["month"]), int(parts["day"])
    return datetime(year if "year" in parts else 2000, month, day) + clock
