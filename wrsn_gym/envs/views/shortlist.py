"""The shortlist view: 38 candidate sites in a flat vector, and a `Discrete` action. Its size fits every network.

The candidates come in groups, each sorted best first; a slot that its group cannot fill is zero and masked.
"""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from wrsn_gym.arrays import Bools, Floats, Floats32, Ints
from wrsn_gym.compiled import compiled, inlined, kernel, pinned, whole
from wrsn_gym.envs.views.columns import TEAM_KNOWLEDGE, CandidateColumn, NetworkColumn
from wrsn_gym.envs.views.crew import NO_LANE, Crew, first_lane, next_lane
from wrsn_gym.envs.views.features import (
    HALF_CARRIED,
    HALF_DISTANCE_HOPS,
    HALF_LIFETIME,
    describe_network,
    expected_drain,
    hops_feature,
    lifetime_feature,
    need_feature,
    squash,
    standing_feature,
    store_feature,
)
from wrsn_gym.envs.views.ranking import Keys, blank_keys, rank_key, sort_into_groups, take_best
from wrsn_gym.envs.views.view import ChoiceView, Worlds, note
from wrsn_gym.sim.engine import Outcome, step
from wrsn_gym.sim.nodes import buffer_at, energy_at, usable_at
from wrsn_gym.sim.orders import BEARINGS, FULL, distance_to, may_collect, nearest_open_station, spare_energy
from wrsn_gym.sim.processor import prefetch
from wrsn_gym.sim.records import NOBODY, Record, Status, World
from wrsn_gym.sim.routing import route_if_alive
from wrsn_gym.sim.simulation import Simulation

# The first slot of each group.
DEAD, DYING, LOW, DATA, STATION, WAIT = 0, 9, 18, 27, 36, 37
SLOTS = 38
LEVELS = (1, 2, 3, 5, 8, 13, FULL)  # each slot before DATA has one action per level
CHARGING_ACTIONS = DATA * len(LEVELS)
ACTIONS = CHARGING_ACTIONS + SLOTS - DATA
COLUMNS = len(CandidateColumn)
SIZE = SLOTS * COLUMNS + len(NetworkColumn)
WAIT_LEVEL = 2
LIKE_AMOUNT = 0.4  # of a buffer's content: a node with less has been emptied on this round


class ShortlistView(ChoiceView):
    name, is_ranked = "shortlist", True

    def __init__(self, simulation: Simulation) -> None:
        self.observation_space = spaces.Box(0, 1, (SIZE,), np.float32)
        self.action_space = spaces.Discrete(ACTIONS)
        self.memory = (np.zeros(SLOTS, np.int64), blank_keys(simulation), np.zeros(ACTIONS, bool))

    @property
    def sites(self) -> Ints:
        """In each slot of the last observation."""
        return self.memory[0]

    def blank(self) -> list[Floats32]:
        return [np.empty(SIZE, np.float32)]

    def fill(self, world: World, *arrays: NDArray[Any]) -> None:
        observe(world, *arrays)

    def step(self, world: World, action: Any) -> tuple[Floats32, Outcome]:
        observation = np.empty(SIZE, np.float32)
        return observation, _step_one(world, self.checked(action), observation, *self.memory)

    def step_lanes(self, crew: Crew, *arguments: Any) -> None:
        crew.run(_step_many, *arguments)

    def hide(self, observation: Any, far: Bools, far_chargers: Bools) -> None:
        candidates = observation[: SLOTS * COLUMNS].reshape(SLOTS, COLUMNS)
        candidates[np.isin(self.sites, np.flatnonzero(far)), CandidateColumn.ALIVE :] = 0.0
        observation[SLOTS * COLUMNS :][TEAM_KNOWLEDGE] = 0.0

    def could_be(self, observation: Any) -> bool:
        waiting = observation[WAIT * COLUMNS : SLOTS * COLUMNS]
        return bool(waiting[CandidateColumn.LEGAL] == 1 and waiting.sum() == 1)

    def full_action(self, world: World, action: Any) -> Ints:
        site, level, approach = translate(world, self.checked(action), self.sites)
        return np.array([site, level, approach] if site != NOBODY else [self.sites[WAIT], 0, 0])


