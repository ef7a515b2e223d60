"""Estimates of the final score, where that is survival or lifetime. Both count a charge from when it is ordered."""

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.compiled import inlined, kernel
from wrsn_gym.sim.nodes import energy_at
from wrsn_gym.sim.phases import still_to_give
from wrsn_gym.sim.records import NOBODY, Phase, Record, World

RISK = 0.5  # the share of a sensor's worth that is lost as its time runs out
RISK_FILLS = 0.5  # that risk falls by 1/e with so many times to fill a battery left to live
CONCERN_FILLS = 2.0  # for lifetime: a sensor's need falls likewise
STRAIN_WEIGHT = 4.0  # how fast the concern for a sensor grows with the strain that its death would bring


def survival_price(lacking: Floats, joules: float) -> float:
    """Sensors per joule, at the margin: `joules` go to those that lack least."""
    lacking = np.sort(lacking[lacking > 0])
    if len(lacking) == 0:
        return 0.0
    return float(1 / lacking[min(int(np.searchsorted(np.cumsum(lacking), joules)), len(lacking) - 1)])


@kernel
def likely_survivors(world: World, price: float) -> float:
    """Each living sensor counts 1, less the price of what it lacks; to that come the joules still to be given.

    So a useful charge changes nothing, and a wasted second or a needless death costs at once.
    """
    rules, time = world.rules[0], world.state[0].time
    left, survivors = rules.horizon - time, 0.0
    for index in range(rules.sensors):
        node = world.nodes[index]
        if node.alive:
            usable = _usable(world, node)
            lacking, worth = (node.drain * left - usable) * node.rechargeable, 1.0
            if lacking > 0:
                risk = RISK * _fading(usable * rules.charge_power / (RISK_FILLS * node.capacity * node.drain))
                worth = max(1 - price * lacking, 0.0) * (1 - risk * min(left / _filling(rules, node), 1.0))
            survivors += worth
    return float(survivors + price * rules.charge_power * _free_time(world))


@kernel
def network_health(world: World) -> float:
    """In batteries, and never above 0: what is missing from the sensors that have little time left, the vital most."""
    rules, time, health = world.rules[0], world.state[0].time, 0.0
    for index in range(rules.sensors):
        node = world.nodes[index]
        if node.chargeable and node.drain > 0:
            scale = CONCERN_FILLS * _filling(rules, node) * node.drain
            concern = _fading(_usable(world, node) / scale) - _fading((rules.horizon - time) * node.drain / scale)
            weight = min(max(STRAIN_WEIGHT * node.strain + 0.3, 0.0), 1.0)
            health -= max(concern, 0.0) * weight * (0.5 + scale / node.capacity)
    return health


@inlined
def _usable(world: World, node: Record) -> float:
    """With what a charger is bringing, if it will come in time."""
    rules, time = world.rules[0], world.state[0].time
    energy, coming = energy_at(node, time), 0.0
    if node.claimed_by != NOBODY:
        charger = world.chargers[node.claimed_by]
        if charger.phase != Phase.MOVING or (charger.due - time) * node.drain < energy - node.dead_below:
            coming = min(still_to_give(rules, charger, time), (rules.horizon - time) * rules.charge_power)
    return float(max(min(energy + coming, node.capacity) - node.dead_below, 0.0))


@kernel
def _free_time(world: World) -> float:
    """The chargers' seconds until the horizon that no errand has taken yet. A charge ends when its battery is full."""
    rules, time, seconds = world.rules[0], world.state[0].time, 0.0
    for number in range(len(world.chargers)):
        charger = world.chargers[number]
        busy = charger.due - time if charger.phase == Phase.MOVING or charger.phase == Phase.DOCKED else 0.0
        if charger.to_give > 0:
            node = world.nodes[charger.site]
            busy += min(still_to_give(rules, charger, time), node.capacity - energy_at(node, time)) / rules.charge_power
        seconds += max(rules.horizon - time - busy, 0.0)
    return seconds


@kernel
def _filling(rules: Record, node: Record) -> float:
    return float(node.capacity / rules.charge_power)


@kernel
def _fading(value: float) -> float:
    """Much like exp(-value), and several times faster."""
    return 1 / (1 + value * (1 + value * (0.5 + value * 0.25)))
