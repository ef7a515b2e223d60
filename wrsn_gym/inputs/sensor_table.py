"""A table of unequal sensors from a user's file: where each stands, and what it holds, drains and sends."""

import difflib
import re
import warnings
from pathlib import Path
from typing import NamedTuple

from wrsn_gym.arrays import Floats
from wrsn_gym.errors import InputError
from wrsn_gym.inputs.positions import find_header, read_named, read_tables
from wrsn_gym.inputs.table import Row, Table, words

_JOULES = {"": 1.0, "j": 1.0, "joule": 1.0, "joules": 1.0, "kj": 1e3, "wh": 3600.0, "mwh": 3.6}
_UNITS = {
    "capacity": _JOULES,
    "energy": _JOULES,
    "drain": {"": 1.0, "w": 1.0, "watt": 1.0, "watts": 1.0, "mw": 1e-3, "uw": 1e-6, "\u03bcw": 1e-6, "js": 1.0},
    "packets_per_minute": {"": 1.0},
}
_HARMLESS = re.compile(
    r"(id|index|no|nr|number|name|label|node|sensor|mac|z|height|alt\w*|elevation|notes?|comments?|m)*"
)


class SensorFile(NamedTuple):
    columns: dict[str, Floats]  # x, y, and those of the others that it has, in SI units
    lines: list[int]  # of each row


def read_sensor_table(path: str | Path) -> SensorFile:
    for table in read_tables(path):
        if header := find_header(table):
            x, y = read_named(table, header).T
            names, rows = table.body(header.row)
            columns = {"x": x, "y": y}
            for index in sorted(set(range(len(names.cells))).difference(*header.columns.values())):
                if (found := _column(table, names, index)) is not None:
                    if found[0] in columns:
                        raise table.error(names, f"more than one column holds {found[0]}")
                    columns[found[0]] = found[1] * table.numbers(rows, index, found[0])
            return SensorFile(columns, [row.line for row in rows])
    raise InputError(f"{path}: a sensor table needs a header that names x and y, and any of {', '.join(_UNITS)}")


def _column(table: Table, names: Row, index: int) -> tuple[str, float] | None:
    """Its name, and the factor that brings it to SI units. One that is left out must not go unnoticed."""
    heading, text = names.cells[index], "".join(words(names.cells[index]))
    for name, units in _UNITS.items():
        if text.startswith(stem := name.replace("_", "")):
            if text.removeprefix(stem) not in units:
                allowed = ", ".join(f"{name} {unit}".strip() for unit in units)
                raise table.error(names, f"cannot read the column {heading!r}; allowed: {allowed}")
            return name, units[text.removeprefix(stem)]
    if close := difflib.get_close_matches(heading.lower(), _UNITS, n=1, cutoff=0.7):
        raise table.error(names, f"unknown column {heading!r} (did you mean {close[0]!r}?)")
    if not _HARMLESS.fullmatch(text):
        warnings.warn(
            f"{table.path}: the column {heading!r} is not read; known: x, y, {', '.join(_UNITS)}", stacklevel=2
        )
    return None
