"""The ways to charge a sensor, and what each is worth when energy has a price."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Bools, Floats
from wrsn_gym.flow.interference.layout import Layout
from wrsn_gym.flow.interference.routing import Routes


class Operation(NamedTuple):
    """Charging one sensor at one power: the paper's (x_l, theta)."""

    sensor: int
    radius: float
    power: float
    silenced: Bools
    release: float  # seconds of silence after each second of charging


def operations_at(layout: Layout, sensor: int, radii: Floats | None = None) -> list[Operation]:
    """One for each set of sensors that can be silenced, at the highest power that silences no more.

    A lower power with the same set is never better: charging for less time and then waiting matches it. Any radius up
    to the charger's largest is allowed, unless `radii`, in rising order, lists the choices.
    """
    if radii is None:
        largest, distance = layout.scenario.charger.interference_radius, layout.distance[sensor, :-1]
        radii = np.append(np.unique(distance[(distance > 0) & (distance < largest)]), largest)
    by_count = {int(layout.silenced(sensor, radius).sum()): radius for radius in radii.tolist()}
    sets = [(radius, layout.silenced(sensor, radius)) for radius in by_count.values()]
    return [Operation(sensor, r, layout.power(r), silenced, layout.release_time(silenced)) for r, silenced in sets]


def all_operations(layout: Layout, radii: Floats | None = None) -> list[Operation]:
    return [operation for sensor in range(len(layout.rate)) for operation in operations_at(layout, sensor, radii)]


def priced_drain(layout: Layout, operation: Operation, price: Floats, quiet: Routes, detour: Routes) -> float:
    """The worth of the energy used less that of the energy given, per second of the charge and its release.

    Data follows `detour` during the charge and `quiet` during the release.
    """
    charging = layout.rate @ np.where(operation.silenced, quiet.cost, detour.cost)
    releasing = operation.release * (layout.rate @ quiet.cost)
    return float(charging + releasing - price[operation.sensor] * operation.power) / (1 + operation.release)
