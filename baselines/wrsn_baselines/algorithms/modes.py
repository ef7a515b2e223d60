"""Moving a cell's work to the sensors whose source is rich just now (Zhou et al. 2021, Algorithm 4).

A mode is an index into `powers`, which rise from sleep at index 0.
"""

import numpy as np

from wrsn_gym.arguments import amounts
from wrsn_gym.arrays import Bools, Floats, Ints
from wrsn_gym.errors import InputError

NEARLY_FULL = 0.8


def share_growth(income: Floats, kind: Ints, cell: Ints) -> Floats:
    """For each sensor, its kind's share of its cell's `income` over its kind's share of that cell's sensors.

    This is eta(t + 1) / eta(t), measured from the deployed mix. Measured from the last period, as printed, it divides
    by zero after a calm day, and rounding down to a mode sends every sensor to sleep in the end.
    """
    income = amounts(income, len(cell), "income")
    of_kind, of_cell = _group_mean(income, kind_in_cell(kind, cell)), _group_mean(income, cell)
    return np.asarray(np.divide(of_kind, of_cell, out=np.ones(len(cell)), where=of_cell > 0))


def planned_modes(powers: Floats, usual: int, growth: Floats, group: Ints, energy: Floats) -> Ints:
    """A `group` whose share grows takes the highest mode within `growth` times the `usual` mode's power.

    In one whose share shrinks, the emptiest sensors sleep, as many as it has lost, and the rest work as usual.
    """
    powers, growth = amounts(powers, len(powers), "powers"), amounts(growth, len(group), "growth")
    if not 0 <= usual < len(powers) or (np.diff(powers) <= 0).any():
        raise InputError(f"powers must rise and usual must be an index into them, got {powers.tolist()} and {usual}")
    raised = np.searchsorted(powers, np.maximum(growth, 1) * powers[usual] * (1 + 1e-9), side="right") - 1
    spare = np.floor(np.bincount(group)[group] * (1 - growth) + 1e-9)
    return np.where(rank_within(group, amounts(energy, len(group), "energy")) < spare, 0, raised)


def stochastic_modes(offline: Ints, online: Ints, rng: np.random.Generator) -> Ints:
    """Each sensor follows the forecast's mode with probability 1 / (gap + 1), or else the last period's (Eq. 27)."""
    if np.shape(offline) != np.shape(online):
        raise InputError(f"offline and online must have one shape, got {np.shape(offline)} and {np.shape(online)}")
    return np.where(rng.random(np.shape(offline)) < 1 / (np.abs(np.subtract(offline, online)) + 1), offline, online)


def share_task(charge: Floats, wireless: Bools, cell: Ints, task_share: float, threshold: float) -> Floats:
    """Duties that do `task_share` of each cell's sensing, given each sensor's `charge` from 0 to 1. The others sleep.

    First work the harvesters that are nearly full, and would soon spill. Next the wireless sensors above the request
    `threshold`, emptiest first, so that they ask for a charger in turn and not all at once. Then the fullest.
    """
    if not 0 <= task_share <= 1:
        raise InputError(f"task_share must be from 0 to 1, got {task_share}")
    charge = amounts(charge, len(cell), "charge")
    turn = np.select(
        [~wireless & (charge > NEARLY_FULL), wireless & (charge > threshold)], [-charge, charge], 3 - charge
    )
    return np.clip(task_share * np.bincount(cell)[cell] - rank_within(cell, turn), 0.0, 1.0)


def kind_in_cell(kind: Ints, cell: Ints) -> Ints:
    """A group number for each pair of the two."""
    return np.asarray(cell * (kind.max() + 1) + kind)


def rank_within(group: Ints, values: Floats) -> Ints:
    """How many of its own group come before each, from the least value up."""
    order, rank = np.lexsort((values, group)), np.empty(len(group), np.int64)
    rank[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return rank


def _group_mean(values: Floats, group: Ints) -> Floats:
    return np.asarray(np.bincount(group, values)[group] / np.bincount(group)[group])
