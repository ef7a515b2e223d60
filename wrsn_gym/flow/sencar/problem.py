"""One interval's data gathering problem, the paper's MDG, and a solution to it."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats, Ints

KILOBIT = 1000.0
WEIGHT = 100.0  # w, the same for every sensor


class Problem(NamedTuple):
    """A *stop* is the SenCar's stay at one anchor. Among receivers the SenCar is numbered after the last sensor.

    Every link leads one hop nearer to the SenCar. Links are listed by stop, and within a stop farthest sender first.
    """

    hops: Ints  # to the SenCar, by stop and sensor
    stop: Ints  # by link, like the next three
    sender: Ints
    receiver: Ints
    send_energy: Floats  # J/bit
    budget: Floats  # J that each sensor may spend
    sojourn: float  # seconds at each anchor, over all the interval's tours: q * tau
    bit_rate: float  # of an active link


class Gathering(NamedTuple):
    """Rates and flows that satisfy a `Problem`, and what comes of them."""

    rate: Floats  # bit/s of its own data, by stop and sensor
    flow: Floats  # bit/s, by link
    data: Floats  # bits gathered from each sensor
    spent: Floats  # J, by sensor

    @property
    def utility(self) -> float:
        return float(WEIGHT * np.log1p(self.data / KILOBIT).sum())


def gathering(problem: Problem, rate: Floats, flow: Floats) -> Gathering:
    spent = np.bincount(problem.sender, flow * problem.send_energy * problem.sojourn, len(problem.budget))
    return Gathering(rate, flow, rate.sum(axis=0) * problem.sojourn, spent.astype(float))
