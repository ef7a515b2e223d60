"""The dispatch view: the learner says whom to charge and how much, or to wait. The chores are done within the step."""

import numbers
from typing import Any, Literal, TypeAlias

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from wrsn_gym.arrays import Bools, Floats, Floats32, Ints
from wrsn_gym.compiled import compiled, inlined, kernel, pinned
from wrsn_gym.envs.views.chores import blank_chores, next_chore
from wrsn_gym.envs.views.columns import DispatchColumn, DispatchNetworkColumn
from wrsn_gym.envs.views.crew import NO_LANE, Crew, first_lane, next_lane
from wrsn_gym.envs.views.features import (
    HALF_CARRIED,
    HALF_DAYS_LEFT,
    HALF_DISTANCE_HOPS,
    HALF_DYING,
    expected_drain,
    hops_feature,
    is_dying,
    need_feature,
    squash,
    standing_feature,
)
from wrsn_gym.envs.views.ranking import Keys, blank_keys, sort_into_groups, take_best
from wrsn_gym.envs.views.view import ChoiceView, Worlds, note
from wrsn_gym.errors import InputError
from wrsn_gym.sim.budget import NO_ROUTE_HOPS
from wrsn_gym.sim.engine import Outcome, step
from wrsn_gym.sim.nodes import energy_at, usable_at
from wrsn_gym.sim.orders import distance_to, may_charge, spare_energy
from wrsn_gym.sim.records import NOBODY, Goal, Records, World
from wrsn_gym.sim.routing import route_if_alive
from wrsn_gym.sim.simulation import Simulation
from wrsn_gym.units import DAY, HOUR

DEFAULT_CANDIDATES, MOST_CANDIDATES = 6, 1000
LEVELS = (5, 8, 13)  # each candidate has one action per level; the last action is to wait
WAIT_LEVEL = 2
RANKED_COLUMNS, ALL_COLUMNS, NETWORK_COLUMNS = len(DispatchColumn) - 1, len(DispatchColumn), len(DispatchNetworkColumn)
HALF_HOURS_TO_LIVE, HALF_DAYS_TO_LIVE = 4 * HOUR, 2 * DAY

Candidates: TypeAlias = int | Literal["all"]


def observation_size(rows: int, is_ranked: bool) -> int:
    return rows * (RANKED_COLUMNS if is_ranked else ALL_COLUMNS) + NETWORK_COLUMNS


class DispatchView(ChoiceView):
    """With a number of `candidates` they are ranked, and every action is legal. With "all", row i is node i."""

    name, default_reward = "dispatch", "dense"

    def __init__(self, simulation: Simulation, candidates: Candidates = DEFAULT_CANDIDATES) -> None:
        self.is_ranked = isinstance(candidates, numbers.Integral) and not isinstance(candidates, bool)
        if not (1 <= int(candidates) <= MOST_CANDIDATES if self.is_ranked else str(candidates) == "all"):
            raise InputError(f'candidates must be from 1 to {MOST_CANDIDATES}, or "all"; got {candidates!r}')
        self.candidates: Candidates = int(candidates) if self.is_ranked else "all"
        scenario, rules = simulation.scenario, simulation.rules[0]
        nodes = int(rules["first_station"]) if scenario.head.kind == "wireless" else scenario.sensors
        rows, self._wait_site = int(candidates) if self.is_ranked else nodes, int(rules["wait_site"])
        self._size = observation_size(rows, self.is_ranked)
        self.observation_space = spaces.Box(-1, 1, (self._size,), np.float32)
        self.action_space = spaces.Discrete(rows * len(LEVELS) + 1)
        keys = blank_keys(simulation) if self.is_ranked else np.zeros((0, 0), np.uint32)
        mask = np.ones(rows * len(LEVELS) + 1, bool)
        self.memory = (np.zeros(rows, np.int64), keys, *blank_chores(simulation), mask)

    @property
    def keywords(self) -> dict[str, Any]:
        return {"view": self.name, "candidates": self.candidates}

    @property
    def sites(self) -> Ints:
        """In each row of the last observation; `NOBODY` where there is no one to charge."""
        return self.memory[0]

    def blank(self) -> list[Floats32]:
        return [np.empty(self._size, np.float32)]

    def fill(self, world: World, *arrays: NDArray[Any]) -> None:
        out, sites, keys, _, _, mask = arrays
        observe(world, out, sites, keys, mask)

    def step(self, world: World, action: Any) -> tuple[Floats32, Outcome]:
        observation = np.empty(self._size, np.float32)
        return observation, _step_one(world, self.checked(action), observation, *self.memory)

    def step_lanes(self, crew: Crew, *arguments: Any) -> None:
        crew.run(_step_many, *arguments)

    def hide(self, observation: Any, far: Bools, far_chargers: Bools) -> None:
        if not self.is_ranked:
            rows = observation[:-NETWORK_COLUMNS].reshape(-1, ALL_COLUMNS)
            rows[np.flatnonzero(far[: len(rows)]), DispatchColumn.ALIVE : DispatchColumn.LEGAL] = 0.0
        observation[-NETWORK_COLUMNS + DispatchNetworkColumn.ALIVE :] = 0.0

    def could_be(self, observation: Any) -> bool:
        first = observation[:RANKED_COLUMNS]
        return bool(abs(first[DispatchColumn.ALIVE]) == 1 or not first.any())

    def full_action(self, world: World, action: Any) -> Ints:
        site, level = translate(world, self.checked(action), self.sites, self.memory[-1])
        return np.array([site, level, 0] if site != NOBODY else [self._wait_site, 0, 0])

    def scripted_action(self, world: World) -> Ints | None:
        if world.state["orders"][0] == 0:  # an episode begins with a choice
            return None
        site, approach = next_chore(world, *self.memory[2:4])
        if site != NOBODY:
            return np.array([site, 0, approach])
        self.observe(world)
        return None if (self.sites != NOBODY).any() else np.array([self._wait_site, WAIT_LEVEL, 0])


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
    duties: Records,
    due: Ints,
    masks: Bools,
) -> None:
    i = first_lane(board, leads, len(over))
    while i != NO_LANE:
        if not over[i]:
            outcome = step_and_observe(worlds[i], actions[i], out[i], sites[i], keys[i], duties[i], due[i], masks[i])
            note(outcome, outcomes, i)
        i = next_lane(board, leads, len(over))


