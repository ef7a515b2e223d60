"""Triage: when the chargers cannot keep every sensor alive, spend their energy where it buys the most service."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import kernel


class Weights(NamedTuple):
    """How `best_charge` trades its terms off."""

    marginal_cost: float  # watts
    urgency_time: float  # seconds: a sensor with this long to live is half as urgent as a dead one
    profit: float  # for keeping a sensor alive that costs less than the margin
    loss: float  # against one that costs more
    relay: float  # for each doubling of the drain that relaying brings
    holding: float  # against a battery that is still full: energy that lies idle serves nobody
    overhead: float  # joules that a visit is charged for docking
    overhead_per_metre: float
    patience: float  # a node that is not urgent is left until its visit's value reaches this


@kernel
def best_charge(
    nodes: Ints,
    gift: Floats,
    charge: Floats,
    cost: Floats,
    relaying: Floats,
    lifetime: Floats,
    distance: Floats,
    weights: Weights,
) -> int:
    """The one of `nodes` at which a joule of the charger's effort buys the most; -1 if none is worth a visit.

    A joule given to a sensor at the marginal cost is worth 1. It is worth less at a dearer one. At a cheaper one, or a
    relay, it is worth more, but only if that node would otherwise soon be dead. Driving and docking dilute the `gift`.
    The other arrays are indexed by node; `relaying` is a node's drain over that of one that relays nothing, and
    `charge` the share of its battery that is left.
    """
    best, most = -1, -np.inf
    for node in nodes:
        if gift[node] <= 0:
            continue
        advantage = np.log(weights.marginal_cost / cost[node])
        urgency = 1 / (1 + (lifetime[node] / weights.urgency_time) ** 2)
        gain = weights.profit * max(advantage, 0.0) + weights.relay * np.log2(max(relaying[node], 1.0))
        worth = np.exp(weights.loss * min(advantage, 0.0)) + urgency * gain - weights.holding * charge[node]
        value = worth * gift[node] / (gift[node] + weights.overhead + weights.overhead_per_metre * distance[node])
        if value > most and value >= weights.patience * (1 - urgency):
            best, most = node, value
    return best
