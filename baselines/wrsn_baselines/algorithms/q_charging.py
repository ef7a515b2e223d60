"""Q-charging (La, Nguyen, Nguyen and Nguyen, 2020): a table of values over fixed stops, learnt as the charger goes.

Tables have a row for each stop and a column for each sensor.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from wrsn_gym.arrays import Bools, Floats, Ints

ROUNDS = 30  # of k-means


class Sensors(NamedTuple):
    energy: Floats
    drain: Floats
    safe: Floats  # joules that a stay should leave in each
    dead_below: float
    asks: Bools
    parent: Ints  # -1 at the end of a route
    target_sources: list[Ints]  # for each target, the sensors whose routes serve it


def weighted_centres(points: Floats, weights: Floats, count: int) -> Floats:
    """k-means, started from the heaviest point and then always from the one that is worst served."""
    chosen, squared = [int(weights.argmax())], np.full(len(points), np.inf)
    while len(chosen) < min(count, len(points)):
        squared = np.minimum(squared, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int((weights * squared).argmax()))
    centres = points[chosen]
    for _ in range(ROUNDS):
        label = cdist(points, centres).argmin(axis=1)
        mass = np.bincount(label, weights, len(centres))
        for axis in range(2):
            np.divide(
                np.bincount(label, weights * points[:, axis], len(centres)), mass, centres[:, axis], where=mass > 0
            )
    return np.asarray(centres)


def best_stays(sensors: Sensors, received: Floats, drive: Floats) -> Floats:
    """Seconds at each stop that leave fewest sensors below their safe level; the shortest of equals."""
    lacking, gain = sensors.safe - (sensors.energy - drive[:, None] * sensors.drain), received - sensors.drain
    stays = np.zeros(len(drive))
    for stop in np.flatnonzero(((lacking > 0) & (gain > 0)).any(axis=1)):
        rising = (lacking[stop] > 0) & (gain[stop] > 0)
        times = np.sort(lacking[stop, rising] / gain[stop, rising])  # the count falls only at these
        stays[stop] = times[(lacking[stop] > times[:, None] * gain[stop] + 1e-6).sum(axis=1).argmin()]
    return stays


def stop_rewards(sensors: Sensors, received: Floats, drive: Floats, stays: Floats) -> Floats:
    """The sum of three terms, each as a share of its total over the stops.

    They are the power that reaches needy requests; the targets whose route survives the stay; and the power that
    reaches requests through which many targets' routes pass.
    """
    after = sensors.energy - (drive + stays)[:, None] * sensors.drain + stays[:, None] * received
    is_broken, routes = after < sensors.dead_below, np.zeros(len(sensors.energy))
    surviving = np.zeros(len(drive))
    for sources in sensors.target_sources:
        paths = [_path(sensors.parent, source) for source in sources.tolist()]
        routes[list({node for path in paths for node in path})] += 1
        surviving += np.any([~is_broken[:, path].any(axis=1) for path in paths], axis=0)
    need = sensors.asks * sensors.drain / np.maximum(sensors.energy, 1e-9)
    terms = (received @ need, surviving, received @ (sensors.asks * routes))
    return np.asarray(sum(term / (term.sum() or 1.0) for term in terms))


def learn_and_choose(values: Floats, here: int, rewards: Floats, allowed: Bools) -> int:
    """Update the whole row of `here` in place, and return the best allowed stop: another one, if there is any.

    `values` has a row for each stop, and a last one for the depot.
    """
    values[here] = values[here] / 2 + (rewards + values[: len(rewards)].max(axis=1) / 2) / 2
    others = allowed & (np.arange(len(rewards)) != here)
    return int(np.where(others if others.any() else allowed, values[here], -np.inf).argmax())


def _path(parent: Ints, node: int) -> list[int]:
    path = [node]
    while parent[path[-1]] >= 0:
        path.append(int(parent[path[-1]]))
    return path
