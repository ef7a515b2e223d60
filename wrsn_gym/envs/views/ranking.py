"""Which sensors are worth a charger's attention: the dead, the dying and the low, each group best first.

Ranks are in radio ranges of driving: a sensor that is cheap to serve, or needy, is worth a longer drive.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from wrsn_gym.arrays import Ints
from wrsn_gym.compiled import kernel, whole
from wrsn_gym.envs.views.features import DYING_WITHIN
from wrsn_gym.sim.orders import may_charge, spare_energy
from wrsn_gym.sim.processor import BLOCK, block
from wrsn_gym.sim.records import NOBODY, World
from wrsn_gym.sim.simulation import Simulation

NEED_WEIGHT = 6.0  # radio ranges of driving per battery of charge
RANK_STEPS, HIGHEST_RANK, SITES = 128, 255.0, 2**17  # together they fill a key

Keys: TypeAlias = NDArray[np.uint32]


def blank_keys(simulation: Simulation) -> Keys:
    return np.zeros((5, int(simulation.rules["wait_site"][0])), np.uint32)


@kernel
def sort_into_groups(world: World, keys: Keys, low_below: float) -> tuple[int, int, int, int]:
    """Fill the rows of `keys` with the dead, dying and low nodes that can be charged, and with the eventful nodes.

    Returns how many each row holds. A node is low at up to `low_below` of its capacity.

    This is much of a step's time. It mostly reads one cache line of each node, and takes the roots and quotients of a
    block of nodes together. So that it need not branch, every node is written to the end of every row, and only its
    own row moves on.
    """
    rules, time, own = world.rules[0], world.state[0].time, world.chargers[world.state[0].deciding]
    x, y, per_metre, dead_below = own.x, own.y, 1 / rules.radio_range, rules.dead_below
    can_go_anywhere = own.energy >= rules.ample
    squared, energies, capacities, depths = block(), block(), block(), block()
    dead_keys, dying_keys, low_keys, eventful_nodes, key_of = keys[0], keys[1], keys[2], keys[3], keys[4]
    dead = dying = low = eventful = np.uint64(0)
    for first in range(0, len(world.nodes), BLOCK):
        count = min(BLOCK, len(world.nodes) - first)
        for place in range(count):
            index = np.uint64(first + place)
            node = world.nodes[index]
            energy, spare = node.energy + node.power * (time - node.stamp), np.inf
            squared[place], energies[place] = (node.x - x) ** 2 + (node.y - y) ** 2, energy
            capacities[place], depths[place] = node.capacity, node.depth << (1 - node.alive)
            if not can_go_anywhere:
                spare = spare_energy(rules, own, node, np.sqrt(squared[place]))
            legal = np.uint64(may_charge(node, energy, spare))
            living, dies = legal & np.uint64(node.alive), np.uint64(energy + node.power * DYING_WITHIN < dead_below)
            is_low = np.uint64(energy <= low_below * node.capacity) & ~dies
            dead_keys[dead], dying_keys[dying], low_keys[low], eventful_nodes[eventful] = index, index, index, index
            dead, dying, low = dead + legal - living, dying + (living & dies), low + (living & is_low)
            eventful += np.uint64(node.eventful)
        for place in range(count):
            rank = (
                np.sqrt(squared[place]) * per_metre + depths[place] + NEED_WEIGHT * energies[place] / capacities[place]
            )
            key_of[np.uint64(first + place)] = rank_key(rank, first + place)
    for row, size in ((dead_keys, dead), (dying_keys, dying), (low_keys, low)):
        for place in range(size):
            row[place] = key_of[row[place]]
    return whole(dead), whole(dying), whole(low), whole(eventful)


@kernel
def rank_key(rank: float, site: int) -> np.uint32:
    """Rank and site in one number that sorts by rank."""
    return np.uint32(np.int32(min(rank, HIGHEST_RANK) * RANK_STEPS) * SITES + site)


@kernel
def take_best(keys: Keys, sites: Ints) -> None:
    """One pass of vector instructions per slot. Keys already taken wrap round to the top of the unsigned range."""
    floor = np.uint32(0)
    for slot in range(len(sites)):
        sites[slot] = NOBODY
        if slot < len(keys):
            gap = np.uint32(0xFFFFFFFF)
            for place in range(len(keys)):
                gap = min(gap, np.uint32(keys[place] - floor))
            sites[slot], floor = (floor + gap) % SITES, np.uint32(floor + gap + 1)
