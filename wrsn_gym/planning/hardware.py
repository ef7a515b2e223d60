"""What each sensor is: its battery, its traffic, and what its own work costs it."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.scenario.validation import ends_of
from wrsn_gym.units import MINUTE


class Hardware(NamedTuple):
    """One entry for each sensor."""

    capacity: Floats  # joules, if it is charged wirelessly
    rate: Floats  # mean packets a second
    base_drain: Floats  # watts, whatever it senses or sends
    own_drain: Floats  # watts with sensing and sending at full duty, without relaying or distance


def equip(scenario: Scenario, rng: np.random.Generator) -> Hardware:
    """From the scenario's table, or drawn uniformly. A range for one value does not change the draws of another."""
    sensor = scenario.sensor
    spreads = {
        "capacity": sensor.capacity,
        "packets_per_minute": scenario.traffic.packets_per_minute,
        "drain": sensor.drain,
    }
    columns = []
    for name, draws in zip(spreads, rng.random((len(spreads), scenario.sensors)), strict=True):
        low, high = ends_of(spreads[name])
        columns.append(np.array(getattr(scenario.sensor_table, name, None) or low + (high - low) * draws))
    capacity, packets, drain = columns
    rate = packets / MINUTE
    return Hardware(capacity, rate, drain, drain + rate * (sensor.sense_energy + sensor.send_energy))
