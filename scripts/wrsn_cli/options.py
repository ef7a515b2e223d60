"""The flags that several subcommands share."""

import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from wrsn_gym.errors import InputError

MAX_SEEDS = 100_000


def _scenario_flag(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Scenario", show_default=False)


EnvId = Annotated[str, typer.Option("--env", help="The env id; `wrsn-gym list` shows them.")]
Out = Annotated[Path | None, typer.Option(help="The folder to write to. Default: a new one.", show_default=False)]
ScenarioFile = Annotated[str | None, _scenario_flag("A TOML file, or wireless-only, static-sink or combined-vehicle.")]
Sensors = Annotated[int | None, _scenario_flag("How many; the field grows to keep their density.")]
Chargers = Annotated[int | None, _scenario_flag("How many.")]
Days = Annotated[float | None, _scenario_flag("The length of an episode.")]
Positions = Annotated[Path | None, _scenario_flag("A file of sensor coordinates.")]
Weather = Annotated[str | None, _scenario_flag("A weather file, or long-island, boulder or parabolic.")]
RadioRange = Annotated[float | None, _scenario_flag("In metres.")]

SCENARIO_FLAGS = ("scenario", "sensors", "chargers", "days", "positions", "weather", "radio_range")


def env_keywords(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's `arguments` that are scenario flags and were given."""
    return {name: arguments[name] for name in SCENARIO_FLAGS if arguments.get(name) is not None}


def new_folder(parent: str, name: str) -> Path:
    return Path(parent) / f"{name}-{datetime.datetime.now():%Y%m%d-%H%M%S}"


def parse_seeds(text: str) -> list[int]:
    """Numbers and inclusive ranges, as in `0-19,50`."""
    seeds: list[int] = []
    for part in text.split(","):
        ends = [end.strip() for end in part.split("-")]
        if len(ends) > 2 or not all(end.isdecimal() and len(end) < 19 for end in ends) or int(ends[0]) > int(ends[-1]):
            raise InputError(f"--seeds must be whole numbers or rising ranges, such as 0-19 or 3,5,10-12; got {text!r}")
        if len(seeds) + int(ends[-1]) - int(ends[0]) >= MAX_SEEDS:
            raise InputError(f"--seeds must name at most {MAX_SEEDS:,} seeds, got {text!r}")
        seeds.extend(range(int(ends[0]), int(ends[-1]) + 1))
    return seeds
