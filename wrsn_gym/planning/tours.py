"""Short paths through a set of points: nearest neighbour, then 2-opt and or-opt.

A path leaves `start` and stops at its last point, or goes on to `end` if one is given; `end = start` closes the tour.
An *order* lists indices into `points`. Compiled code works on a *route*: an order with the start, numbered n, in front
and the end, numbered n + 1, behind.
"""

import math

import numpy as np

from wrsn_gym.arguments import amounts, as_point, as_points, positive
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import compiled, kernel

LONGEST_MOVED_RUN = 3
# A move must save this share of the legs it removes, so that rounding cannot make the search go round in circles.
LEAST_SAVING = 1e-12


def path_length(points: Floats, start: Floats, end: Floats | None = None) -> float:
    """Metres from `start` through `points` as listed, and on to `end` if there is one."""
    return float(_legs(points, start, end).sum())


def arrival_times(points: Floats, start: Floats, service_time: Floats | float, speed: float) -> Floats:
    """Seconds until each of `points` is reached, going through them as listed and staying `service_time` at each."""
    service = amounts(service_time, len(points), "service_time")
    arrival = np.cumsum(_legs(points, start, None)) / positive(speed, "speed")
    arrival[1:] += np.cumsum(service[:-1])
    return arrival


def shortest_order(points: Floats, start: Floats, end: Floats | None = None) -> Ints:
    """A short order, typically a few percent above the shortest: no 2-opt or or-opt move improves it."""
    route = unordered_route(len(points))
    shorten(distance_table(points, start, end), route)
    return route[1:-1]


def distance_table(points: Floats, start: Floats, end: Floats | None = None) -> Floats:
    """Distances between the n points, the start (row n) and the end (row n + 1). An open end is 0 m from everywhere."""
    first = as_point(start, "start")
    last = first if end is None else as_point(end, "end")
    table = pairwise(np.concatenate((as_points(points), first[None], last[None])))
    if end is None:
        table[-1] = table[:, -1] = 0.0
    return table


def unordered_route(count: int) -> Ints:
    """The route through `count` points as they are listed."""
    route = np.arange(-1, count + 1, dtype=np.int64)
    route[0], route[-1] = count, count + 1
    return route


@kernel
def shorten(table: Floats, route: Ints) -> None:
    """Reorder the inside of `route`, in place, into a short path between its two ends."""
    _go_to_nearest(table, route)
    improve(table, route)


@kernel
def improve(table: Floats, route: Ints) -> None:
    """Make 2-opt and or-opt moves, in place, until none is left."""
    while _uncross(table, route) or _move_runs(table, route):
        pass


def _legs(points: Floats, start: Floats, end: Floats | None) -> Floats:
    stops = [as_point(start, "start")[None], as_points(points)]
    if end is not None:
        stops.append(as_point(end, "end")[None])
    steps = np.diff(np.concatenate(stops), axis=0)
    legs: Floats = np.sqrt(steps[:, 0] ** 2 + steps[:, 1] ** 2)
    return legs


@compiled
def pairwise(points: Floats) -> Floats:
    table = np.empty((len(points), len(points)))
    for i in range(len(points)):
        for j in range(i + 1):
            table[i, j] = table[j, i] = math.sqrt(
                (points[i, 0] - points[j, 0]) ** 2 + (points[i, 1] - points[j, 1]) ** 2
            )
    return table


@kernel
def _go_to_nearest(table: Floats, route: Ints) -> None:
    for i in range(1, len(route) - 1):
        here, nearest = route[i - 1], i
        for j in range(i + 1, len(route) - 1):
            if table[here, route[j]] < table[here, route[nearest]]:
                nearest = j
        route[i], route[nearest] = route[nearest], route[i]


@kernel
def _uncross(table: Floats, route: Ints) -> bool:
    """One pass of 2-opt: drive a stretch backwards wherever that is shorter. Says whether anything changed."""
    changed = False
    for first in range(1, len(route) - 2):
        for last in range(first + 1, len(route) - 1):
            before, after = route[first - 1], route[last + 1]
            removed = table[before, route[first]] + table[route[last], after]
            added = table[before, route[last]] + table[route[first], after]
            if added < removed * (1 - LEAST_SAVING):
                _reverse(route, first, last)
                changed = True
    return changed


@kernel
def _move_runs(table: Floats, route: Ints) -> bool:
    """One pass of or-opt: move short runs of stops to a better place. Says whether anything changed."""
    changed = False
    for size in range(1, LONGEST_MOVED_RUN + 1):
        for first in range(1, len(route) - size):
            changed |= _move_run(table, route, first, first + size - 1)
    return changed


@kernel
def _move_run(table: Floats, route: Ints, first: int, last: int) -> bool:
    """Move the stops from `first` to `last`, either way round, into the first leg where they shorten the route."""
    head, tail, before, after = route[first], route[last], route[first - 1], route[last + 1]
    links, shortcut = table[before, head] + table[tail, after], table[before, after]
    for leg in range(len(route) - 1):
        if first - 1 <= leg <= last:
            continue
        left, right = route[leg], route[leg + 1]
        forwards, backwards = table[head, left] + table[tail, right], table[tail, left] + table[head, right]
        if shortcut + min(forwards, backwards) < (links + table[left, right]) * (1 - LEAST_SAVING):
            if forwards <= backwards:
                _reverse(route, first, last)
            # Two reversals swap the run with the stops it passes, and turn the run round.
            if leg > last:
                _reverse(route, last + 1, leg)
                _reverse(route, first, leg)
            else:
                _reverse(route, leg + 1, first - 1)
                _reverse(route, leg + 1, last)
            return True
    return False


@kernel
def _reverse(route: Ints, first: int, last: int) -> None:
    while first < last:
        route[first], route[last] = route[last], route[first]
        first, last = first + 1, last - 1
