"""Text files and workbooks as rows of cells that remember their line."""

import csv
import io
import json
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.errors import InputError
from wrsn_gym.inputs.numerals import ambiguous_mark, decimal_mark, is_number, to_float
from wrsn_gym.inputs.text import MAX_BYTES, decode, read_bytes

_COMMENT = re.compile(r"\s*(#|//|%)+ *")
_UNIT = re.compile(r"(?i)[(\[]?([kcm]?m|met(re|er)s|ft|feet|deg\w*|°|[km]?(wh?|j)[ /]?c?m\W*[2²])[)\]]?")
_DELIMITERS = "\t;| ,"  # in order of precedence: a comma may be a decimal mark


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed, without the empty ones at the end
    width: int  # the number of cells with those
    comment: bool = False

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """The rows of a file that hold anything."""

    path: str | Path
    rows: list[Row]
    delimiter: str = ","
    row_name: str = "line"

    def error(self, row: Row, problem: str) -> InputError:
        place = f", {self.row_name} {row.line}" if row.line > 0 else ""  # a header made from JSON keys has no line
        return InputError(f"{self.path}{place}: {problem}")

    def body(self, header: Row) -> tuple[Row, list[Row]]:
        """A header with any row of units joined to it, and the rows below without comments or repeats of it."""
        rows = [row for row in self.rows if row.line > header.line and not row.comment and row.cells != header.cells]
        if rows and _is_units(rows[0]):
            units = rows.pop(0)
            header = header._replace(cells=[f"{name} {units.cell(i)}".strip() for i, name in enumerate(header.cells)])
        if not rows:
            raise self.error(header, "there are no rows under the header")
        return header, rows

    def check_fits(self, header: Row, rows: Sequence[Row]) -> None:
        """Refuse rows whose values may stand under the wrong names."""
        for row in rows:
            too_short = self.delimiter == " " and len(row.cells) < len(header.cells)  # spaces cannot mark a blank
            if too_short or len(row.cells) > header.width:
                raise self.error(row, f"{len(row.cells)} values, but the header has {len(header.cells)} columns")

    def numbers(self, rows: Sequence[Row], column: int, name: str, missing: Collection[str] = ()) -> Floats:
        """A column as finite numbers, with NaN for the cells spelled as in `missing`."""
        cells = [row.cell(column) for row in rows]
        mark = decimal_mark(cells) or self.decimal_mark or self._likely_mark(rows, column, name)
        values = []
        for row, cell in zip(rows, cells, strict=True):
            value = to_float(cell, mark)
            if not math.isfinite(value) and cell.lower() not in missing:
                raise self.error(row, f"{name} is {cell[:40]!r}, not a finite number" if cell else f"{name} is missing")
            values.append(value)
        return np.array(values)

    @cached_property
    def decimal_mark(self) -> str | None:
        return decimal_mark(cell for row in self.rows[-200:] for cell in row.cells)

    def _likely_mark(self, rows: Sequence[Row], column: int, name: str) -> str:
        """Settle "1,234" and "1.234" by the delimiter, when no other number in the file does."""
        for row in rows:
            mark = ambiguous_mark(row.cell(column))
            if mark is None:
                continue
            if self.delimiter == ";":
                doubtful = mark == "." and any(other.cell(column).isdigit() for other in rows)
            else:
                doubtful = mark == ","
            if doubtful:
                problem = f"{mark!r} may mark decimals or thousands; save the file without thousands separators"
                raise self.error(row, f"{name} is {row.cell(column)!r}, where {problem}, with decimal points")
            return mark
        return "."


def read_source(path: str | Path) -> list[Table] | str:
    """The sheets of a workbook, or the text of any other file."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _read_workbook(data, path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or encrypted Excel file; save it as .xlsx or CSV")
    return decode(data, path)


def is_json(text: str, path: str | Path) -> bool:
    return Path(path).suffix.lower().endswith("json") or bool(re.match(r"\s*(\{|\[\s*[\[{\]])", text))


def parse_json(text: str, path: str | Path) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply or holds too long a number") from None


def words(heading: str) -> list[str]:
    """The lower-case words of a column's name: "windSpeed (m/s)" gives wind, speed, m, s."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[XY]\b)", " ", unicodedata.normalize("NFKC", heading))
    return re.findall(r"[^\W_]+", spaced.lower())


def make_row(line: int, values: Sequence[object], comment: bool = False) -> Row:
    cells = ["" if value is None else str(value).strip() for value in values]
    while cells and not cells[-1]:
        cells.pop()
    return Row(line, cells, len(values), comment)


def split_text(text: str, path: str | Path) -> Table:
    """Cut text into cells at whichever delimiter it uses."""
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0], flags=re.IGNORECASE)  # Excel's hint
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _find_delimiter(lines)
    rows = []
    for number, line in enumerate(lines, start=1):
        comment = _COMMENT.match(line)
        try:
            row = make_row(number, _split(line[comment.end() if comment else 0 :], delimiter), bool(comment))
        except csv.Error as error:
            raise InputError(f"{path}, line {number}: not a row of a table: {error}") from None
        if row.cells and not (declared and number == 1):
            rows.append(row)
    return Table(path, rows, delimiter)


def _is_units(row: Row) -> bool:
    return not any(map(is_number, row.cells)) and any(_UNIT.fullmatch(cell) for cell in row.cells)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _find_delimiter(lines: list[str]) -> str:
    """The first delimiter that cuts most lines into cells with a number among them."""
    filled = [line[:2000] for line in lines if line.strip() and not _COMMENT.match(line)]
    sample = filled[:: len(filled) // 100 + 1]
    votes = {delimiter: sum(_fits(line, delimiter) for line in sample) for delimiter in _DELIMITERS}
    most = max(votes.values())
    return next((delimiter for delimiter, count in votes.items() if count > most / 2), ",")


def _fits(line: str, delimiter: str) -> bool:
    cells = [cell.strip() for cell in _split(line.strip(), delimiter)]
    if delimiter == " " and any("," in cell and not is_number(cell) for cell in cells):
        return False
    return len(cells) > 1 and any(map(is_number, cells))


def _read_workbook(data: bytes, path: str | Path) -> list[Table]:
    import openpyxl  # type: ignore[import-untyped,unused-ignore]

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 4 * MAX_BYTES:
            raise ValueError("it is too large once unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [_read_sheet(sheet, path) for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: cannot be read as an .xlsx workbook: {error}") from None
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path}: the workbook is empty")
    return [sheet for sheet in sheets if sheet.rows]


def _read_sheet(sheet: Any, path: str | Path) -> Table:
    sheet.reset_dimensions()  # some programs record a wrong size
    rows = []
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        row = make_row(number, [unambiguous(value) for value in values])
        if row.cells:
            rows.append(row)
    return Table(path, rows, row_name=f"sheet {sheet.title!r}, row")


def unambiguous(value: object) -> object:
    """Spell a float so that its point cannot be taken for a thousands separator."""
    return f"{value}0" if isinstance(value, float) and ambiguous_mark(str(value)) else value
