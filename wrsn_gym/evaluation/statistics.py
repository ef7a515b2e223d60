"""Means and their bootstrap intervals."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

RESAMPLES = 10_000


class Estimate(NamedTuple):
    """A mean and its 95% interval, which is NaN for a single value."""

    mean: float
    low: float
    high: float

    def text(self, number: str = ".2f") -> str:
        interval = "" if math.isnan(self.low) else f" [{self.low:{number}}, {self.high:{number}}]"
        return f"{self.mean:{number}}{interval}"


def estimate(values: ArrayLike) -> Estimate:
    """By the percentile bootstrap, from a fixed seed. Pass differences on the same seeds for a paired interval."""
    from scipy import stats  # slow to import

    sample = np.atleast_1d(np.asarray(values, dtype=float))
    if len(sample) < 2:
        return Estimate(float(sample.mean()), math.nan, math.nan)
    rng = np.random.default_rng(0)
    low, high = stats.bootstrap(
        (sample,), np.mean, n_resamples=RESAMPLES, batch=1000, method="percentile", rng=rng
    ).confidence_interval
    return Estimate(float(sample.mean()), float(low), float(high))
