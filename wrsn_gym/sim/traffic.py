"""Poisson packet counts, as a pure function of the episode, the epoch and the sensor.

So no action can change them, and none needs storing.
"""

import functools
import math

import numpy as np
from scipy.special import pdtr

from wrsn_gym.compiled import kernel
from wrsn_gym.sim.nodes import own_flow, refresh, settle
from wrsn_gym.sim.records import NOBODY, POISSON_ROW, Record, Records, World

FEWEST_ROWS = 512


@functools.lru_cache(maxsize=16)
def poisson_table(mean: float) -> tuple[int, Records]:
    """The least count that can occur, and the distribution function from there on.

    Row k's `start` is where to begin the search for a uniform number of at least k / rows.
    """
    spread = 10 * math.sqrt(mean) + 10  # the tails beyond are far below the resolution of a double
    fewest = max(0, int(mean - spread))
    table = np.zeros(max(FEWEST_ROWS, int(2 * spread)), POISSON_ROW)
    table["cumulative"] = pdtr(fewest + np.arange(len(table)), mean)
    table["cumulative"][-1] = 1.0
    table["start"] = np.searchsorted(table["cumulative"], np.arange(len(table)) / len(table))
    return fewest, table


@kernel
def packet_count(rules: Record, poisson: Records, epoch: int, sensor: int) -> int:
    uniform = _uniform(rules.traffic_key, epoch * rules.sensors + sensor)
    row = poisson[int(uniform * len(poisson))].start
    while poisson[row].cumulative <= uniform:
        row += 1
    return int(rules.fewest_packets + row)


@kernel
def start_epoch(world: World) -> None:
    """Draw every sensor's packets for this epoch, and load the trees with them. Harvesters pick their mode."""
    rules, state, nodes = world.rules[0], world.state[0], world.nodes
    per_second, charge = 1 / rules.epoch, 0.0
    for index in range(len(nodes)):
        settle(state, nodes[index])
        nodes[index].load, nodes[index].worth = 0.0, 0.0
    for sensor in range(rules.sensors):
        node = nodes[sensor]
        charge += node.energy / node.capacity
        if rules.mode_count > 0 and not node.rechargeable:
            node.duty = rules.modes[int(min(node.energy / node.capacity / rules.mode_band, rules.mode_count - 1))]
        node.packets = packet_count(rules, world.poisson, state.epoch, sensor) * per_second * node.duty
        load, worth = own_flow(node)
        node.load, node.worth = node.load + load, node.worth + worth
        while node.parent != NOBODY:
            node = nodes[np.uint32(node.parent)]
            node.load, node.worth = node.load + load, node.worth + worth
    state.mean_charge = charge / rules.sensors
    state.alarm = np.inf
    for index in range(len(nodes)):
        refresh(rules, state, nodes[index])


@kernel
def _uniform(key: np.uint64, counter: int) -> float:
    """Output `counter` of the SplitMix64 generator (Steele et al., 2014), in [0, 1)."""
    bits = key + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53
