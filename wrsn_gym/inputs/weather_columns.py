"""Finding the irradiance and wind columns of a table, and reading them in SI units."""

import re
from collections.abc import Sequence

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.inputs.table import Row, Table, words

# Both match a heading's words run together; whatever follows the name is its unit.
_IRRADIANCE = re.compile(
    r"ghi(?!ll)|allskysfcswdwn|gh(?=$|wm)|(?:global|solar|shortwave)(?:horizontal|solar)?(?:irradiance|irradiation|radiation|rad)"
    r"|irradiance|irradiation|radiation|insolation|solar(?=$|k?wm)"
)
_WIND = re.compile(r"(?:windspeed|windspd|windvelocity|wspd|wind|ws)(?:at)?(?P<height>\d+m(?!s$|ph$|ps$))?")
_NOISE = re.compile(r"^(?:instant|mean|average|avg|sum|in(?=[wmk]))*|(?:instant|mean|average|avg|sum)*$")
_IRRADIANCE_UNIT = re.compile(
    r"(?P<prefix>[km]?)(?P<kind>wh|whr|w|j|watts?)(?:per)?(?P<area>c?)m2(?P<period>day|d|d1|hr|h)?"
)
_WIND_UNITS = {
    **dict.fromkeys(["", "ms", "ms1", "mps", "msec"], 1.0),
    **dict.fromkeys(["kmh", "kmh1", "kph", "kmph", "kmhr"], 1 / 3.6),
    **dict.fromkeys(["mph", "mih"], 0.44704),
    **dict.fromkeys(["kn", "kt", "kts", "knot", "knots"], 1852 / 3600),
    "fts": 0.3048,
}
_OTHER_QUANTITY = re.compile(
    r"source|uncert|flag|units|dir|deg|gust|chill|max|min|std|clear|tilt|diffuse|direct|normal"
)
_MISSING_CODES = (-9999, -9900, -999, -999.9, -99, -99.9, 9999)
_MISSING_WORDS = ("", "na", "n/a", "#n/a", "null", "none", "-")
_MAX_IRRADIANCE = 2000.0  # W/m2; cloud edges reach about 1800
_MAX_WIND = 120.0  # m/s


def irradiance_column(header: Row) -> int | None:
    """The column of global horizontal irradiance: one that says so, before a plain "irradiance"."""
    found = _matches(header, _IRRADIANCE)
    return min(found, key=lambda i: not found[i][0].startswith(("gh", "global", "allsky", "short")), default=None)


def wind_column(header: Row) -> int | None:
    """The column of wind speed; of several, the one measured nearest to the standard 10 m."""
    found = {i: match for i, match in _matches(header, _WIND).items() if _is_speed(header.cells[i], match)}
    return min(found, key=lambda i: abs(int((found[i]["height"] or "10m")[:-1]) - 10), default=None)


def read_irradiance(table: Table, header: Row, rows: Sequence[Row], column: int, step: float) -> Floats:
    """W/m2, with NaN where missing. An energy is taken to be summed over `step` seconds."""
    unit = _unit(_matches(header, _IRRADIANCE)[column]).replace("mjhr", "mjm2hr")  # NASA POWER leaves out the area
    match = _IRRADIANCE_UNIT.fullmatch(unit or "wm2")
    if match is None:
        raise table.error(header, f"unknown unit in {header.cells[column]!r}; use W/m2, Wh/m2, kWh/m2, J/cm2 or MJ/m2")
    joules = match["kind"] == "j"
    scale = {"": 1.0, "k": 1e3, "m": 1e6 if joules else 1e-3}[match["prefix"]] * (1e4 if match["area"] else 1.0)
    if joules or match["kind"].startswith("wh"):
        period = step if not match["period"] else 86400 if match["period"].startswith("d") else 3600
        scale *= (1 if joules else 3600) / period
    values = checked_irradiance(table, rows, table.numbers(rows, column, "irradiance", _MISSING_WORDS), scale)
    if not unit and len(rows) * step >= 86400 and 0 < np.nan_to_num(values).max() < 2:
        raise table.error(header, "irradiance never reaches 2 W/m2; give its unit, as in 'irradiance (kW/m2)'")
    return values


def read_wind(table: Table, header: Row, rows: Sequence[Row], column: int) -> Floats:
    """Metres per second, with NaN where missing."""
    unit = _unit(_matches(header, _WIND)[column])
    if unit not in _WIND_UNITS:
        raise table.error(header, f"unknown unit in {header.cells[column]!r}; use m/s, km/h, mph or knots")
    return checked_wind(table, rows, table.numbers(rows, column, "wind", _MISSING_WORDS), _WIND_UNITS[unit])


def checked_irradiance(table: Table, rows: Sequence[Row], values: Floats, scale: float = 1.0) -> Floats:
    values = np.where(np.isin(values, _MISSING_CODES), np.nan, values * scale)
    # Pyranometers read a little below zero at night.
    for index in np.flatnonzero((values < -50) | (values > _MAX_IRRADIANCE)):
        raise table.error(rows[int(index)], f"an irradiance of {values[index]:g} W/m2 is impossible; check its unit")
    return np.maximum(values, 0.0)


def checked_wind(table: Table, rows: Sequence[Row], values: Floats, scale: float = 1.0) -> Floats:
    values = np.where(np.isin(values, (*_MISSING_CODES, 99.9, 999, 999.9)), np.nan, values * scale)
    for index in np.flatnonzero((values < 0) | (values > _MAX_WIND)):
        raise table.error(rows[int(index)], f"a wind speed of {values[index]:g} m/s is impossible; check its unit")
    return values


def _matches(header: Row, name: re.Pattern[str]) -> dict[int, re.Match[str]]:
    # A code page other than the one guessed garbles the superscript of "W/m2".
    cells = [re.sub(r"/m(\?|[^\x00-\x7f])[^)\]]*", "/m2", cell) for cell in header.cells]
    joined = [_NOISE.sub("", "".join(words(cell))) for cell in cells]
    matches = {i: name.match(text) for i, text in enumerate(joined) if not _OTHER_QUANTITY.search(text)}
    return {i: match for i, match in matches.items() if match}


def _unit(match: re.Match[str]) -> str:
    return _NOISE.sub("", match.string[match.end() :])


def _is_speed(heading: str, match: re.Match[str]) -> bool:
    """Keep "wind (Beaufort)", a speed in an unknown unit, and pass over "window" or "wind_u"."""
    return _unit(match) in _WIND_UNITS or "sp" in match[0] or bool(re.match(r"(?i)wind\s*[(\[]", heading))
