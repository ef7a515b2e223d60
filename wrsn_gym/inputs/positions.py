"""Sensor positions from users' files."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.errors import InputError
from wrsn_gym.inputs.numerals import is_number
from wrsn_gym.inputs.position_json import json_table
from wrsn_gym.inputs.projection import earth_centred, project
from wrsn_gym.inputs.sources import is_json, parse_json, read_source, split_text
from wrsn_gym.inputs.table import Row, Table, words

_AXES = {
    "x": {"x", "east", "easting", "xcoord", "xpos", "posx"},
    "y": {"y", "north", "northing", "ycoord", "ypos", "posy"},
    "longitude": {"longitude", "lon", "long", "lng"},
    "latitude": {"latitude", "lat"},
}
_METRES = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["km", "kilometres", "kilometers"], 1000.0),
    **dict.fromkeys(["cm", "centimetres", "centimeters"], 0.01),
    **dict.fromkeys(["mm", "millimetres", "millimeters"], 0.001),
    **dict.fromkeys(["ft", "feet", "foot"], 0.3048),
    **dict.fromkeys(["yd", "yards"], 0.9144),
    **dict.fromkeys(["mi", "miles"], 1609.344),
    **dict.fromkeys(["inch", "inches"], 0.0254),
}
_FILLER = {
    *("pos", "position", "coord", "coords", "coordinate", "loc", "location", "node", "sensor", "point"),
    *("utm", "gps", "wgs84", "in", "deg", "degrees", "decimal", "dd", "n", "e"),
}
_MAX_REACH = 500e3  # m from the middle of the field; the flat projection is 0.3% short there
_MAX_COORDINATE = 1e8  # m; more than any map grid uses
_NAME_THE_COLUMNS = "name the columns x and y (metres), or latitude and longitude"


class Header(NamedTuple):
    row: Row
    columns: dict[str, list[int]]  # for the east axis and then the north axis


def read_positions(path: str | Path) -> Floats:
    """Read sensor positions as metres, shape (n, 2). Degrees are projected; heights are dropped."""
    sheets = read_tables(path)
    for table in sheets:
        if header := find_header(table):
            return read_named(table, header)
    return _read_unnamed(max(sheets, key=lambda table: len(table.rows)))


def read_tables(path: str | Path) -> list[Table]:
    """A spreadsheet's sheets, or the one table of a text or JSON file."""
    sheets = read_source(path)
    if isinstance(sheets, str):
        return [json_table(parse_json(sheets, path), path) if is_json(sheets, path) else split_text(sheets, path)]
    return sheets


def find_header(table: Table) -> Header | None:
    width = next((len(row.cells) for row in reversed(table.rows) if not row.comment), 0)
    for index, row in enumerate(table.rows[:100]):
        following = table.rows[index + 1 : index + 2]
        is_prose = row.comment or (table.delimiter == " " and not any(map(_is_data, following)))
        if is_prose and len(row.cells) != width:
            continue
        names = [set(words(cell)) - _FILLER - _METRES.keys() for cell in row.cells]
        for pair in (("x", "y"), ("longitude", "latitude")):
            columns = {axis: [i for i, name in enumerate(names) if name and name <= _AXES[axis]] for axis in pair}
            if all(columns.values()):
                return Header(row, columns)
    return None


def read_named(table: Table, header: Header) -> Floats:
    names, rows = table.body(header.row)
    table.check_fits(names, rows)
    axes = []
    for axis, (column, *others) in header.columns.items():
        if others:
            raise table.error(header.row, f"more than one column holds {axis}")
        heading = words(names.cells[column])
        unit = next((_METRES[word] for word in heading if word in _METRES), 0.0254 if heading[-1] == "in" else 1.0)
        axes.append(unit * table.numbers(rows, column, axis))
    if "x" in header.columns and not {"deg", "degrees"} & set(heading):
        return _checked_metres(table, rows, np.column_stack(axes))
    return _projected(table, rows, *axes)


