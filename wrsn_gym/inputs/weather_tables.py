"""Weather read by column name: NASA POWER, Open-Meteo, users' own tables and re-saved standard files."""

import re
import zoneinfo
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median_low

from wrsn_gym.errors import InputError
from wrsn_gym.inputs.hourly import Samples
from wrsn_gym.inputs.numerals import is_number, to_float
from wrsn_gym.inputs.table import Row, Table, words
from wrsn_gym.inputs.timestamps import read_times
from wrsn_gym.inputs.weather_columns import irradiance_column, read_irradiance, read_wind, wind_column

_TIME_WORDS = {"time", "date", "datetime", "timestamp", "hour", "hr", "year"}
_EPW_NAMES = {0: "year", 1: "month", 2: "day", 3: "hour", 13: "GHI", 21: "wind speed"}
_EPW_WIDTH = 35


def find_header(table: Table) -> Row | None:
    """The row that names an irradiance column. EPW has none, so its last note is given the names."""
    if periods := _epw_periods(table):
        return periods._replace(cells=[_EPW_NAMES.get(i, "") for i in range(_EPW_WIDTH)], width=_EPW_WIDTH)
    named = [row for row in _headings(table) if irradiance_column(row) is not None]
    # A title or a legend may speak of irradiance too.
    width = len(table.rows[len(table.rows) * 2 // 3].cells) if named else 0
    return max(named, key=lambda row: (_names_time(row), len(row.cells) == width), default=None)


def is_epw(table: Table) -> bool:
    return _epw_periods(table) is not None


def is_tmy3(header: Row) -> bool:
    return {"date mm dd yyyy", "time hh mm", "etr w m 2"} <= {" ".join(words(cell)) for cell in header.cells}


def no_irradiance(table: Table) -> InputError:
    if not table.rows:
        return InputError(f"{table.path}: the file holds no data")
    header = max(_headings(table) or table.rows[:1], key=lambda row: (_names_time(row), len(row.cells)))
    return table.error(
        header,
        f"no irradiance column among {', '.join(header.cells)[:300]}; "
        "expected one named irradiance, GHI, shortwave_radiation, G(h) or ALLSKY_SFC_SW_DWN",
    )


def read_columns(table: Table, header: Row) -> Samples:
    """Read the rows under `header`, taking units and the time zone from it and from the notes above it."""
    notes = [row for row in table.rows if row.line < header.line]
    header, rows = table.body(header)
    rows = _without_footer(rows)
    if table.delimiter == " ":
        rows = [_join_date_and_clock(header, row) for row in rows]
    table.check_fits(header, rows)
    header = _with_nasa_units(header, notes)
    times, shift = _local_clock(read_times(table, header, rows), header, notes)
    step = median_low([abs((b - a).total_seconds()) for a, b in pairwise(sorted(times))] or [0]) or 3600
    irradiance, wind = irradiance_column(header), wind_column(header)
    if irradiance is None:
        raise no_irradiance(table)
    return Samples(
        table,
        rows,
        times,
        read_irradiance(table, header, rows, irradiance, step),
        None if wind is None else read_wind(table, header, rows, wind),
        is_epw(table) or is_tmy3(header) or _stamped_at_end(header, rows, irradiance),
        shift,
    )


def zone_of(longitude: float) -> int:
    """Hours from UTC to solar time, to the nearest hour."""
    return round(((longitude + 180) % 360 - 180) / 15)


def _epw_periods(table: Table) -> Row | None:
    return next((row for row in table.rows[:40] if words(row.cell(0)) == ["data", "periods"]), None)


def _headings(table: Table) -> list[Row]:
    return [row for row in table.rows[:200] if len(row.cells) > 1 and not any(map(is_number, row.cells))]


def _names_time(row: Row) -> bool:
    return bool(_TIME_WORDS & set(words(" ".join(row.cells))))


def _without_footer(rows: list[Row]) -> list[Row]:
    """Drop PVGIS's legend, and the table of daily values that Open-Meteo puts under the hourly one."""
    for index, row in enumerate(rows[1:], start=1):
        if row.cells[0].lower() == "time":
            return rows[:index]
    while len(rows) > 1 and re.match(r"[^\W\d]", rows[-1].cells[0]) and not any(map(is_number, rows[-1].cells[1:])):
        rows = rows[:-1]
    return rows


def _join_date_and_clock(header: Row, row: Row) -> Row:
    """Mend a stamp that was cut in two because spaces also part the columns."""
    cells = row.cells
    if len(cells) == len(header.cells) + 1 and ":" in cells[1]:
        cells = [f"{cells[0]} {cells[1]}", *cells[2:]]
    return row._replace(cells=cells)


def _with_nasa_units(header: Row, notes: Sequence[Row]) -> Row:
    """NASA POWER gives each column's unit in a line above the table, and it varies with the download."""
    lines = (re.fullmatch(r"(\w+)\s.*(\([^()]*\))", " ".join(row.cells)) for row in notes)
    units = {line[1].lower(): line[2] for line in lines if line}
    named = [
        f"{cell} {units[cell.lower()]}" if re.match(r"(?i)allsky_|ws\d", cell) and cell.lower() in units else cell
        for cell in header.cells
    ]
    return header._replace(cells=named)


def _stamped_at_end(header: Row, rows: Sequence[Row], irradiance: int) -> bool:
    """Open-Meteo's radiation is the mean of the step before its stamp, as is any record whose hours run to 24."""
    name = words(header.cells[irradiance])
    if name[:2] == ["shortwave", "radiation"]:
        return "instant" not in name
    if any(words(cell) == ["period", "end"] for cell in header.cells):
        return True
    hour = next((i for i, cell in enumerate(header.cells) if words(cell) in (["hour"], ["hr"])), None)
    if hour is not None:
        hours = {row.cell(hour).lstrip("0") for row in rows}
        return "24" in hours and "" not in hours
    return any(re.search(r"(^|[ T])24:00", cell) for row in rows[:1500] for cell in row.cells[:3])


def _local_clock(times: list[datetime], header: Row, notes: Sequence[Row]) -> tuple[list[datetime], int | None]:
    """Times on one clock without daylight saving, and the hours from that clock to local time."""
    settings = _settings(notes)
    if times[0].tzinfo is not None:
        standard = min(time.utcoffset() or timedelta() for time in times)
        times = [time.replace(tzinfo=None) - (time.utcoffset() or timedelta()) + standard for time in times]
        return times, 0 if standard else _zone_in(notes)
    if re.fullmatch(r"-?\d{1,5}", offset := settings.get("utc_offset_seconds", "")):  # Open-Meteo
        if int(offset) == 0:
            return times, _zone_in(notes)
        return times, -_daylight_saving(settings.get("timezone", ""), int(offset), times[0].year)
    if "local time zone" in settings:  # NSRDB
        local, used = (_number(settings.get(name, "")) for name in ("local time zone", "time zone"))
        return times, round(local - used) if abs(local - used) < 24 else None
    in_utc = any(re.search(r"(?i)(utc|gmt)(?!\s*[-+]\s*0*[1-9])", cell) for cell in header.cells)
    return times, _zone_in(notes) if in_utc or re.search(r"(?i)\bin UTC\b", _prose(notes)) else 0


def _zone_in(notes: Sequence[Row]) -> int | None:
    """The solar time zone of the longitude that the notes give, if they give one."""
    written = re.search(r"(?i)longitude[^-\d]{0,25}(-?\d+(?:[.,]\d+)?)", _prose(notes))
    longitude = _number(_settings(notes).get("longitude", written[1] if written else ""))
    return zone_of(longitude) if abs(longitude) <= 360 else None


def _prose(notes: Sequence[Row]) -> str:
    return " ".join(cell for row in notes for cell in row.cells)


def _number(cell: str) -> float:
    return to_float(cell.replace(",", "."), ".")


def _settings(notes: Sequence[Row]) -> dict[str, str]:
    """The row of names over a row of values that Open-Meteo and NSRDB begin with."""
    for names, values in pairwise(notes):
        if "longitude" in (lower := [name.lower() for name in names.cells]):
            return dict(zip(lower, values.cells, strict=False))
    return {}


def _daylight_saving(zone_name: str, offset: int, year: int) -> int:
    """The hours by which a UTC offset in seconds is ahead of a zone's standard time."""
    try:
        zone = zoneinfo.ZoneInfo(zone_name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return 0
    standard = min(datetime(year, month, 15, tzinfo=zone).utcoffset() or timedelta() for month in (1, 7))
    return round((offset - standard.total_seconds()) / 3600)