@kernel
def step_and_observe(
    world: World, action: int, out: Floats32, sites: Ints, keys: Keys, duties: Records, due: Ints, mask: Bools
) -> Outcome:
    """The learner's order, and then scripted ones until a free charger has no chore and somebody to charge."""
    state, masked = world.state[0], not mask[action]
    (site, level), approach = translate(world, action, sites, mask), 0
    service = travel = latency = elapsed = 0.0
    while True:
        served, drove, waited, seconds, charger, _, terminated, truncated = step(world, site, level, approach)
        service, travel, latency, elapsed = service + served, travel + drove, latency + waited, elapsed + seconds
        (site, approach), level = (NOBODY, 0) if terminated or truncated else next_chore(world, duties, due), 0
        if site == NOBODY:
            if observe(world, out, sites, keys, mask) or terminated or truncated:
                return service, travel, latency, elapsed, charger, masked, terminated, truncated
            site, level = world.rules[0].wait_site, WAIT_LEVEL
        state.scripted_orders += 1


@kernel
def translate(world: World, action: int, sites: Ints, mask: Bools) -> tuple[int, int]:
    """Site and level. In a ranked list that is empty, every action waits."""
    row = action // len(LEVELS)
    if mask[action] and (row == len(sites) or sites[row] == NOBODY):
        return world.rules[0].wait_site, WAIT_LEVEL
    return sites[row], LEVELS[action % len(LEVELS)]


@kernel
def observe(world: World, out: Floats32, sites: Ints, keys: Keys, mask: Bools) -> bool:
    """Returns whether anybody can be charged. Without room for `keys`, all nodes are listed."""
    rules, state, is_ranked = world.rules[0], world.state[0], len(keys) > 0
    listed, dying = _choose(world, sites, keys) if is_ranked else _list_all(world, sites, mask)
    columns = RANKED_COLUMNS if is_ranked else ALL_COLUMNS
    for row in range(len(sites)):
        index, values = sites[row] if is_ranked else row, out[row * columns : (row + 1) * columns]
        if 0 <= index < len(world.nodes):
            _describe(world, index, values)
        else:
            for column in range(RANKED_COLUMNS):
                values[column] = 0.0
        if not is_ranked:
            values[DispatchColumn.LEGAL] = _signed(sites[row] != NOBODY)
    network, chargers = out[len(sites) * columns :], len(world.chargers)
    network[DispatchNetworkColumn.TIME_LEFT] = _signed(1 - state.time / rules.horizon)
    network[DispatchNetworkColumn.DAYS_LEFT] = _signed(squash((rules.horizon - state.time) / DAY, HALF_DAYS_LEFT))
    network[DispatchNetworkColumn.ALIVE] = _signed(1 - state.dead / rules.sensors)
    network[DispatchNetworkColumn.DYING] = _signed(squash(dying, HALF_DYING * chargers))
    network[DispatchNetworkColumn.SUPPLY] = _signed(squash(chargers * rules.charge_power, state.demand))
    return listed > 0


