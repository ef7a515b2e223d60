"""The full view: every site in a table, and `MultiDiscrete([site, level, approach])`."""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from wrsn_gym.arrays import Bools, Floats, Floats32, Ints
from wrsn_gym.compiled import compiled, kernel, pinned, whole
from wrsn_gym.envs.views.columns import TEAM_KNOWLEDGE, ChargerColumn, NetworkColumn, SiteColumn
from wrsn_gym.envs.views.crew import NO_LANE, Crew, first_lane, next_lane
from wrsn_gym.envs.views.features import (
    HALF_CARRIED,
    HALF_DISTANCE_HOPS,
    data_feature,
    describe_network,
    hops_feature,
    is_dying,
    lifetime_feature,
    squash,
    store_feature,
)
from wrsn_gym.envs.views.view import View, Worlds, note
from wrsn_gym.errors import InputError
from wrsn_gym.sim.engine import Outcome, step
from wrsn_gym.sim.nodes import buffer_at, energy_at
from wrsn_gym.sim.orders import BEARINGS, FULL, distance_to, may_charge, may_collect, may_dock, spare_energy
from wrsn_gym.sim.phases import charger_energy_at, position_at, still_to_give
from wrsn_gym.sim.records import NOBODY, Goal, Phase, World
from wrsn_gym.sim.simulation import Simulation


class FullView(View):
    name = "full"

    def __init__(self, simulation: Simulation) -> None:
        self._sites = sites = int(simulation.rules["wait_site"][0]) + 1
        self._shapes: dict[str, tuple[int, ...]] = {
            "sites": (sites, len(SiteColumn)),
            "chargers": (simulation.scenario.chargers, len(ChargerColumn)),
            "network": (len(NetworkColumn),),
            "mask": (sites,),
        }
        self.observation_space = spaces.Dict(
            {name: spaces.Box(0, 1, shape, np.float32) for name, shape in self._shapes.items()}
        )
        self.action_space = spaces.MultiDiscrete([sites, FULL + 1, BEARINGS + 1])
        self.memory = (np.ones(sites + FULL + 1 + BEARINGS + 1, bool),)

    def blank(self) -> list[Floats32]:
        return [np.empty(shape, np.float32) for shape in self._shapes.values()]

    def pack(self, arrays: list[Floats32]) -> dict[str, Floats32]:
        sites, chargers, network, mask = arrays
        return {"sites": sites, "chargers": chargers, "network": network, "mask": mask}

    def fill(self, world: World, *arrays: NDArray[Any]) -> None:
        observe(world, *arrays)

    def step(self, world: World, action: Any) -> tuple[dict[str, Floats32], Outcome]:
        site, level, approach = self._checked(action)
        sites, chargers, network, mask = arrays = self.blank()
        outcome = _step_one(world, site, level, approach, sites, chargers, network, mask, self.memory[0])
        return self.pack(arrays), outcome

    def step_lanes(self, crew: Crew, *arguments: Any) -> None:
        crew.run(_step_many, *arguments)

    def hide(self, observation: Any, far: Bools, far_chargers: Bools) -> None:
        observation["sites"][np.flatnonzero(far), SiteColumn.ALIVE :] = 0.0
        observation["chargers"][far_chargers] = 0.0
        observation["network"][TEAM_KNOWLEDGE] = 0.0

    def could_be(self, observation: Any) -> bool:
        return bool(observation["mask"][-1] == 1 and not observation["sites"][-1].any())

    def _checked(self, action: Any) -> list[int]:
        array = np.asarray(action)
        if array.shape == (3,) and array.dtype.kind in "iu":
            site, level, approach = parts = array.tolist()
            if 0 <= site < self._sites and 0 <= level <= FULL and 0 <= approach <= BEARINGS:
                return parts  # type: ignore[no-any-return]
        raise InputError(
            f"action must be three integers: site 0 to {self._sites - 1}, level 0 to {FULL} and"
            f" approach 0 to {BEARINGS}; got {action!r}"
        )


@compiled
def _step_lanes(
    board: Ints,
    leads: bool,
    worlds: Worlds,
    over: Bools,
    actions: Ints,
    outcomes: Floats,
    sites: Floats32,
    chargers: Floats32,
    network: Floats32,
    site_masks: Floats32,
    masks: Bools,
) -> None:
    i = first_lane(board, leads, len(over))
    while i != NO_LANE:
        if not over[i]:
            site, level, approach = actions[i, 0], actions[i, 1], actions[i, 2]
            outcome = step_and_observe(
                worlds[i], site, level, approach, sites[i], chargers[i], network[i], site_masks[i], masks[i]
            )
            note(outcome, outcomes, i)
        i = next_lane(board, leads, len(over))


@kernel
def step_and_observe(
    world: World,
    site: int,
    level: int,
    approach: int,
    sites: Floats32,
    chargers: Floats32,
    network: Floats32,
    site_mask: Floats32,
    mask: Bools,
) -> Outcome:
    """The last observation's mask decides what is legal, as it may have been narrowed to what a charger sees."""
    outcome = step(world, site if mask[site] else NOBODY, level, approach)
    observe(world, sites, chargers, network, site_mask, mask)
    return outcome


