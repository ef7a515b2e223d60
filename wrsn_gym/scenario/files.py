"""Scenarios in TOML: the presets behind the env ids, and users' own files."""

import os
import tomllib
from pathlib import Path
from typing import Any

from wrsn_gym.errors import InputError
from wrsn_gym.inputs.climate import CLIMATES
from wrsn_gym.inputs.text import read_text
from wrsn_gym.scenario.scenario import Scenario

FORMAT = 1
PRESETS = Path(__file__).parent / "presets"


def resolve(preset: str, scenario: Scenario | str | os.PathLike[str] | None = None, **changes: Any) -> Scenario:
    """What an env runs: its preset, under a scenario file if one is given, under the keywords."""
    if scenario is not None and not isinstance(scenario, Scenario | str | os.PathLike):
        raise InputError(f"scenario: must be a Scenario or the path of a TOML file, got {scenario!r}")
    if not isinstance(scenario, Scenario):
        base = _overlay(Scenario(), PRESETS / f"{preset}.toml")
        scenario = base if scenario is None else _overlay(base, Path(scenario))
    return scenario.replace(**changes) if changes else scenario


def _overlay(base: Scenario, path: Path) -> Scenario:
    text = read_text(path)
    try:
        values = tomllib.loads(text)
        version = values.pop("format", FORMAT)
        if version != FORMAT:
            raise InputError(f"format: this version of wrsn-gym reads format {FORMAT}, got {version!r}")
        for key in ("positions", "weather"):
            if isinstance(values.get(key), str) and values[key] not in CLIMATES:
                values[key] = path.parent / values[key]
        return base.replace(**values)
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{path}: {error}") from None
