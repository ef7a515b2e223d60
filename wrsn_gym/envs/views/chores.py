"""What the dispatch view does by itself: data rounds, deliveries and refills.

The heads fall due once a period, or when a buffer is nearly full. The next free charger takes a short path past their
radio disks to a station. Each round's cost sets the period until the next.
"""

from typing import TypeAlias

import numpy as np

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import compiled, kernel, whole
from wrsn_gym.planning.tours import pairwise, shorten
from wrsn_gym.sim.nodes import buffer_at
from wrsn_gym.sim.orders import BEARINGS, distance_to, may_collect, nearest_open_station, spare_energy
from wrsn_gym.sim.records import NOBODY, Record, Records, World, record_type
from wrsn_gym.sim.rounds import likely_period, period_for, round_cost
from wrsn_gym.sim.simulation import Simulation
from wrsn_gym.units import HOUR

MOST_STOPS = 48  # of one round; the next free charger takes the rest
NEARLY_FULL = 0.7  # of a buffer
LOOK_EVERY = 0.5 * HOUR  # at the buffers, at the latest

Order: TypeAlias = tuple[int, int]  # a site, or `NOBODY`, and an approach

# All start as zero. One row for each charger; the fields for the whole fleet are those of row 0.
DUTY = record_type(
    stops=f"({MOST_STOPS},)i4",  # of its round, the last first
    approaches=f"({MOST_STOPS},)i4",
    stops_left="i8",
    on_round="?",  # until it has delivered
    loaded_at="f8",  # when it was first seen with cargo outside a round
    period="f8",
    last_round="f8",
    next_look="f8",
    round_cost="f8",  # in points, of the rounds since `last_round`
    round_time="f8",
    nodes_due="i8",
)


def blank_chores(simulation: Simulation) -> tuple[Records, Ints]:
    """The chargers' duties, and room for the nodes that are due."""
    return np.zeros(simulation.scenario.chargers, DUTY), np.zeros(int(simulation.rules["first_station"][0]), np.int64)


@kernel
def next_chore(world: World, duties: Records, due: Ints) -> Order:
    """For the deciding charger."""
    rules, state = world.rules[0], world.state[0]
    own, duty, fleet = world.chargers[state.deciding], duties[state.deciding], duties[0]
    if rules.chargers_collect and not duty.on_round:
        if fleet.nodes_due == 0 and state.time >= fleet.next_look:
            _look_at_buffers(world, duties, due)
        if fleet.nodes_due > 0:
            _plan_round(world, duty, fleet, due)
    while duty.stops_left > 0:
        duty.stops_left -= 1
        if _can_collect(world, world.nodes[duty.stops[duty.stops_left]]):
            return whole(duty.stops[duty.stops_left]), whole(duty.approaches[duty.stops_left])
    duty.loaded_at = (duty.loaded_at or state.time) * (own.cargo > 0)
    delivers = own.cargo > 0 and (duty.on_round or state.time - duty.loaded_at >= fleet.period / 2)
    duty.on_round = False
    return (nearest_open_station(world) if delivers or own.energy < rules.reserve else NOBODY), 0


@kernel
def _can_collect(world: World, node: Record) -> bool:
    rules, own = world.rules[0], world.chargers[world.state[0].deciding]
    spare = spare_energy(rules, own, node, distance_to(own, node.x, node.y))
    return may_collect(rules, node, buffer_at(node, world.state[0].time), spare)


@kernel
def _look_at_buffers(world: World, duties: Records, due: Ints) -> None:
    """List the nodes that hold data, if it is time. No timed round starts too late to pay for itself."""
    rules, time, fleet = world.rules[0], world.state[0].time, duties[0]
    if fleet.period == 0:
        fleet.period = likely_period(world)
    holders, until_full = 0, np.inf
    for index in range(len(world.nodes)):
        node = world.nodes[index]
        if node.eventful and not _is_on_a_round(duties, index):
            room = NEARLY_FULL * rules.buffer_capacity - buffer_at(node, time)
            if _can_collect(world, node):
                due[holders], holders = index, holders + 1
                until_full = min(until_full, 0.0 if room <= 0 else room / node.inflow)
            elif room > 0 and node.claimed_by == NOBODY:  # too little to collect yet
                until_full = min(until_full, room / node.inflow)
    timed = fleet.last_round + fleet.period
    if holders > 0 and (until_full == 0 or timed <= time <= rules.horizon - fleet.period / 2):
        fleet.nodes_due, fleet.last_round, fleet.round_cost, fleet.round_time = holders, time, 0.0, 0.0
    else:
        fleet.next_look = min(time + min(LOOK_EVERY, until_full), timed if timed > time else np.inf)


