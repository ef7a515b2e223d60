"""The base of every group of parameters, and the wording of what is wrong with one."""

from collections.abc import Mapping
from typing import Annotated, Any

import annotated_types
import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from wrsn_gym.errors import InputError, unknown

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


def _plain(value: Any) -> Any:
    """Strict checks refuse `True` for 1 and "5" for 5, but numpy's scalars and TOML's lists are welcome."""
    if isinstance(value, list):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def explain(model: type[BaseModel], error: ValidationError) -> InputError:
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
