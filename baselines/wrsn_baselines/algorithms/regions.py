"""Sharing requests among chargers by k-means."""

import numpy as np

from wrsn_gym.arguments import as_points, one_each
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import compiled, kernel
from wrsn_gym.errors import InputError

MOST_ROUNDS = 300  # k-means settles in tens of rounds; this only stops rounding from trading a point for ever


def partition(points: Floats, lifetime: Floats, regions: int) -> tuple[Ints, Floats]:
    """Split requests into compact regions; returns each request's region and each region's centroid.

    Wang et al., fleet paper, Section 6.3.1: k-means, started from the `regions` (m) requests that will die first.
    With fewer requests than regions there is one centroid per request. Coincident requests can leave a region empty;
    it keeps its last centroid.
    """
    if regions < 1:
        raise InputError(f"regions must be at least 1, not {regions}")
    points = as_points(points)
    most_urgent = _least(one_each(lifetime, len(points), "lifetime"), np.empty(min(regions, len(points)), np.int64))
    centroids = points.take(most_urgent, axis=0)
    labels = np.full(len(points), -1, dtype=np.int64)
    _settle(points, labels, centroids)
    return labels, centroids


@compiled
def _least(values: Floats, places: Ints) -> Ints:
    """Fill `places` with where the lowest values are, lowest first and the first of equals. Faster than a sort."""
    for i in range(len(values)):
        slot = min(i, len(places))
        while slot > 0 and values[i] < values[places[slot - 1]]:
            if slot < len(places):
                places[slot] = places[slot - 1]
            slot -= 1
        if slot < len(places):
            places[slot] = i
    return places


@compiled
def _settle(points: Floats, labels: Ints, centroids: Floats) -> None:
    for _ in range(MOST_ROUNDS):
        if not _join_nearest(points, labels, centroids):
            return
        _recentre(points, labels, centroids)


@kernel
def _join_nearest(points: Floats, labels: Ints, centroids: Floats) -> bool:
    changed = False
    for i in range(len(points)):
        nearest, least = 0, np.inf
        for region in range(len(centroids)):
            squared = (points[i, 0] - centroids[region, 0]) ** 2 + (points[i, 1] - centroids[region, 1]) ** 2
            if squared < least:
                nearest, least = region, squared
        changed |= labels[i] != nearest
        labels[i] = nearest
    return changed


@kernel
def _recentre(points: Floats, labels: Ints, centroids: Floats) -> None:
    for region in range(len(centroids)):
        x, y, members = 0.0, 0.0, 0
        for i in range(len(points)):
            if labels[i] == region:
                x, y, members = x + points[i, 0], y + points[i, 1], members + 1
        if members:
            centroids[region, 0], centroids[region, 1] = x / members, y / members
