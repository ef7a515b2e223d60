"""What an action means, and which ones are legal."""

import numpy as np

from wrsn_gym.compiled import kernel
from wrsn_gym.sim.chargers import set_off, wait
from wrsn_gym.sim.nodes import buffer_at, energy_at
from wrsn_gym.sim.records import NOBODY, Record, Records, World

FULL = 20  # levels are twentieths of a battery, from 0 to this
BEARINGS = 32
WAIT_UNIT = 300.0  # seconds
LEAST_BUFFER = 0.01  # the share of its buffer that makes a working head worth a visit


@kernel
def distance_to(charger: Record, x: float, y: float) -> float:
    return float(np.sqrt((x - charger.x) ** 2 + (y - charger.y) ** 2))


@kernel
def spare_energy(rules: Record, charger: Record, node: Record, distance: float) -> float:
    """What the charger could give at a node `distance` away and still reach a station."""
    spare: float = charger.energy - (distance + node.to_station) * rules.move_energy
    return spare


@kernel
def may_charge(node: Record, energy: float, spare: float) -> bool:
    least = node.capacity * (1 / FULL)
    return bool(node.rechargeable & (node.claimed_by == NOBODY) & (min(node.capacity - energy, spare) >= least))


@kernel
def may_collect(rules: Record, node: Record, packets: float, spare: float) -> bool:
    least = LEAST_BUFFER * rules.buffer_capacity * (node.is_head & node.alive)
    return bool((packets > least) & (node.claimed_by == NOBODY) & (spare >= 0))


@kernel
def may_dock(rules: Record, charger: Record, distance: float) -> bool:
    """At a station. The slack absorbs the rounding of a trip planned to the last joule."""
    has_business = charger.cargo > 0 or charger.energy < rules.charger_capacity
    return bool(has_business and distance * rules.move_energy <= charger.energy + 1e-9 * rules.charger_capacity)


@kernel
def give_order(world: World, site: int, level: int, approach: int) -> bool:
    """Send the deciding charger on its way. An illegal order becomes the shortest wait, and returns False."""
    rules, state = world.rules[0], world.state[0]
    charger = world.chargers[state.deciding]
    if site == rules.wait_site:
        wait(state, charger, (level + 1) * WAIT_UNIT)
        return True
    if site >= rules.first_station:
        station = world.stations[site - rules.first_station]
        if may_dock(rules, charger, distance_to(charger, station.x, station.y)):
            charger.site = site
            set_off(rules, state, charger, station.x, station.y)
            return True
    elif 0 <= site < len(world.nodes) and _visit(world, charger, site, level, approach):
        return True
    wait(state, charger, WAIT_UNIT)
    return False


@kernel
def _visit(world: World, charger: Record, site: int, level: int, approach: int) -> bool:
    rules, state, node = world.rules[0], world.state[0], world.nodes[site]
    spare = spare_energy(rules, charger, node, distance_to(charger, node.x, node.y))
    if may_charge(node, energy_at(node, state.time), spare):
        charger.to_give = min(level * node.capacity / FULL, spare)
    elif not may_collect(rules, node, buffer_at(node, state.time), spare):
        return False
    x, y = node.x, node.y
    if approach > 0 and charger.to_give == 0:
        angle = 2 * np.pi * (approach - 1) / BEARINGS
        rim_x, rim_y = x + rules.radio_range * np.cos(angle), y + rules.radio_range * np.sin(angle)
        trip = np.hypot(rim_x - charger.x, rim_y - charger.y) + _to_station(world.stations, rim_x, rim_y)
        if trip * rules.move_energy <= charger.energy:
            x, y = rim_x, rim_y
    charger.site, node.claimed_by = site, state.deciding
    set_off(rules, state, charger, x, y)
    return True


@kernel
def _to_station(stations: Records, x: float, y: float) -> float:
    nearest = np.inf
    for index in range(len(stations)):
        nearest = min(nearest, np.hypot(stations[index].x - x, stations[index].y - y))
    return nearest
