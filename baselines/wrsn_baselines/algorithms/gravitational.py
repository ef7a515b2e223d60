"""An order for the open requests, by gravitational search (Kaswan, Tomar and Jana, 2018).

An agent is a point with one coordinate for each request, and stands for the order that sorts its coordinates. Agents
with better orders are heavier, and pull the others towards them.
"""

import numpy as np

from wrsn_gym.arguments import amounts, positive
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import compiled, kernel
from wrsn_gym.planning.tours import distance_table

AGENTS, ITERATIONS = 60, 100
FIRST_GRAVITY, DECAY = 100.0, 20.0


def gravitational_order(points: Floats, start: Floats, stay: Floats, speed: float, rng: np.random.Generator) -> Ints:
    """The order with the least mean time to the end of a charge, of all that the search has seen."""
    drives, stay = distance_table(points, start) / positive(speed, "speed"), amounts(stay, len(points), "stay")
    best, least = np.arange(len(stay)), np.inf
    places, velocities = rng.random((AGENTS, len(stay))), np.zeros((AGENTS, len(stay)))
    for iteration in range(ITERATIONS if len(stay) > 1 else 0):
        orders = places.argsort(axis=1)
        waits = _mean_finishes(drives, stay, orders)
        if waits.min() < least:
            best, least = orders[waits.argmin()], waits.min()
        if np.ptp(waits) == 0:  # no agent is heavier than another
            break
        gravity = FIRST_GRAVITY * np.exp(-DECAY * iteration / ITERATIONS)
        heaviest = waits.argsort()[: round(AGENTS - (AGENTS - 1) * iteration / ITERATIONS)]  # only these pull
        masses = (waits.max() - waits[heaviest]) / (waits.max() - waits).sum()
        velocities *= rng.random(places.shape)
        velocities += _pulls(places, heaviest, gravity * masses * rng.random((AGENTS, len(heaviest))))
        places += velocities
        is_outside = (places < 0) | (places > 1)  # the original search draws such a coordinate anew
        places[is_outside] = rng.random(np.count_nonzero(is_outside))
    return best


def _pulls(places: Floats, heaviest: Ints, strengths: Floats) -> Floats:
    """A pull has its strength whatever the distance."""
    centred = places - places.mean(axis=0)
    squares = (centred**2).sum(axis=1)
    distance = np.sqrt(np.maximum(squares[:, None] + squares[heaviest] - 2 * centred @ centred[heaviest].T, 0.0))
    weights = strengths / (distance + 1e-6)
    return np.asarray(weights @ centred[heaviest] - weights.sum(axis=1)[:, None] * centred)


@compiled
def _mean_finishes(drives: Floats, stay: Floats, orders: Ints) -> Floats:
    waits = np.empty(len(orders))
    for agent in range(len(orders)):
        waits[agent] = _mean_finish(drives, stay, orders[agent])
    return waits


@kernel
def _mean_finish(drives: Floats, stay: Floats, order: Ints) -> float:
    here, time, total = len(order), 0.0, 0.0
    for request in order:
        time += drives[here, request] + stay[request]
        here, total = request, total + time
    return total / len(order)
