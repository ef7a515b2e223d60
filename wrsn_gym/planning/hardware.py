"""What each sensor is: its battery, its traffic, and what its own work costs it."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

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


def equip(scenario: Scenario, rng: np.random.Generator, streams: Floats | float = 1.0) -> Hardware:
    """From the scenario's table, or drawn. A range for one value does not change the draws of another.

    `streams` is how many times over each sensor sends its packets a minute.
    """
    sensor = scenario.sensor
    spreads = {
        "capacity": sensor.capacity,
        "packets_per_minute": scenario.traffic.packets_per_minute,
        "drain": sensor.drain,
    }
    columns = []
    for name, draws in zip(spreads, rng.random((len(spreads), scenario.sensors)), strict=True):
        low, high = ends_of(spreads[name])
        is_log = name == "drain" and sensor.drain_scale == "log" and low > 0
        drawn = low * (high / low) ** draws if is_log else low + (high - low) * draws
        columns.append(np.array(getattr(scenario.sensor_table, name, None) or drawn))
    capacity, packets, drain = columns
    rate = packets * streams / MINUTE
    return Hardware(capacity, rate, drain, drain + rate * (sensor.sense_energy + sensor.send_energy))


def streams_of(scenario: Scenario, sensors: Floats, targets: Floats) -> Floats | float:
    """For `equip`."""
    if scenario.traffic.source == "sensor":
        return 1.0
    sensed = np.asarray(cKDTree(targets).query_ball_point(sensors, scenario.sensing_reach, return_length=True), float)
    return sensed if scenario.traffic.source == "each-target" else np.minimum(sensed, 1.0)
