"""The part that the paper's programs share: what the investment buys before the network starts."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.flow.interference.scenario import InterferenceScenario


class Investment(NamedTuple):
    """Eqs. (5) and (6) over n + 2 variables: each sensor's precharge, the battery, and each one's use before the start.

    All are energies in units of `scenario.even_battery`.
    """

    start_energy: Floats  # (n, n + 2): H = start_energy @ x
    cost: Floats  # money for each unit
    rows: Floats  # rows @ x <= limits
    limits: Floats
    bounds: list[tuple[float, float | None]]


def investment(scenario: InterferenceScenario, even: bool) -> Investment:
    """With `even`, no sensor is charged before the start."""
    count, money, unit = scenario.sensors, scenario.money, scenario.even_battery
    start_energy = np.column_stack((np.eye(count), np.ones(count), -np.ones(count)))
    cost = unit * np.append(np.full(count, money.charging_price), [count * money.battery_price, 0.0])
    idling = np.append(np.full(count, scenario.radio.initial_power / scenario.charger.power), [0.0, -1.0])
    rows = np.vstack((-start_energy, cost / (unit * money.battery_price), idling))
    limits = np.append(np.zeros(count), [count, -scenario.radio.initial_power * scenario.charger.tour_time / unit])
    bounds: list[tuple[float, float | None]] = [(0.0, 0.0 if even else None)] * count
    return Investment(start_energy, cost, rows, limits, [*bounds, (0.0, None), (0.0, None)])


def purchase(scenario: InterferenceScenario, values: Floats) -> tuple[float, Floats]:
    """The battery in joules and the precharges in seconds, from the solved variables."""
    joules = np.maximum(values, 0.0) * scenario.even_battery
    return float(joules[scenario.sensors]), joules[: scenario.sensors] / scenario.charger.power
