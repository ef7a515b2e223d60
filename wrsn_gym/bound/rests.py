"""The best times for one solar head to rest, of those that its battery allows."""

import numpy as np

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import compiled, kernel
from wrsn_gym.sim.records import Record

BATTERY_LEVELS = 4000


def best_rests(head: Record, harvest: Floats, gain: Floats, free_drain: Floats, burn_price: float) -> float:
    """The most that rests can gain. For each hour: its `harvest` in joules, and the `gain` of resting through it.

    A working head may spend `free_drain` joules in an hour, and any more at `burn_price` each.
    """
    step, recovery = (head["capacity"] - head["sleep_at"]) / BATTERY_LEVELS, head["wake_at"] - head["sleep_at"]
    harvested, needed = np.append(0.0, np.cumsum(harvest)), np.full(len(harvest), recovery)
    # A rest that begins in an hour ends no sooner than with all of that hour's harvest, and no later than with none.
    soonest = np.searchsorted(harvested, harvested[:-1] + needed * (1 - 1e-9))
    needed[0] = max(recovery, head["wake_at"] - head["energy"])
    latest = np.searchsorted(harvested, harvested[1:] + needed * (1 + 1e-9))
    ends = np.minimum([soonest, latest], len(harvest))
    values = _plan_rests(free_drain / step, harvest / step, gain, ends[0], ends[1], recovery / step, burn_price * step)
    return float(values[int(max(head["energy"] - head["sleep_at"], 0.0) / step)])


@compiled
def _plan_rests(
    drain: Floats, harvest: Floats, gain: Floats, soonest: Ints, latest: Ints, recovery: float, price: float
) -> Floats:
    """The best profit from each starting level of the battery above the floor, by dynamic programming backwards.

    In each hour the head first spends its free `drain`, and any more at `price` a level. At the floor it may rest; it
    then wakes in the hour before `soonest`, that before `latest`, or one between. A lower battery is never worse, so
    levels are rounded down.
    """
    hours = len(drain)
    value, earlier = np.zeros(BATTERY_LEVELS + 1), np.zeros(BATTERY_LEVELS + 1)
    levels = np.arange(BATTERY_LEVELS + 1.0)
    gained, after_waking = np.append(0.0, np.cumsum(gain)), np.zeros(hours + 1)
    for hour in range(hours - 1, -1, -1):
        resting = -np.inf
        for end in range(max(soonest[hour], hour + 2), latest[hour] + 1):
            resting = max(resting, gained[end] - gained[hour] + after_waking[end])
        left = max(recovery - drain[hour], 0.0)
        # It may even begin its next rest in the hour in which it wakes.
        after_waking[hour + 1] = max(value[int(left)], resting - gain[hour] - price * left)
        if soonest[hour] == hour + 1:
            resting = max(resting, gain[hour] + after_waking[hour + 1])
        change, spent = int(np.floor(harvest[hour] - drain[hour])), drain[hour]
        ceiling = max(int(BATTERY_LEVELS - drain[hour]), 0)  # the harvest may have come first, and been spilled
        # Burning is put off until the hour of the rest: it costs the same then, and cannot be undone by a spill.
        _shift(value, change, ceiling, earlier)
        for level in range(BATTERY_LEVELS + 1):
            earlier[level] = max(earlier[level], resting - price * max(levels[level] - spent, 0.0))
        value, earlier = earlier, value
    return value


@kernel
def _shift(value: Floats, change: int, ceiling: int, shifted: Floats) -> None:
    """Each level takes the value `change` above it, held from 0 to `ceiling`. Three plain loops run fastest."""
    first = min(max(-change, 0), len(value))
    end = max(min(ceiling - change, len(value)), first)
    below, between, above = shifted[:first], shifted[first:end], shifted[end:]
    source, lowest, highest = value[first + change :], value[0], value[ceiling]
    for level in range(len(below)):
        below[level] = lowest
    for level in range(len(between)):
        between[level] = source[level]
    for level in range(len(above)):
        above[level] = highest
