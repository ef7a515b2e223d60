"""Which sensors a network needs to keep its targets served, and which it can let die."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Bools, Floats, Ints
from wrsn_gym.compiled import compiled, kernel


class Graph(NamedTuple):
    """Node i hears `links[first_link[i]:first_link[i + 1]]`, nearest first; targets list their sensors likewise."""

    first_link: Ints
    links: Ints
    first_sensor: Ints
    sensors: Ints
    is_head: Bools
    traffic: Floats  # each node's own


@compiled
def backbone(graph: Graph, alive: Bools, order: Ints, crowding: float, tolerance: float) -> Bools:
    """Let the sensors go one by one in `order`, but not one without which a target is lost or the burden grows.

    The burden is the sum of the sensors' loads, each to the power `crowding`, on routes of fewest hops. It may grow by
    the share `tolerance`. Returns who is kept.
    """
    kept, load = alive.copy(), np.empty(len(alive))
    hops, queue = np.empty(len(alive), np.int64), np.empty(len(alive), np.int64)
    burden = _burden(graph, kept, crowding, load, hops, queue)
    for sensor in order:
        kept[sensor] = False
        without = _burden(graph, kept, crowding, load, hops, queue)
        if without <= burden * (1 + tolerance) and without < np.inf:
            burden = without
        else:
            kept[sensor] = True
    return kept


@kernel
def _burden(graph: Graph, kept: Bools, crowding: float, load: Floats, hops: Ints, queue: Ints) -> float:
    """Infinite if a target is lost."""
    reached, burden = _count_hops(graph, kept, hops, queue), 0.0
    for node in range(len(kept)):
        load[node] = graph.traffic[node] * (hops[node] >= 0)
    for place in range(reached - 1, -1, -1):
        node, link = queue[place], graph.first_link[queue[place]]
        if hops[node] > 0:
            while hops[graph.links[link]] != hops[node] - 1:
                link += 1
            load[graph.links[link]] += load[node]
            burden += load[node] ** crowding
    for target in range(len(graph.first_sensor) - 1):
        is_served = False
        for place in range(graph.first_sensor[target], graph.first_sensor[target + 1]):
            is_served |= hops[graph.sensors[place]] >= 0
        if not is_served:
            return np.inf
    return burden


@kernel
def _count_hops(graph: Graph, kept: Bools, hops: Ints, queue: Ints) -> int:
    """-1 without a route. Returns how many have one; `queue` lists them, nearest first."""
    front = back = 0
    for node in range(len(kept)):
        hops[node], queue[back] = 0 if kept[node] and graph.is_head[node] else -1, node
        back += hops[node] == 0
    while front < back:
        node, front = queue[front], front + 1
        for other in graph.links[graph.first_link[node] : graph.first_link[node + 1]]:
            if kept[other] and hops[other] < 0:
                hops[other], queue[back], back = hops[node] + 1, other, back + 1
    return back