@kernel
def _choose(world: World, sites: Ints, keys: Keys) -> tuple[int, int]:
    """The best dead, dying and low sensors, a third each. Returns how many different ones, and how many are dying.

    A group that is short leaves its rows to the others. If all are short, the list is repeated.
    """
    all_dead, all_dying, all_low, _, short_lived = sort_into_groups(world, keys, world.rules[0].request_below)
    listed, dead, dying, low = min(len(sites), all_dead + all_dying + all_low), 0, 0, 0
    while dead + dying + low < listed:
        dying += dying < all_dying
        dead += dead < all_dead and dead + dying + low < listed
        low += low < all_low and dead + dying + low < listed
    take_best(keys[0, :all_dead], sites[:dead])
    take_best(keys[1, :all_dying], sites[dead : dead + dying])
    take_best(keys[2, :all_low], sites[dead + dying : listed])
    if world.rules[0].goal != Goal.SENSING:
        _sort_by_number(sites[:listed])
    for row in range(listed, len(sites)):
        sites[row] = sites[row - listed] if listed > 0 else NOBODY
    return listed, short_lived


@kernel
def _sort_by_number(sites: Ints) -> None:
    """So that a row's place says nothing of its merit, and no constant action is a rule in disguise."""
    for place in range(1, len(sites)):
        while place > 0 and sites[place] < sites[place - 1]:
            sites[place], sites[place - 1], place = sites[place - 1], sites[place], place - 1


@kernel
def _list_all(world: World, sites: Ints, mask: Bools) -> tuple[int, int]:
    """Returns how many can be charged, and how many of those are dying."""
    rules, time, own = world.rules[0], world.state[0].time, world.chargers[world.state[0].deciding]
    listed = dying = 0
    for index in range(len(sites)):
        legal = False
        if index < len(world.nodes):
            node = world.nodes[index]
            energy = energy_at(node, time)
            legal = may_charge(node, energy, spare_energy(rules, own, node, distance_to(own, node.x, node.y)))
            dying += legal & node.alive & is_dying(node, energy)
        sites[index], listed = index if legal else NOBODY, listed + legal
        for level in range(len(LEVELS)):
            mask[index * len(LEVELS) + level] = legal
    return listed, dying


@inlined
def _describe(world: World, index: int, row: Floats32) -> None:
    """A dead sensor's route is the one that it would have."""
    rules, state, node = world.rules[0], world.state[0], world.nodes[index]
    own, energy = world.chargers[state.deciding], energy_at(node, state.time)
    _, hops, carried = route_if_alive(world, index)
    drain = expected_drain(rules, node, carried)
    cost = node.own_drain + max(min(hops, NO_ROUTE_HOPS) - 1, 0) * node.hop_drain
    cost = cost if rules.goal == Goal.SENSING else drain
    distance, usable = distance_to(own, node.x, node.y), usable_at(node, state.time) * node.alive
    row[DispatchColumn.DISTANCE] = _signed(squash(distance, HALF_DISTANCE_HOPS * rules.radio_range))
    row[DispatchColumn.ALIVE] = _signed(node.alive)
    row[DispatchColumn.CHARGE] = _signed(energy / node.capacity)
    row[DispatchColumn.HOURS_TO_LIVE] = _signed(squash(usable, HALF_HOURS_TO_LIVE * drain))
    row[DispatchColumn.DAYS_TO_LIVE] = _signed(squash(usable, HALF_DAYS_TO_LIVE * drain))
    row[DispatchColumn.NEED] = _signed(need_feature(rules, node, drain * (rules.horizon - state.time) - usable))
    row[DispatchColumn.HOPS] = _signed(hops_feature(hops))
    row[DispatchColumn.PLANNED_HOPS] = _signed(standing_feature(rules, node))
    row[DispatchColumn.CARRIED] = _signed(squash(carried, HALF_CARRIED))
    row[DispatchColumn.COST] = _signed(squash(cost, state.demand / rules.sensors))


@kernel
def _signed(share: float) -> float:
    """From [0, 1] to [-1, 1]: stock networks learn sooner from values around zero."""
    return 2.0 * share - 1.0


_step_one, _step_many = pinned(step_and_observe), pinned(_step_lanes)
