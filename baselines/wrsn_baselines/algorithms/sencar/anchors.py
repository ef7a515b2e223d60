"""Which sensors the SenCar visits."""

import numpy as np

from wrsn_gym.arguments import amounts, as_points
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.errors import InputError
from wrsn_gym.flow.sencar.network import Tour, tour_through


def select_anchors(position: Floats, energy: Floats, tour_bound: float) -> Tour:
    """The tour of as many of the emptiest sensors as fit in `tour_bound` metres, by binary search (Table 1).

    The search goes on past a tour of exactly the bound, since the next sensor may lie on it.
    """
    position = as_points(position)
    emptiest_first = _emptiest_first(position, energy, tour_bound)
    best, fewest, most = tour_through(position, emptiest_first[:1]), 2, len(position)
    while fewest <= most:
        middle = (fewest + most) // 2
        tour = tour_through(position, emptiest_first[:middle])
        if tour.length <= tour_bound:
            best, fewest = tour, middle + 1
        else:
            most = middle - 1
    return best


def emptiest_that_fit(position: Floats, energy: Floats, tour_bound: float, below: float) -> Tour:
    """Start from the emptiest sensor, and add each other one with under `below` joules that still fits, emptiest first.

    This rule is ours. The paper's stops at the first sensor that is too far away, and this one passes over it.
    """
    position = as_points(position)
    emptiest_first = _emptiest_first(position, energy, tour_bound)
    best, others = tour_through(position, emptiest_first[:1]), emptiest_first[1:]
    for sensor in others[np.asarray(energy)[others] < below]:
        if (tour := tour_through(position, np.append(best.anchors, sensor))).length <= tour_bound:
            best = tour
    return best


def _emptiest_first(position: Floats, energy: Floats, tour_bound: float) -> Ints:
    if len(position) == 0 or not tour_bound >= 0:
        raise InputError(f"a tour needs a sensor and a bound of 0 m or more, not {len(position)} and {tour_bound}")
    return np.argsort(amounts(energy, len(position), "energy"), kind="stable")
