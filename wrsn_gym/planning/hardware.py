"""What each sensor is: its battery, its traffic, and what its own work costs it."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.scenario.scenario import Scenario


class Hardware(NamedTuple):
    """One entry for each sensor."""

    capacity: Floats  # joules, if it is charged wirelessly
    rate: Floats  # mean packets a second
    own_drain: Floats  # watts to sense and send at full duty, without relaying


def equip(scenario: Scenario) -> Hardware:
    sensor, rate = scenario.sensor, np.full(scenario.sensors, scenario.packet_rate)
    return Hardware(np.full(scenario.sensors, sensor.capacity), rate, rate * (sensor.sense_energy + sensor.send_energy))
