"""Which wireless sensors to switch off, to spare the chargers' travel (Zhou et al. 2021, problem P3)."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arguments import amounts, positive
from wrsn_gym.arrays import Bools, Floats, Ints


class Front(NamedTuple):
    """Point k of the Pareto front keeps on the sensors `nearest_first[:k]`."""

    nearest_first: Ints
    waste: Floats  # f1: the price of those switched off
    travel: Floats  # f2

    def switched_on(self, count: int | None = None) -> Bools:
        """`count` sensors, or as many as make waste and travel least together. A tie keeps more on."""
        if count is None:
            count = len(self.nearest_first) - int((self.waste + self.travel)[::-1].argmin())
        return np.isin(np.arange(len(self.nearest_first)), self.nearest_first[:count])


def pareto_front(distance: Floats, price: float, price_per_metre: float | None = None) -> Front:
    """For sensors at `distance` from their stations. The farthest go off first.

    Travel is `price_per_metre` (beta) times the distances of those that stay on, as the paper's text has it. Its Eq. 30
    is concave in their number and blind to which they are, so would keep all on or none. By default both objectives
    weigh the same: travel with all on equals waste with all off.
    """
    distance, price = amounts(distance, len(distance), "distance"), positive(price, "price")
    if price_per_metre is None:
        price_per_metre = price / float(distance.mean()) if distance.any() else 1.0
    order = np.argsort(distance, kind="stable")
    metres = np.concatenate([[0.0], np.cumsum(distance[order])])
    waste = price * np.arange(len(order), -1, -1.0, dtype=np.float64)
    return Front(order, waste, positive(price_per_metre, "price_per_metre") * metres)
