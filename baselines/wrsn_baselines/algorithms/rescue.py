"""Triage where death is final: choose whom to keep, and give each only what it needs, before its deadline.

By time t a sensor *lacks* what it will have spent beyond what it holds. A set of sensors can be kept only if, at every
t, all that they lack could have been given by then.
"""

import numpy as np

from wrsn_gym.arrays import Bools, Floats, Ints
from wrsn_gym.compiled import compiled, kernel

CHECKS = 32  # moments at which that is checked, closer together at first


@compiled
def affordable(usable: Floats, drain: Floats, order: Ints, left: float, power: float, overhead: float) -> Bools:
    """Take the sensors in `order`, and keep each that can be kept for `left` seconds beside those kept so far.

    A sensor that lacks anything costs `overhead` joules more, for the drive to it.
    """
    kept, spare = np.zeros(len(usable), np.bool_), np.empty(CHECKS)
    for check in range(CHECKS):
        spare[check] = power * _moment(check, left)
    for sensor in order:
        kept[sensor] = True
        for check in range(CHECKS):
            kept[sensor] &= _cost(usable[sensor], drain[sensor], _moment(check, left), overhead) <= spare[check] + 1e-9
        for check in range(CHECKS if kept[sensor] else 0):
            spare[check] -= _cost(usable[sensor], drain[sensor], _moment(check, left), overhead)
    return kept


@kernel
def longest_life(usable: Floats, drain: Floats, left: float, power: float) -> float:
    """Seconds, up to `left`, for which `power` watts could keep all these sensors alive."""
    short, long = 0.0, left
    for _ in range(20):
        middle, lacking = (short + long) / 2, 0.0
        for sensor in range(len(usable)):
            lacking += _cost(usable[sensor], drain[sensor], middle, 0.0)
        short, long = (middle, long) if lacking <= power * middle else (short, middle)
    return long


@compiled
def harmless_gifts(
    usable: Floats, drain: Floats, away: Floats, power: float, chargers: int, visit: float, within: float
) -> Floats:
    """The most joules that a charger could give each sensor now, and still do its share for those that die soon.

    That is `within` so many seconds. Each of them needs a `visit`'s worth of joules at least. `away` is the seconds
    to drive to a sensor and on to any other.
    """
    gifts, needs = np.full(len(usable), np.inf), np.empty(len(usable))
    for other in range(len(usable)):
        deadline, needed = usable[other] / drain[other], 0.0
        if deadline > within:
            continue
        for sensor in range(len(usable)):
            lacking = (drain[sensor] * deadline - usable[sensor]) * (sensor != other)
            needs[sensor] = max(lacking, visit) if lacking > 0 else 0.0
            needed += needs[sensor]
        for sensor in range(len(usable)):
            if sensor != other:
                share = (needed - needs[sensor]) / chargers
                gifts[sensor] = min(gifts[sensor], power * (deadline - away[sensor]) - share)
    return gifts


@kernel
def _moment(check: int, left: float) -> float:
    return left * ((check + 1) / CHECKS) ** 2


@kernel
def _cost(usable: float, drain: float, time: float, overhead: float) -> float:
    return drain * time - usable + overhead if drain * time > usable else 0.0
