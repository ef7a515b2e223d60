"""The shortlist view: 40 candidate sites in a flat vector, and a `Discrete` action. Its size fits every network.

The candidates come in groups, each sorted best first; a slot that its group cannot fill is zero and masked.
"""

import operator
from typing import Any

import numpy as np
from gymnasium import spaces

from wrsn_gym.arrays import Bools, Floats, Floats32, Ints
from wrsn_gym.compiled import kernel
from wrsn_gym.envs.columns import CandidateColumn, NetworkColumn
from wrsn_gym.envs.features import (
    HALF_CARRIED,
    HALF_DISTANCE_HOPS,
    HALF_LIFETIME,
    describe_network,
    hops_feature,
    lifetime_feature,
    squash,
    store_feature,
)
from wrsn_gym.errors import InputError
from wrsn_gym.sim.engine import Outcome, step
from wrsn_gym.sim.nodes import buffer_at, drain_for, energy_at
from wrsn_gym.sim.orders import BEARINGS, FULL, distance_to, may_charge, may_collect, may_dock, spare_energy
from wrsn_gym.sim.records import NOBODY, Record, Status, World
from wrsn_gym.sim.routing import best_parent
from wrsn_gym.sim.simulation import Simulation
from wrsn_gym.units import HOUR

# The first slot of each group.
DEAD, DYING, LOW, DATA, STATION, WAIT, SLOTS = 0, 10, 18, 28, 38, 39, 40
LEVELS = (3, 8, FULL)  # each slot before DATA has one action per level
CHARGING_ACTIONS = DATA * len(LEVELS)
ACTIONS = CHARGING_ACTIONS + SLOTS - DATA
COLUMNS = len(CandidateColumn)
SIZE = SLOTS * COLUMNS + len(NetworkColumn)
DYING_WITHIN = 12 * HOUR
WAIT_LEVEL = 2
FURTHEST_HOPS = 20  # for ranking; a sensor without a route counts as this far


class ShortlistView:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self.observation_space = spaces.Box(0, 1, (SIZE,), np.float32)
        self.action_space: spaces.Discrete[np.int64] = spaces.Discrete(ACTIONS)
        self._sites, self._ranks, self._mask = np.zeros(SLOTS, np.int64), np.zeros(SLOTS), np.zeros(ACTIONS, bool)

    def observe(self) -> Floats32:
        observation = np.empty(SIZE, np.float32)
        observe(self._simulation.world, self._sites, self._ranks, observation, self._mask)
        return observation

    def step(self, action: Any) -> tuple[Floats32, Outcome]:
        observation, world = np.empty(SIZE, np.float32), self._simulation.world
        return observation, step_and_observe(world, _checked(action), self._sites, self._ranks, observation, self._mask)

    def mask(self) -> Bools:
        return self._mask.copy()

    def full_action(self, action: Any) -> Ints:
        """The full view's action that does the same, as of the last observation."""
        site, level, approach = translate(self._simulation.world, _checked(action), self._sites)
        return np.array([site, level, approach] if site != NOBODY else [self._sites[WAIT], 0, 0])


def _checked(action: Any) -> int:
    try:
        index = operator.index(action)
    except TypeError:
        index = -1
    if not 0 <= index < ACTIONS:
        raise InputError(f"action must be an integer from 0 to {ACTIONS - 1}, got {action!r}")
    return index


@kernel
def step_and_observe(world: World, action: int, sites: Ints, ranks: Floats, out: Floats32, mask: Bools) -> Outcome:
    site, level, approach = translate(world, action, sites)
    outcome = step(world, site, level, approach)
    observe(world, sites, ranks, out, mask)
    return outcome


