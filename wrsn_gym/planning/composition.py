"""Which sensors live on sun, which on wind, and which on the chargers."""

from enum import IntEnum

import numpy as np

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.planning.terrain import Terrain
from wrsn_gym.scenario.scenario import Scenario


class Source(IntEnum):
    WIRELESS = 0
    SOLAR = 1
    WIND = 2


def sensor_sources(scenario: Scenario, sensors: Floats, terrain: Terrain, month: int, rng: np.random.Generator) -> Ints:
    """The scenario's shares: at random, or turbines on the windiest spots and then panels on the sunniest."""
    sources, harvesting = np.full(len(sensors), Source.WIRELESS.value), scenario.harvesting
    for source, share, quality in (
        (Source.WIND, harvesting.wind_share, terrain.windiness),
        (Source.SOLAR, harvesting.solar_share, terrain.exposure),
    ):
        if share > 0:
            free = np.flatnonzero(sources == Source.WIRELESS)
            merit = rng.random(len(free)) if harvesting.composition == "random" else quality(sensors[free], month)
            sources[free[np.argsort(-merit, kind="stable")[: round(share * len(sensors))]]] = source
    return sources
