"""Numbers as people write them: with a decimal point or comma, and with or without thousands separators."""

import math
import re
from collections.abc import Iterable


def _spelling(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator} '\u2019]\d{{3}})+"
    return re.compile(rf"[-+\u2212]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def is_number(cell: str) -> bool:
    """Whether a cell is meant as a number, finite or not."""
    return bool(_marks(cell)) or cell.lower().lstrip("+-") in ("nan", "inf", "infinity")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read with one mark only."""
    return next((marks[0] for marks in map(_marks, cells) if len(marks) == 1), None)


def ambiguous_mark(cell: str) -> str | None:
    """The mark in a number such as "1,234" or "1.234", which may set off decimals or thousands."""
    match = re.fullmatch(r"[-+\u2212]?[1-9]\d{0,2}([.,])\d{3}", cell)
    return match[1] if match else None


def to_float(cell: str, mark: str) -> float:
    """The value of a cell written with the decimal mark `mark`, or NaN if it is not such a number."""
    if not _SPELLINGS[mark].fullmatch(cell):
        return math.nan
    return float(re.sub(rf"[^-+\deE{mark}]", "", cell.replace("\u2212", "-")).replace(",", "."))


def _marks(cell: str) -> list[str]:
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)]
