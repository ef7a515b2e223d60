"""Checks on the algorithms' arguments.

Compiled loops do not check bounds, and compile again for each new array layout. So every argument is checked here
and copied into a plain float64 array first.
"""

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.errors import InputError


def as_points(points: Floats) -> Floats:
    """Positions as an (n, 2) array."""
    array = np.array(points, dtype=np.float64, order="C")
    if array.size == 0:
        return array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(f"points must have shape (n, 2), not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError("points must be finite")
    return array


def as_point(point: Floats, name: str) -> Floats:
    """One position, as x and y."""
    array = np.array(point, dtype=np.float64)
    if array.shape != (2,) or not np.isfinite(array).all():
        raise InputError(f"{name} must be a finite x and y, not {point!r}")
    return array


def one_each(values: Floats | float, count: int, name: str) -> Floats:
    """One number for each of `count` requests; a single number stands for all of them."""
    array = np.array(values, dtype=np.float64)
    if array.ndim == 0:
        array = np.full(count, array)
    if array.shape != (count,):
        raise InputError(f"{name} must be one number or have shape ({count},), not {array.shape}")
    if np.isnan(array).any():
        raise InputError(f"{name} must not contain NaN")
    return array


def amounts(values: Floats | float, count: int, name: str) -> Floats:
    """Like `one_each`, for quantities that are finite and not negative."""
    array = one_each(values, count, name)
    if count and not 0 <= array.min() <= array.max() < np.inf:
        raise InputError(f"{name} must be finite and not negative")
    return array


def positive(value: float, name: str) -> float:
    """A finite number above zero."""
    if not 0 < value < np.inf:
        raise InputError(f"{name} must be positive and finite, not {value}")
    return float(value)