@kernel
def observe(
    world: World, sites: Floats32, chargers: Floats32, network: Floats32, site_mask: Floats32, mask: Bools
) -> None:
    """Fill the observation's four arrays, and the part of the flat `mask` that is for sites."""
    _describe_nodes(world, sites, network, mask)
    _describe_other_sites(world, sites, mask)
    _describe_chargers(world, chargers)
    for site in range(len(site_mask)):
        site_mask[site] = mask[site]


@kernel
def _describe_nodes(world: World, sites: Floats32, network: Floats32, mask: Bools) -> None:
    rules, time = world.rules[0], world.state[0].time
    own = world.chargers[world.state[0].deciding]
    per_metre, per_packet, half_distance = (
        1 / rules.side,
        1 / rules.buffer_capacity,
        HALF_DISTANCE_HOPS * rules.radio_range,
    )
    fullest, dying = 0.0, whole(0)
    for index in range(len(world.nodes)):
        node = world.nodes[index]
        energy, distance = energy_at(node, time), distance_to(own, node.x, node.y)
        packets = buffer_at(node, time) if node.eventful else 0.0
        spare, charge = spare_energy(rules, own, node, distance), energy / node.capacity
        chargeable = may_charge(node, energy, spare)
        mask[index] = chargeable | may_collect(rules, node, packets, spare)
        dying += chargeable & node.alive & is_dying(node, energy)
        fullest = max(fullest, packets)
        row = sites[index]
        row[SiteColumn.X] = (node.x - rules.left) * per_metre
        row[SiteColumn.Y] = (node.y - rules.bottom) * per_metre
        row[SiteColumn.DISTANCE] = squash(distance, half_distance)
        row[SiteColumn.IS_SENSOR] = node.is_sensor
        row[SiteColumn.IS_HEAD] = node.is_head
        row[SiteColumn.IS_STATION] = 0.0
        row[SiteColumn.ALIVE] = node.alive
        row[SiteColumn.CHARGE] = charge
        row[SiteColumn.LIFETIME] = lifetime_feature(max(energy - node.dead_below, 0.0) * node.alive, node.drain)
        row[SiteColumn.HOPS] = hops_feature(node.hops)
        row[SiteColumn.CARRIED] = squash(node.carried, HALF_CARRIED)
        row[SiteColumn.BUFFER] = min(packets * per_packet, 1.0)
        if rules.goal == Goal.LIFETIME and not node.is_head:
            row[SiteColumn.VITAL] = node.vital
    describe_network(world, fullest, dying, network)


@kernel
def _describe_other_sites(world: World, sites: Floats32, mask: Bools) -> None:
    """Stations; unused head slots and the wait site stay zero."""
    rules, time, own = world.rules[0], world.state[0].time, world.chargers[world.state[0].deciding]
    for site in range(len(world.nodes), len(sites)):
        mask[site] = site == rules.wait_site
        for column in range(sites.shape[1]):
            sites[site, column] = 0.0
    for index in range(len(world.stations)):
        station, row = world.stations[index], sites[rules.first_station + index]
        distance = distance_to(own, station.x, station.y)
        mask[rules.first_station + index] = may_dock(rules, own, station, time)
        row[SiteColumn.X] = (station.x - rules.left) / rules.side
        row[SiteColumn.Y] = (station.y - rules.bottom) / rules.side
        row[SiteColumn.DISTANCE] = squash(distance, HALF_DISTANCE_HOPS * rules.radio_range)
        row[SiteColumn.IS_STATION] = row[SiteColumn.ALIVE] = 1.0
        row[SiteColumn.CHARGE] = store_feature(rules, station, time)


@kernel
def _describe_chargers(world: World, chargers: Floats32) -> None:
    rules, state = world.rules[0], world.state[0]
    for index in range(len(chargers)):
        charger, row = world.chargers[index], chargers[index]
        x, y = position_at(charger, state.time)
        goal_x, goal_y = (charger.goal_x, charger.goal_y) if charger.phase == Phase.MOVING else (x, y)
        to_give = still_to_give(rules, charger, state.time)
        row[ChargerColumn.X] = _unit((x - rules.left) / rules.side)
        row[ChargerColumn.Y] = _unit((y - rules.bottom) / rules.side)
        row[ChargerColumn.GOAL_X] = _unit((goal_x - rules.left) / rules.side)
        row[ChargerColumn.GOAL_Y] = _unit((goal_y - rules.bottom) / rules.side)
        row[ChargerColumn.ENERGY] = charger_energy_at(charger, state.time) / rules.charger_capacity
        row[ChargerColumn.CARGO] = data_feature(rules, charger.cargo)
        row[ChargerColumn.TO_GIVE] = _unit(to_give / world.nodes[charger.site].capacity) if to_give > 0 else 0.0
        row[ChargerColumn.DECIDING] = index == state.deciding


@kernel
def _unit(value: float) -> float:
    return min(max(value, 0.0), 1.0)


_step_one, _step_many = pinned(step_and_observe), pinned(_step_lanes)