@kernel
def translate(world: World, action: int, sites: Ints) -> tuple[int, int, int]:
    """Site, level and approach. Data is collected from the near side of the radio disk."""
    if action < CHARGING_ACTIONS:
        return sites[action // len(LEVELS)], LEVELS[action % len(LEVELS)], 0
    slot = DATA + action - CHARGING_ACTIONS
    if slot >= STATION or sites[slot] == NOBODY:
        return sites[slot], WAIT_LEVEL, 0
    own, node = world.chargers[world.state[0].deciding], world.nodes[sites[slot]]
    turns = np.arctan2(own.y - node.y, own.x - node.x) / (2 * np.pi)
    return sites[slot], 0, 1 + round(turns * BEARINGS) % BEARINGS


@kernel
def observe(world: World, sites: Ints, ranks: Floats, out: Floats32, mask: Bools) -> None:
    """Choose the candidates into `sites`, and describe them in `out`. `ranks` is scratch."""
    for slot in range(SLOTS):
        sites[slot], ranks[slot] = NOBODY, np.inf
    for place in range(SIZE):
        out[place] = 0.0
    _choose_nodes(world, sites, ranks, out[SLOTS * COLUMNS :])
    for slot in range(STATION):
        if sites[slot] != NOBODY:
            _describe_node(world, sites[slot], out[slot * COLUMNS :])
    sites[STATION] = _choose_station(world, out[STATION * COLUMNS :])
    sites[WAIT], out[WAIT * COLUMNS + CandidateColumn.LEGAL] = world.rules[0].wait_site, 1.0
    for action in range(ACTIONS):
        slot = action // len(LEVELS) if action < CHARGING_ACTIONS else DATA + action - CHARGING_ACTIONS
        mask[action] = sites[slot] != NOBODY


@kernel
def _choose_nodes(world: World, sites: Ints, ranks: Floats, network: Floats32) -> None:
    """Ranks are in radio ranges of driving: a sensor that is cheap to serve, or needy, is worth a longer drive."""
    rules, time = world.rules[0], world.state[0].time
    own, per_metre = world.chargers[world.state[0].deciding], 1 / rules.radio_range
    alive, total_charge, fullest = 0, 0.0, 0.0
    for index in range(len(world.nodes)):
        node = world.nodes[index]
        energy, distance = energy_at(node, time), distance_to(own, node.x, node.y)
        spare, charge, drive = spare_energy(rules, own, node, distance), energy / node.capacity, distance * per_metre
        alive, total_charge = alive + node.alive, total_charge + charge
        if node.is_head or node.buffer > 0:
            packets = buffer_at(node, time)
            fullest = max(fullest, packets)
            if may_collect(rules, node, packets, spare):
                _offer(sites, ranks, DATA, STATION, index, (drive + 3) / packets)
        if may_charge(node, energy, spare):
            depth = min(node.planned_hops, FURTHEST_HOPS)
            if not node.alive:
                _offer(sites, ranks, DEAD, DYING, index, drive + 2 * depth)
            elif energy < node.drain * DYING_WITHIN:
                _offer(sites, ranks, DYING, LOW, index, drive + depth + energy / (node.drain * 3 * HOUR))
            else:
                _offer(sites, ranks, LOW, DATA, index, drive + depth + 6 * charge)
    describe_network(world, alive, total_charge, fullest, network)


@kernel
def _offer(sites: Ints, ranks: Floats, first: int, end: int, site: int, rank: float) -> None:
    """Keep the lowest ranks seen in slots `first` to `end`, in order."""
    slot = end - 1
    if rank < ranks[slot]:
        while slot > first and rank < ranks[slot - 1]:
            sites[slot], ranks[slot] = sites[slot - 1], ranks[slot - 1]
            slot -= 1
        sites[slot], ranks[slot] = site, rank


@kernel
def _describe_node(world: World, index: int, row: Floats32) -> None:
    rules, time, nodes = world.rules[0], world.state[0].time, world.nodes
    node, own, half_distance = (
        nodes[index],
        world.chargers[world.state[0].deciding],
        HALF_DISTANCE_HOPS * rules.radio_range,
    )
    energy = energy_at(node, time)
    parent, hops, carried = np.int64(node.parent), np.int64(node.hops), np.int64(node.carried)
    if not node.alive:  # described as it would be once revived
        carried = np.int64(node.planned_carried)
        if node.is_head:
            hops = np.int64(0)
        else:
            parent = np.int64(best_parent(world, index))
            hops = nodes[parent].hops + 1 if parent != NOBODY else hops
        row[CandidateColumn.RESCUES] = squash(_cut_off_neighbours(world, node), 2.0)
    mean_drain = drain_for(rules, rules.packet_rate * node.is_sensor, rules.packet_rate * carried)
    route_lifetime = 1.0 if parent != NOBODY or node.is_head else 0.0
    while parent != NOBODY and nodes[parent].is_sensor:
        route_lifetime = min(route_lifetime, lifetime_feature(energy_at(nodes[parent], time), nodes[parent].drain))
        parent = np.int64(nodes[parent].parent)
    row[CandidateColumn.LEGAL] = 1.0
    row[CandidateColumn.DISTANCE] = squash(distance_to(own, node.x, node.y), half_distance)
    row[CandidateColumn.TO_STATION] = squash(node.to_station, half_distance)
    row[CandidateColumn.IS_HEAD] = node.is_head
    row[CandidateColumn.ALIVE] = node.alive
    row[CandidateColumn.CHARGE] = energy / node.capacity
    row[CandidateColumn.LIFETIME] = lifetime_feature(energy * node.alive, node.drain)
    row[CandidateColumn.FULL_LIFETIME] = squash(node.capacity, 5 * HALF_LIFETIME * mean_drain)
    row[CandidateColumn.HOPS] = hops_feature(hops)
    row[CandidateColumn.PLANNED_HOPS] = hops_feature(np.int64(node.planned_hops))
    row[CandidateColumn.CARRIED] = squash(carried, HALF_CARRIED)
    row[CandidateColumn.ROUTE_LIFETIME] = route_lifetime
    row[CandidateColumn.BUFFER] = min(buffer_at(node, time) / rules.buffer_capacity, 1.0)


@kernel
def _cut_off_neighbours(world: World, node: Record) -> int:
    count = 0
    for link in range(node.first_link, node.end_link):
        count += world.nodes[world.links[link]].status == Status.CUT_OFF
    return count


@kernel
def _choose_station(world: World, row: Floats32) -> int:
    """The nearest at which the charger has business."""
    rules, time, own = world.rules[0], world.state[0].time, world.chargers[world.state[0].deciding]
    site, nearest = NOBODY, np.inf
    for index in range(len(world.stations)):
        distance = distance_to(own, world.stations[index].x, world.stations[index].y)
        if distance < nearest and may_dock(rules, own, world.stations[index], time):
            site, nearest = rules.first_station + index, distance
    if site != NOBODY:
        row[CandidateColumn.LEGAL] = row[CandidateColumn.ALIVE] = 1.0
        row[CandidateColumn.CHARGE] = store_feature(rules, world.stations[site - rules.first_station], time)
        row[CandidateColumn.DISTANCE] = squash(nearest, HALF_DISTANCE_HOPS * rules.radio_range)
    return site
