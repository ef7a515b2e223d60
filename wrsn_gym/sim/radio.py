"""What a packet costs, as arrays for those who reason about routes that are not in use."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.sim.records import World


class PacketCosts(NamedTuple):
    """Joules, for each node."""

    sensing: Floats
    originating: Floats  # to sense one and send it
    relaying: Floats  # to receive one and send it on, or upload it


def packet_costs(world: World) -> PacketCosts:
    rules, each = world.rules[0], np.ones(len(world.nodes))
    sense, send, receive = rules["sense_energy"], rules["send_energy"], rules["receive_energy"]
    return PacketCosts(sense * each, (sense + send) * each, (send + receive) * each)
