"""Where the sensors stand. Every layout is connected at its radio range, as the papers assume."""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from wrsn_gym.arrays import Bools, Floats
from wrsn_gym.errors import InputError
from wrsn_gym.planning.links import count_links, links_within
from wrsn_gym.scenario.scenario import Scenario

MAX_LINKS = 20_000_000
FEWEST_NEIGHBOURS = 5.0  # on average; below about 4.5 a random layout falls apart into islands


def check_layout(scenario: Scenario) -> None:
    """Refuse a radio range that cannot connect the sensors, or that joins too many pairs to store."""
    reach = scenario.radio_range
    if scenario.positions is None:
        neighbours = math.pi * reach**2 / scenario.area_per_sensor
        _check_link_count(scenario.sensors * min(neighbours, scenario.sensors), reach)
        if neighbours < FEWEST_NEIGHBOURS:
            needed = _round_up(math.sqrt(FEWEST_NEIGHBOURS * scenario.area_per_sensor / math.pi))
            raise InputError(
                f"radio_range: {reach:g} m cannot connect a random layout of one sensor per"
                f" {scenario.area_per_sensor:g} m2; it must be at least {needed:g} m"
            )
        return
    points = np.array(scenario.positions)
    _check_link_count(count_links(points, reach), reach)
    if strays := int(_strays(points, reach).sum()):
        raise InputError(
            f"radio_range: {reach:g} m leaves {strays} of the {len(points)} positions out of reach of the rest;"
            f" it must be at least {_round_up(connecting_range(points)):g} m"
        )


def sensor_positions(scenario: Scenario, rng: np.random.Generator) -> Floats:
    """The scenario's own positions, or uniform ones in which stray sensors are drawn again until none is left."""
    if scenario.positions is not None:
        return np.array(scenario.positions)
    side = scenario.field[2]
    points = rng.uniform(0, side, (scenario.sensors, 2))
    while (strays := _strays(points, scenario.radio_range)).any():
        points[strays] = rng.uniform(0, side, (int(strays.sum()), 2))
    return points


def connecting_range(points: Floats) -> float:
    """The least radio range that connects `points`: the longest edge of their minimum spanning tree (Prim)."""
    outside, newest, longest = points[1:], points[0], 0.0
    gap = np.full(len(outside), np.inf)
    while len(outside):
        gap = np.minimum(gap, np.hypot(*(outside - newest).T))
        nearest = int(gap.argmin())
        newest, longest = outside[nearest], max(longest, float(gap[nearest]))
        outside, gap = np.delete(outside, nearest, axis=0), np.delete(gap, nearest)
    return longest


def _strays(points: Floats, reach: float) -> Bools:
    """Which points lie outside the largest connected group."""
    _, group = connected_components(links_within(points, reach).graph(), connection="strong")
    return np.asarray(group != np.bincount(group).argmax())


def _check_link_count(links: float, reach: float) -> None:
    if links > MAX_LINKS:
        raise InputError(f"radio_range: {reach:g} m gives about {links:,.0f} links; at most {MAX_LINKS:,} are allowed")


def _round_up(value: float) -> float:
    """To three significant digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return (math.floor(value / step) + 1) * step
