"""`wrsn-gym evaluate`."""

from typing import Annotated

import typer

import wrsn_gym
from wrsn_cli import options
from wrsn_gym.envs.registry import DEFAULT_ENV


def evaluate(
    env_id: options.EnvId = DEFAULT_ENV,
    policy: Annotated[list[str] | None, typer.Option(help="A baseline's name.")] = None,
    seeds: Annotated[str, typer.Option(help="Numbers and ranges. 0-99 are the test seeds.")] = "0-19",
    scenario: options.ScenarioFile = None,
    sensors: options.Sensors = None,
    chargers: options.Chargers = None,
    days: options.Days = None,
    positions: options.Positions = None,
    weather: options.Weather = None,
    radio_range: options.RadioRange = None,
) -> None:
    """Compare policies on the same seeds."""
    keywords = options.env_keywords(locals())
    import wrsn_baselines

    policies = {name: wrsn_baselines.make(name, env_id) for name in policy or wrsn_baselines.names(env_id)}
    print(wrsn_gym.evaluate(policies, env_id, options.parse_seeds(seeds), **keywords))