@compiled
def _step_lanes(
    board: Ints,
    leads: bool,
    worlds: Worlds,
    over: Bools,
    actions: Ints,
    outcomes: Floats,
    out: Floats32,
    sites: Ints,
    keys: Keys,
    masks: Bools,
) -> None:
    i = first_lane(board, leads, len(over))
    while i != NO_LANE:
        if not over[i]:
            note(step_and_observe(worlds[i], actions[i], out[i], sites[i], keys[i], masks[i]), outcomes, i)
        i = next_lane(board, leads, len(over))


@kernel
def step_and_observe(world: World, action: int, out: Floats32, sites: Ints, keys: Keys, mask: Bools) -> Outcome:
    site, level, approach = translate(world, action, sites)
    outcome = step(world, site, level, approach)
    observe(world, out, sites, keys, mask)
    return outcome


@kernel
def translate(world: World, action: int, sites: Ints) -> tuple[int, int, int]:
    """Site, level and approach. Data is collected on the radio disk, between the ways there and onward."""
    if action < CHARGING_ACTIONS:
        return sites[action // len(LEVELS)], LEVELS[action % len(LEVELS)], 0
    slot = DATA + action - CHARGING_ACTIONS
    if slot >= STATION or sites[slot] == NOBODY:
        return sites[slot], WAIT_LEVEL, 0
    own, node = world.chargers[world.state[0].deciding], world.nodes[sites[slot]]
    from_x, from_y = _direction(node, own.x, own.y)
    next_x, next_y = _likely_next_stop(world, sites, sites[slot])
    to_x, to_y = _direction(node, next_x, next_y)
    turns = np.arctan2(from_y + to_y, from_x + to_x) / (2 * np.pi)
    return sites[slot], 0, 1 + round(turns * BEARINGS) % BEARINGS


@kernel
def _likely_next_stop(world: World, sites: Ints, site: int) -> tuple[float, float]:
    """The nearest other listed node that holds a like amount of data, or else the nearest station."""
    node, time = world.nodes[site], world.state[0].time
    x, y, nearest = node.x, node.y, np.inf
    for other in sites[DATA:STATION]:
        if other != NOBODY and other != site:
            stop = world.nodes[other]
            distance = distance_to(node, stop.x, stop.y)
            if distance < nearest and buffer_at(stop, time) > LIKE_AMOUNT * buffer_at(node, time):
                x, y, nearest = stop.x, stop.y, distance
    if nearest == np.inf:
        for index in range(len(world.stations)):
            station = world.stations[index]
            if distance_to(node, station.x, station.y) < nearest:
                x, y, nearest = station.x, station.y, distance_to(node, station.x, station.y)
    return x, y


@kernel
def _direction(node: Record, x: float, y: float) -> tuple[float, float]:
    distance = distance_to(node, x, y) + 1e-9
    return (x - node.x) / distance, (y - node.y) / distance


@kernel
def observe(world: World, out: Floats32, sites: Ints, keys: Keys, mask: Bools) -> None:
    """Choose the candidates into `sites`, and describe them in `out`."""
    for place in range(SIZE):
        out[place] = 0.0
    _choose_nodes(world, sites, keys, out[SLOTS * COLUMNS :])
    for slot in range(STATION):
        prefetch(world.nodes, sites[slot], 6)
    for site in sites[DEAD:DYING]:
        for link in range(world.nodes[site].first_link, world.nodes[site].end_link):
            prefetch(world.nodes, world.links[link], 2)
    for slot in range(STATION):
        if sites[slot] != NOBODY:
            _describe_node(world, sites[slot], out[slot * COLUMNS :])
    sites[STATION] = _choose_station(world, out[STATION * COLUMNS :])
    sites[WAIT], out[WAIT * COLUMNS + CandidateColumn.LEGAL] = world.rules[0].wait_site, 1.0
    for slot in range(DATA):
        for level in range(len(LEVELS)):
            mask[slot * len(LEVELS) + level] = sites[slot] != NOBODY
    for slot in range(DATA, SLOTS):
        mask[CHARGING_ACTIONS + slot - DATA] = sites[slot] != NOBODY


@kernel
def _choose_nodes(world: World, sites: Ints, keys: Keys, network: Floats32) -> None:
    rules, time, own = world.rules[0], world.state[0].time, world.chargers[world.state[0].deciding]
    dead, dying, low, eventful, short_lived = sort_into_groups(world, keys, 1.0)
    data_keys, data, fullest, per_metre = keys[3], 0, 0.0, 1 / rules.radio_range
    for place in range(eventful):
        index = whole(data_keys[place])
        node = world.nodes[index]
        distance, packets = distance_to(own, node.x, node.y), buffer_at(node, time)
        fullest = max(fullest, packets)
        data_keys[data] = rank_key((distance * per_metre + 3) / (packets / rules.buffer_capacity + 0.1), index)
        data += may_collect(rules, node, packets, spare_energy(rules, own, node, distance))
    take_best(keys[0, :dead], sites[DEAD:DYING])
    take_best(keys[1, :dying], sites[DYING:LOW])
    take_best(keys[2, :low], sites[LOW:DATA])
    take_best(keys[3, :data], sites[DATA:STATION])
    describe_network(world, fullest, short_lived, network)


@inlined
def _describe_node(world: World, index: int, row: Floats32) -> None:
    rules, time, nodes = world.rules[0], world.state[0].time, world.nodes
    node, own, half_distance = (
        nodes[index],
        world.chargers[world.state[0].deciding],
        HALF_DISTANCE_HOPS * rules.radio_range,
    )
    energy, usable = energy_at(node, time), usable_at(node, time)
    parent, hops, carried = route_if_alive(world, index)
    if not node.alive:
        row[CandidateColumn.RESCUES] = squash(_cut_off_neighbours(world, node), 2.0)
    drain = expected_drain(rules, node, carried)
    route_lifetime = 1.0 if parent != NOBODY or node.is_head else 0.0
    while parent != NOBODY and nodes[parent].is_sensor:
        route_lifetime = min(route_lifetime, lifetime_feature(usable_at(nodes[parent], time), nodes[parent].drain))
        parent = whole(nodes[parent].parent)
    row[CandidateColumn.LEGAL] = 1.0
    row[CandidateColumn.DISTANCE] = squash(distance_to(own, node.x, node.y), half_distance)
    row[CandidateColumn.TO_STATION] = squash(node.to_station, half_distance)
    row[CandidateColumn.IS_HEAD] = node.is_head
    row[CandidateColumn.ALIVE] = node.alive
    row[CandidateColumn.CHARGE] = energy / node.capacity
    row[CandidateColumn.LIFETIME] = lifetime_feature(usable * node.alive, node.drain)
    row[CandidateColumn.FULL_LIFETIME] = squash(node.capacity - node.dead_below, 5 * HALF_LIFETIME * drain)
    row[CandidateColumn.NEED] = need_feature(rules, node, drain * (rules.horizon - time) - usable)
    row[CandidateColumn.HOPS] = hops_feature(hops)
    row[CandidateColumn.PLANNED_HOPS] = standing_feature(rules, node)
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
    rules, time, own = world.rules[0], world.state[0].time, world.chargers[world.state[0].deciding]
    site = nearest_open_station(world)
    if site != NOBODY:
        station = world.stations[site - rules.first_station]
        distance = distance_to(own, station.x, station.y)
        row[CandidateColumn.LEGAL] = row[CandidateColumn.ALIVE] = 1.0
        row[CandidateColumn.CHARGE] = store_feature(rules, station, time)
        row[CandidateColumn.DISTANCE] = squash(distance, HALF_DISTANCE_HOPS * rules.radio_range)
    return site


_step_one, _step_many = pinned(step_and_observe), pinned(_step_lanes)
