"""The paper's two baselines. Both spend the whole investment on equal batteries, and both store and release."""

import math

import numpy as np

from wrsn_baselines.algorithms.interference.bound import upper_bound
from wrsn_baselines.algorithms.interference.near_optimal import near_optimal
from wrsn_baselines.algorithms.interference.operations import Operation, operations_at, priced_drain
from wrsn_baselines.algorithms.interference.plan import Plan
from wrsn_gym.arrays import Floats
from wrsn_gym.flow.interference.layout import Layout
from wrsn_gym.flow.interference.routing import cheapest_routes


def tsp_plan(layout: Layout, horizon: float = math.inf) -> Plan:
    """Repeat one short tour. Routes, powers and durations are the best ones for equal batteries."""
    return near_optimal(upper_bound(layout, horizon, even=True), even=True).plan


def most_urgent(layout: Layout, energy: Floats, price: Floats, radii: Floats | None = None) -> Operation:
    """Charge the sensor with the least energy, at the power that does most good at these prices of energy.

    Energy over drain is a far worse sign of urgency, because the drain moves with the routes.
    """
    quiet, sensor = cheapest_routes(layout, price), int(np.argmin(energy))

    def harm(operation: Operation) -> float:
        return priced_drain(layout, operation, price, quiet, cheapest_routes(layout, price, operation.silenced))

    return min(operations_at(layout, sensor, radii), key=harm)
