"""A potential that pays for a charge when it is given, not over the days in which it is spent. For training only.

It estimates the service still to come, in seconds of one sensor, and is zero at the end. Its differences are added to
the rewards undiscounted, so an episode's shaped rewards sum to its score less a constant, whatever the policy.

Each node's term depends on its own battery and on slow averages, not on today's routes: those change at every death,
and would drown the difference between two actions in noise.
"""

import numpy as np

from wrsn_baselines.policies.triage import service_cost
from wrsn_gym.arrays import Floats
from wrsn_gym.compiled import compiled, kernel
from wrsn_gym.envs.lanes import Worlds
from wrsn_gym.sim.network import Network
from wrsn_gym.sim.nodes import energy_at
from wrsn_gym.sim.records import NOBODY, Phase, Record, World
from wrsn_gym.sim.routing import best_parent
from wrsn_gym.units import DAY, HOUR

PROFIT_TIME = 0.1 * DAY  # a cheap sensor's lifetime counts up to about this: by then a charger could come again
HOLDING_TIME = 90 * DAY  # energy is scarcest early on, so a joule loses worth at this pace while it waits to be spent
WAITING_TIME = 3 * HOUR  # that a packet on its way is expected to wait still
AVERAGING_TIME = 2 * DAY
RELAY_WORTH = 0.2  # added to a sensor's profit for each doubling of its drain by relaying
FURTHEST_HOPS = 8


class Potential:
    """For a batch of lanes with at most `nodes` nodes each."""

    def __init__(self, lanes: int, nodes: int) -> None:
        self._price, self._time = np.zeros((2, lanes))
        self._profit_by_hops = np.zeros((lanes, FURTHEST_HOPS + 1))
        self._relay, self._profit, self._drain = np.zeros((3, lanes, nodes))

    def begin(self, lane: int, network: Network, marginal_cost: float) -> None:
        """A joule is priced at the service that it buys at the margin."""
        cost = service_cost(network.scenario, np.arange(FURTHEST_HOPS + 1))
        drain, nodes = np.maximum(network.planned_drain, cost[0]), len(network.planned_drain)
        self._price[lane], self._time[lane] = 1 / marginal_cost, 0.0
        self._profit_by_hops[lane] = 1 - cost / marginal_cost
        self._profit[lane, :nodes] = self._profit_by_hops[lane, np.minimum(network.planned_hops, FURTHEST_HOPS)]
        self._relay[lane, :nodes], self._drain[lane, :nodes] = RELAY_WORTH * np.log2(drain / cost[0]), drain

    def __call__(self, worlds: Worlds) -> Floats:
        values = np.empty(len(self._price))
        _each_lane(
            worlds, self._price, self._time, self._profit_by_hops, self._relay, self._profit, self._drain, values
        )
        return values


@compiled
def _each_lane(
    worlds: Worlds,
    price: Floats,
    time: Floats,
    by_hops: Floats,
    relay: Floats,
    profit: Floats,
    drain: Floats,
    out: Floats,
) -> None:
    for lane in range(len(out)):
        world = worlds[lane]
        weight, time[lane] = 1 - np.exp((time[lane] - world.state[0].time) / AVERAGING_TIME), world.state[0].time
        out[lane] = _potential(world, price[lane], by_hops[lane], relay[lane], profit[lane], drain[lane], weight)


@kernel
def _potential(
    world: World, price: float, by_hops: Floats, relay: Floats, profit: Floats, drain: Floats, weight: float
) -> float:
    """Stored energy at its price, so far as there is time to spend it; and each sensor's profit or loss until it dies.

    On the way, the averages `profit` and `drain` move towards today's values by `weight`.
    """
    rules, time = world.rules[0], world.state[0].time
    left = rules.horizon - time
    value: float = -world.state[0].waiting * min(WAITING_TIME, left) * rules.latency_points / rules.service_points
    for index in range(len(world.nodes)):
        node = world.nodes[index]
        if not node.rechargeable or (not node.alive and node.claimed_by == NOBODY):
            continue
        energy, promised = energy_at(node, time), 0.0
        if node.alive:
            drain[index] += weight * (node.drain - drain[index])
            profit[index] += weight * (by_hops[min(node.hops, FURTHEST_HOPS)] - profit[index])
        elif node.is_sensor:  # about to be revived, with the route that it will then have
            parent = best_parent(world, index)
            hops = world.nodes[parent].hops + 1 if parent != NOBODY else node.planned_hops + 2
            profit[index] = by_hops[min(hops, FURTHEST_HOPS)]
        if node.claimed_by != NOBODY:
            promised = min(_on_its_way(world, node), node.capacity - energy)
        lifetime, gain = (energy + promised) / (drain[index] + 1e-300), profit[index] + relay[index]
        lifetime = 0.75 * min(lifetime, left / 2) + 0.25 * min(lifetime, left)  # its drain may yet fall
        value += price * (lifetime * drain[index] / (1 + lifetime / (2 * HOLDING_TIME)) - promised)
        value += lifetime * (min(profit[index], 0.0) + max(gain, relay[index]) * PROFIT_TIME / (lifetime + PROFIT_TIME))
    return value


@kernel
def _on_its_way(world: World, node: Record) -> float:
    charger = world.chargers[node.claimed_by]
    charging = charger.phase == Phase.CHARGING
    joules: float = (charger.due - world.state[0].time) * charger.power if charging else charger.to_give
    return joules