def _read_unnamed(table: Table) -> Floats:
    rows = _data_rows(table)
    width = len(rows[0].cells)
    numeric = [i for i in range(width) if 2 * sum(is_number(row.cells[i]) for row in rows) >= len(rows)]
    columns = [table.numbers(rows, i, f"column {i + 1}") for i in numeric]
    if len(columns) in (3, 4) and numeric[0] == 0 and _starts_with_ids(table, rows, columns):
        columns = columns[1:]
    if len(columns) not in (2, 3):
        raise table.error(rows[0], f"cannot tell which columns are the position; {_NAME_THE_COLUMNS}")
    return _checked_metres(table, rows, np.column_stack(columns[:2]))


def _is_data(row: Row) -> bool:
    return sum(map(is_number, row.cells)) >= 2


def _data_rows(table: Table) -> list[Row]:
    """The rows of a table without a header, less any title or count of sensors above them."""
    rows = [row for row in table.rows if not row.comment]
    widths = Counter(len(row.cells) for row in rows if _is_data(row))
    if not widths:
        problem = f"no row holds two coordinates; {_NAME_THE_COLUMNS}"
        raise table.error(rows[0], problem) if rows else InputError(f"{table.path}: {problem}")
    width = widths.most_common(1)[0][0]
    typical = next(row for row in reversed(rows) if _is_data(row) and len(row.cells) == width)
    while _is_title(rows[0], typical) or rows[0].cells == [str(len(rows) - 1)]:
        title = rows.pop(0)
        if len(title.cells) == width and table.delimiter != " " and not any(map(is_number, title.cells)):
            raise table.error(title, f"no position among the columns {', '.join(title.cells)}; {_NAME_THE_COLUMNS}")
    _check_width(table, rows, width)
    return rows


def _is_title(row: Row, typical: Row) -> bool:
    """Whether a row is prose, and not a sensor with a bad coordinate."""
    numbers = sum(map(is_number, row.cells))
    unlike = len(row.cells) != len(typical.cells) or is_number(typical.cells[0])
    return numbers == 0 or (unlike and row.cells[0][:1].isalpha() and 2 * numbers < len(row.cells))


def _check_width(table: Table, rows: list[Row], width: int) -> None:
    for row in rows:
        if len(row.cells) != width:
            raise table.error(row, f"{len(row.cells)} values where the other rows have {width}")


def _starts_with_ids(table: Table, rows: list[Row], columns: list[Floats]) -> bool:
    """Tell `id x y` from `x y z`."""
    first = columns[0]
    if not all(row.cells[0].isdigit() for row in rows):
        return False
    distinct = len(np.unique(first)) == len(first)
    if distinct and (np.ptp(first) < 1.5 * len(first) or all((column % 1).any() for column in columns[1:3])):
        return True
    if len(columns) == 3 and np.ptp(columns[2]) == 0:
        return False
    raise table.error(rows[0], f"the first column may be an id or x; {_NAME_THE_COLUMNS}")


def _checked_metres(table: Table, rows: list[Row], points: Floats) -> Floats:
    size = np.abs(points).max(axis=1)
    if size.max() > _MAX_COORDINATE:
        raise table.error(rows[size.argmax()], f"a coordinate of {size.max():g} m is not on Earth")
    if 0 < np.ptp(points, axis=0).max() < 1 and 2 < size.max() <= 180:
        raise table.error(
            rows[0], "the positions span under a metre and look like degrees; name the columns latitude and longitude"
        )
    return points


def _projected(table: Table, rows: list[Row], longitude: Floats, latitude: Floats) -> Floats:
    for name, values, low, high in (("latitude", latitude, -90, 90), ("longitude", longitude, -180, 360)):
        for index in np.flatnonzero((values < low) | (values > high)):
            raise table.error(rows[index], f"{name} {values[index]:g} is outside {low} to {high} degrees")
    points = earth_centred(longitude, latitude)
    reach = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    if reach.max() > _MAX_REACH:
        problem = (
            f"lies {reach.max() / 1000:.0f} km from the middle of the field; the limit is {_MAX_REACH / 1000:.0f} km"
        )
        raise table.error(rows[reach.argmax()], f"this sensor {problem}")
    return project(longitude, latitude)
