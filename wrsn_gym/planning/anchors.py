"""Anchors on a hexagonal lattice, each gathering a k-hop cluster (the fleet paper's Section 4)."""

import math

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from wrsn_gym.arrays import Floats
from wrsn_gym.planning.links import links_within
from wrsn_gym.scenario.scenario import Scenario


def hexagonal_lattice(width: float, height: float, radius: float) -> Floats:
    """Centres of circles that cover a field with a corner at the origin (Eq. 2-5). Some lie just outside it.

    Eq. 3 counts rows 2 r apart where Eq. 2 puts them 1.5 r apart; this divides by 1.5 r.
    """
    across, up = width / (math.sqrt(3) * radius), height / (1.5 * radius)
    across, up = round(across, 9), round(up, 9)  # the paper's example lies exactly on the steps of the counts
    columns = (math.ceil(across + 0.5), max(math.ceil(across), 1))  # in even and in odd rows
    centres = [(column + row % 2 / 2, row) for row in range(math.ceil(up + 0.5)) for column in range(columns[row % 2])]
    return np.asarray(np.array(centres) * (math.sqrt(3) * radius, 1.5 * radius))


def anchor_slots(scenario: Scenario) -> int:
    """Room for the lattice, and for twice as many again to fill its gaps."""
    _, _, width, height = scenario.field
    radius = scenario.head.cluster_hops * scenario.radio_range
    if width * height > scenario.sensors * radius**2:
        return scenario.sensors
    return min(3 * len(hexagonal_lattice(width, height, radius)) + 2, scenario.sensors)


def place_anchors(scenario: Scenario, sensors: Floats) -> Floats:
    """An anchor beside the sensor nearest to each centre of the lattice, which is centred on the field.

    Real hops are shorter than the radio range, so circles that cover the field leave sensors more than k hops out.
    Each such gap gets one more anchor, where it brings most of them within k hops.
    """
    left, bottom, width, height = scenario.field
    hops = scenario.head.cluster_hops
    lattice = hexagonal_lattice(width, height, hops * scenario.radio_range)
    lattice += (left + width / 2, bottom + height / 2) - (lattice.min(axis=0) + lattice.max(axis=0)) / 2
    chosen = np.unique(cKDTree(sensors).query(lattice)[1]).tolist()
    graph = links_within(sensors, scenario.radio_range).graph()
    depth = dijkstra(graph, indices=chosen, unweighted=True, min_only=True)
    while depth.max() > hops and len(chosen) < anchor_slots(scenario):
        nearby = np.flatnonzero(dijkstra(graph, indices=[int(depth.argmax())], unweighted=True, limit=hops) <= hops)
        reach = dijkstra(graph, indices=nearby, unweighted=True, limit=hops)
        best = int(((reach <= hops) & (depth > hops)).sum(axis=1).argmax())
        chosen.append(int(nearby[best]))
        depth = np.minimum(depth, reach[best])
    return np.asarray(sensors[chosen])
