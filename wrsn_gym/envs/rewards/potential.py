"""An estimate of the service still to come, in seconds of one sensor. It is zero at the horizon.

Each node's term depends on its own battery and on slow averages, not on today's routes: those change at every death,
and would drown the difference between two actions in noise.
"""

from enum import IntEnum

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.compiled import kernel
from wrsn_gym.sim.budget import ServiceCosts
from wrsn_gym.sim.network import Network
from wrsn_gym.sim.nodes import energy_at
from wrsn_gym.sim.phases import still_to_give
from wrsn_gym.sim.records import NOBODY, Phase, Record, World
from wrsn_gym.sim.routing import best_parent
from wrsn_gym.units import DAY, HOUR

PROFIT_TIME = 0.1 * DAY  # a cheap sensor's lifetime counts up to about this: by then a charger could come again
HOLDING_TIME = 90 * DAY  # energy is scarcest early on, so a joule loses worth at this pace while it waits to be spent
WAITING_TIME = 3 * HOUR  # that a packet on its way is expected to wait still
AVERAGING_TIME = 2 * DAY
RELAY_WORTH = 0.2  # added to a sensor's profit for each doubling of its drain by relaying
FURTHEST_HOPS = 8


class Outlook(IntEnum):
    """The rows of a table with a column for each node."""

    OWN = 0  # the price of a second of its own work
    PER_HOP = 1  # and of each hop that its data takes
    RELAY = 2  # its worth as a relay
    PROFIT = 3  # a second of its service, less that price: a running average
    DRAIN = 4  # a running average


def appraise(network: Network, costs: ServiceCosts, marginal_cost: float, outlook: Floats) -> None:
    """Fill `outlook` at an episode's start. A joule is priced at the service that it buys at the margin."""
    table, hops = outlook[:, : len(costs.own)], network.planned_hops
    table[Outlook.OWN], table[Outlook.PER_HOP] = costs.own / marginal_cost, costs.per_hop / marginal_cost
    table[Outlook.PROFIT] = (
        1 - costs.at(np.where(hops < 0, FURTHEST_HOPS, np.minimum(hops, FURTHEST_HOPS))) / marginal_cost
    )
    table[Outlook.DRAIN] = np.maximum(network.planned_drain, costs.own)
    table[Outlook.RELAY] = RELAY_WORTH * np.log2(table[Outlook.DRAIN] / costs.own)


@kernel
def potential(world: World, price: float, free_hops: float, outlook: Floats, elapsed: float) -> float:
    """Stored energy at its price, so far as there is time to spend it; and each sensor's profit or loss until it dies.

    On the way, the averages move towards today's values by as much as the `elapsed` seconds warrant.
    """
    own, per_hop, relay, profit, drain = outlook[0], outlook[1], outlook[2], outlook[3], outlook[4]
    weight = 1 - np.exp(-elapsed / AVERAGING_TIME)
    rules, time = world.rules[0], world.state[0].time
    left = rules.horizon - time
    value: float = -world.state[0].waiting * min(WAITING_TIME, left) * rules.latency_points / rules.service_points
    for index in range(len(world.chargers)):
        value -= _errand_cost(rules, world.chargers[index], time, price)
    for index in range(len(world.nodes)):
        node = world.nodes[index]
        if not node.chargeable or (not node.alive and node.claimed_by == NOBODY):
            continue
        energy, promised = energy_at(node, time), 0.0
        if node.alive:
            drain[index] += weight * (node.drain - drain[index])
            profit[index] += weight * (_profit(own[index], per_hop[index], node.hops, free_hops) - profit[index])
        elif node.is_sensor:  # about to be revived, with the route that it will then have
            parent = best_parent(world, index)
            hops = world.nodes[parent].hops + 1 if parent != NOBODY else node.planned_hops + 2
            profit[index] = _profit(own[index], per_hop[index], hops, free_hops)
        if node.claimed_by != NOBODY:
            promised = min(
                still_to_give(rules, world.chargers[node.claimed_by], time),
                node.capacity - energy,
                left * rules.charge_power,
            )
        lifetime, gain = (
            max(energy + promised - node.dead_below, 0.0) / (drain[index] + 1e-300),
            profit[index] + relay[index],
        )
        lifetime = 0.75 * min(lifetime, left / 2) + 0.25 * min(lifetime, left)  # its drain may yet fall
        value += price * (lifetime * drain[index] / (1 + lifetime / (2 * HOLDING_TIME)) - promised)
        value += lifetime * (min(profit[index], 0.0) + max(gain, relay[index]) * PROFIT_TIME / (lifetime + PROFIT_TIME))
    return value


@kernel
def _errand_cost(rules: Record, charger: Record, time: float, price: float) -> float:
    """What is left of a charger's driving, docking or waiting: the travel, and the charging that the time displaces."""
    if charger.phase == Phase.FREE or charger.phase == Phase.CHARGING:
        return 0.0
    left, is_moving = rules.horizon - time, charger.phase == Phase.MOVING
    seconds = min(charger.due - time, left)
    driving = is_moving * seconds * rules.speed * rules.travel_points / rules.service_points
    return float(driving + min(seconds + is_moving * rules.docking_time, left) * rules.charge_power * price)


@kernel
def _profit(own: float, per_hop: float, hops: float, free_hops: float) -> float:
    return 1 - own - per_hop * max(min(hops, FURTHEST_HOPS) - free_hops, 0.0)