@kernel
def _is_on_a_round(duties: Records, site: int) -> bool:
    for charger in range(len(duties)):
        for place in range(duties[charger].stops_left):
            if duties[charger].stops[place] == site:
                return True
    return False


@kernel
def _take_nearest(world: World, fleet: Record, due: Ints) -> int:
    own, nearest, least = world.chargers[world.state[0].deciding], 0, np.inf
    for place in range(fleet.nodes_due):
        distance = distance_to(own, world.nodes[due[place]].x, world.nodes[due[place]].y)
        nearest, least = (place, distance) if distance < least else (nearest, least)
    fleet.nodes_due -= 1
    site, due[nearest] = due[nearest], due[fleet.nodes_due]
    return whole(site)


@compiled
def _plan_round(world: World, duty: Record, fleet: Record, due: Ints) -> None:
    """From the charger past the nearest of the due nodes to its nearest station."""
    own, count = world.chargers[world.state[0].deciding], min(fleet.nodes_due, MOST_STOPS)
    sites, points, route = np.empty(count, np.int64), np.empty((count + 2, 2)), np.empty(count + 2, np.int64)
    for stop in range(count):
        sites[stop], route[stop + 1] = _take_nearest(world, fleet, due), stop
        points[stop, 0], points[stop, 1] = world.nodes[sites[stop]].x, world.nodes[sites[stop]].y
    points[count, 0], points[count, 1], least = own.x, own.y, np.inf
    for index in range(len(world.stations)):
        station = world.stations[index]
        distance = distance_to(own, station.x, station.y)
        if distance < least:
            points[count + 1, 0], points[count + 1, 1], least = station.x, station.y, distance
    route[0], route[count + 1] = count, count + 1
    shorten(pairwise(points), route)
    metres, approaches = _cut_corners(points, route, world.rules[0].radio_range)
    for place in range(count):
        duty.stops[place], duty.approaches[place] = sites[route[count - place]], approaches[count - place]
    duty.stops_left, duty.on_round = count, True
    points_lost, seconds = round_cost(world, metres, count)
    fleet.round_cost, fleet.round_time = fleet.round_cost + points_lost, fleet.round_time + seconds
    fleet.period = period_for(world, fleet.round_cost, fleet.round_time)


@compiled
def _cut_corners(points: Floats, route: Ints, reach: float) -> tuple[float, Ints]:
    """The route's least length, and the approach at each place that gives it, by dynamic programming."""
    offset = np.zeros((2, BEARINGS + 1))
    for bearing in range(BEARINGS):
        angle = 2 * np.pi * bearing / BEARINGS
        offset[0, bearing + 1], offset[1, bearing + 1] = reach * np.cos(angle), reach * np.sin(angle)
    last = len(route) - 1
    length, came_from = np.zeros((len(route), BEARINGS + 1)), np.empty((len(route), BEARINGS + 1), np.int64)
    for place in range(1, last + 1):
        leg_x, leg_y = (
            points[route[place], 0] - points[route[place - 1], 0],
            points[route[place], 1] - points[route[place - 1], 1],
        )
        for here in range(BEARINGS + 1 if place < last else 1):
            x, y, length[place, here] = leg_x + offset[0, here], leg_y + offset[1, here], np.inf
            for before in range(BEARINGS + 1 if place > 1 else 1):
                way = length[place - 1, before] + np.sqrt((x - offset[0, before]) ** 2 + (y - offset[1, before]) ** 2)
                if way < length[place, here]:
                    length[place, here], came_from[place, here] = way, before
    approaches = np.zeros(len(route), np.int64)
    for place in range(last, 1, -1):
        approaches[place - 1] = came_from[place, approaches[place]]
    return length[last, 0], approaches
