"""Who is within reach of whom."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import compiled


class Links(NamedTuple):
    """The points near point i are `other[first[i]:first[i + 1]]`, at the matching `distance`."""

    first: Ints
    other: Ints
    distance: Floats

    def graph(self) -> "csr_array[np.float64, tuple[int, int]]":
        """For scipy's graph routines, with every link one hop long."""
        points = len(self.first) - 1
        return csr_array((np.ones(len(self.other)), self.other, self.first), shape=(points, points))


def links_within(points: Floats, reach: float, *, include_self: bool = False) -> Links:
    """Every pair of points no more than `reach` apart, in both directions."""
    pairs = cKDTree(points).query_pairs(reach, output_type="ndarray")
    return Links(*_group_by_point(points, pairs, include_self))


def count_links(points: Floats, reach: float) -> int:
    """About how many links `links_within` would give, from a sample, before any is stored."""
    sample = points[:: max(1, len(points) // 32)]
    return int(cKDTree(points).query_ball_point(sample, reach, return_length=True).mean() * len(points))


@compiled
def _group_by_point(points: Floats, pairs: Ints, include_self: bool) -> tuple[Ints, Ints, Floats]:
    count = len(points)
    first = np.zeros(count + 1, np.int64)
    for pair in range(len(pairs)):
        first[pairs[pair, 0] + 1] += 1
        first[pairs[pair, 1] + 1] += 1
    for i in range(count):
        first[i + 1] += first[i] + include_self
    other, distance = np.empty(first[count], np.int64), np.empty(first[count])
    free = first.copy()
    if include_self:
        for i in range(count):
            other[free[i]], distance[free[i]] = i, 0.0
            free[i] += 1
    for pair in range(len(pairs)):
        i, j = pairs[pair, 0], pairs[pair, 1]
        length = np.sqrt((points[i, 0] - points[j, 0]) ** 2 + (points[i, 1] - points[j, 1]) ** 2)
        other[free[i]], distance[free[i]] = j, length
        other[free[j]], distance[free[j]] = i, length
        free[i] += 1
        free[j] += 1
    return first, other, distance
