"""The base of every group of parameters, and the wording of what is wrong with one."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import annotated_types
import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from wrsn_gym.errors import InputError, unknown
from wrsn_gym.inputs.positions import read_positions

MAX_SENSORS = 50_000

Positive = Annotated[float, Field(gt=0, le=1e12)]
NonNegative = Annotated[float, Field(ge=0, le=1e12)]
Fraction = Annotated[float, Field(ge=0, le=1)]


class Parameters(BaseModel):
    """Frozen values that check themselves."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, strict=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        for key in values:
            if key not in cls.model_fields:
                raise unknown("key", key, cls.model_fields)
        return {key: _plain(value) for key, value in values.items()}


class WholeScenario(Parameters):
    """All that one env simulates. If it has `positions`, they may be a file or a table, and they set `sensors`."""

    env_keywords: ClassVar[tuple[str, ...]] = ("scenario", "render_mode")  # that its env takes beside its keys

    def __init__(self, **values: Any) -> None:
        if values.get("positions") is not None:
            values["positions"] = _coordinates(values["positions"])
            rows = len(values["positions"])
            if values.setdefault("sensors", rows) != rows:
                raise InputError(f"sensors is {values['sensors']} but positions has {rows} rows; leave sensors out")
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _explain(type(self), error) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with other values. A table keeps the keys that its dict does not name."""
        values = self.model_dump()
        if changes.get("positions") is not None:
            del values["sensors"]
        for key, change in changes.items():
            is_table = isinstance(change, Mapping) and isinstance(values.get(key), dict)
            values[key] = {**values[key], **change} if is_table else change
        return type(self)(**values)


def with_later_keys(stored: dict[str, Any], model: type[WholeScenario]) -> dict[str, Any]:
    """A scenario as an earlier version dumped it, with the keys added since, at the defaults that leave them off."""
    defaults = model().model_dump(mode="json")
    tables = {key: table | stored.get(key, {}) for key, table in defaults.items() if isinstance(table, dict)}
    return defaults | stored | tables


def _coordinates(positions: Any) -> tuple[tuple[float, float], ...]:
    """A file or a table of x and y as plain numbers, so that the scenario stands alone."""
    if isinstance(positions, str | os.PathLike):
        positions = read_positions(os.fspath(positions))
    wanted = f"positions: must be a file, or a table of 1 to {MAX_SENSORS} rows of finite x and y"
    try:
        table = np.asarray(positions, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{wanted}, got something that is not a table of numbers") from None
    if table.ndim != 2 or table.shape[1] != 2 or not 1 <= len(table) <= MAX_SENSORS:
        raise InputError(f"{wanted}, got shape {table.shape}")
    if not np.isfinite(table).all():
        row = int(np.argmin(np.isfinite(table).all(axis=1)))
        raise InputError(f"{wanted}, got {table[row].tolist()} in row {row}")
    return tuple((x, y) for x, y in table.tolist())


def _plain(value: Any) -> Any:
    """Strict checks refuse `True` for 1 and "5" for 5, but numpy's scalars and TOML's lists are welcome."""
    if isinstance(value, list):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def _explain(model: type[BaseModel], error: ValidationError) -> InputError:
    """Pydantic's complaints as one line that names each field and what it allows."""
    complaints = []
    for problem in error.errors():
        path = [step for step in problem["loc"] if isinstance(step, str)]
        if problem["type"] == "value_error":
            text = str(problem["ctx"]["error"])
        else:
            rule = problem["msg"].replace("Input should", "must")
            text = f"{rule}, got {problem['input']!r}{_allowed_range(model, path)}"
        complaints.append(f"{'.'.join(path)}: {text}" if path else text)
    return InputError("; ".join(complaints))


def _allowed_range(model: Any, path: list[str]) -> str:
    rules: list[Any] = []
    for name in path:
        field = model.model_fields[name]
        model, rules = field.annotation, field.metadata
    words = {
        annotated_types.Gt: "above {0.gt:g}",
        annotated_types.Ge: "from {0.ge:g}",
        annotated_types.Le: "up to {0.le:g}",
    }
    bounds = [words[type(rule)].format(rule) for rule in rules if type(rule) in words]
    return f" (allowed: {' '.join(bounds)})" if bounds else ""
