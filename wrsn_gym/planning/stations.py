"""Where the stations stand."""

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.planning.terrain import Terrain
from wrsn_gym.scenario.scenario import Scenario


def place_stations(
    scenario: Scenario, wireless: Floats, terrain: Terrain, month: int, rng: np.random.Generator
) -> Floats:
    """For the `wireless` sensors in `month`: at the centres of equal strips of the field, or at random."""
    left, bottom, width, height = scenario.field
    count = scenario.station.count
    if scenario.station.placement == "random":
        return rng.uniform((left, bottom), (left + width, bottom + height), (count, 2))
    return np.column_stack([left + width * (np.arange(count) + 0.5) / count, np.full(count, bottom + height / 2)])
