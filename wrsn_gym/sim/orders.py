"""What an action means, and which ones are legal."""

import numpy as np

from wrsn_gym.compiled import kernel, merged
from wrsn_gym.sim.chargers import set_off, wait
from wrsn_gym.sim.nodes import buffer_at, energy_at, spend_on_messages
from wrsn_gym.sim.records import NOBODY, Goal, Record, World
from wrsn_gym.sim.stations import stored_at, to_station

FULL = 20  # levels are twentieths of a battery, from 0 to this
MOST_TO_FILL = 2.0  # batteries. For survival and lifetime `FULL` also makes up what a sensor spends meanwhile
BEARINGS = 32
LEAST_BUFFER = 0.01  # the share of its buffer that makes a working head worth a visit


@kernel
def distance_to(charger: Record, x: float, y: float) -> float:
    return float(np.sqrt((x - charger.x) ** 2 + (y - charger.y) ** 2))


@kernel
def spare_energy(rules: Record, charger: Record, node: Record, distance: float) -> float:
    """What the charger could make arrive at a node `distance` away and still reach a station."""
    spare: float = (charger.energy - (distance + node.to_station) * rules.move_energy) * rules.efficiency
    return spare


@kernel
def may_charge(node: Record, energy: float, spare: float) -> bool:
    least = node.capacity * (1 / FULL)
    return bool(node.chargeable & (node.claimed_by == NOBODY) & (min(node.capacity - energy, spare) >= least))


@kernel
def may_collect(rules: Record, node: Record, packets: float, spare: float) -> bool:
    least = LEAST_BUFFER * rules.buffer_capacity * (node.is_head & node.alive)
    return bool((packets > least) & (node.claimed_by == NOBODY) & (spare >= 0) & rules.chargers_collect)


@kernel
def may_dock(rules: Record, charger: Record, station: Record, time: float) -> bool:
    """To deliver or to refill. The slack absorbs the rounding of a trip planned to the last joule."""
    refills = charger.energy < rules.charger_capacity and stored_at(station, time) >= rules.least_refill
    trip = distance_to(charger, station.x, station.y) * rules.move_energy
    return bool((charger.cargo > 0 or refills) and trip <= charger.energy + 1e-9 * rules.charger_capacity)


@kernel
def nearest_open_station(world: World) -> int:
    """The site of the nearest at which the deciding charger has business."""
    rules, time, own = world.rules[0], world.state[0].time, world.chargers[world.state[0].deciding]
    site, nearest = NOBODY, np.inf
    for index in range(len(world.stations)):
        distance = distance_to(own, world.stations[index].x, world.stations[index].y)
        if distance < nearest and may_dock(rules, own, world.stations[index], time):
            site, nearest = rules.first_station + index, distance
    return site


@kernel
def give_order(world: World, site: int, level: int, approach: int) -> bool:
    """Send the deciding charger on its way. An illegal order becomes the shortest wait, and returns False."""
    rules, state = world.rules[0], world.state[0]
    charger = world.chargers[state.deciding]
    if site == rules.wait_site:
        wait(state, charger, (level + 1) * rules.wait_unit)
        return True
    if site >= rules.first_station:
        station = world.stations[site - rules.first_station]
        if may_dock(rules, charger, station, state.time):
            charger.site = site
            set_off(rules, state, charger, station.x, station.y)
            return True
    elif 0 <= site < len(world.nodes) and _visit(world, charger, site, level, approach):
        return True
    wait(state, charger, rules.wait_unit)
    return False


@merged
def _visit(world: World, charger: Record, site: int, level: int, approach: int) -> bool:
    rules, state, node = world.rules[0], world.state[0], world.nodes[site]
    spare = spare_energy(rules, charger, node, distance_to(charger, node.x, node.y))
    if may_charge(node, energy_at(node, state.time), spare):
        fills = level == FULL and rules.goal != Goal.SENSING
        charger.to_give = min(MOST_TO_FILL * node.capacity if fills else level * node.capacity / FULL, spare)
        _pass_request(world, site)
    elif not may_collect(rules, node, buffer_at(node, state.time), spare):
        return False
    x, y = node.x, node.y
    if approach > 0 and charger.to_give == 0:
        angle = 2 * np.pi * (approach - 1) / BEARINGS
        rim_x, rim_y = x + rules.radio_range * np.cos(angle), y + rules.radio_range * np.sin(angle)
        trip = np.hypot(rim_x - charger.x, rim_y - charger.y) + to_station(world.stations, rim_x, rim_y)
        if trip * rules.move_energy <= charger.energy:
            x, y = rim_x, rim_y
    charger.site, node.claimed_by = site, state.deciding
    set_off(rules, state, charger, x, y)
    return True


@kernel
def _pass_request(world: World, index: int) -> None:
    """A sensor's request for energy costs a message at every hop to its head."""
    while index != NOBODY and world.rules[0].message_energy > 0:
        spend_on_messages(world.rules[0], world.state[0], world.nodes[index], 1.0)
        index = world.nodes[index].parent
