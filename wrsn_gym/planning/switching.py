"""Which wireless sensors to switch off, to spare the chargers' travel (Zhou et al. 2021, problem P3)."""

from typing import Literal

import numpy as np

from wrsn_gym.arrays import Bools, Floats


def kept_on(distance: Floats, share: float | Literal["pareto"]) -> Bools:
    """Of sensors at `distance` from their stations: the nearest `share`, or as many as cost least. A tie keeps more."""
    if share == "pareto":
        count = len(distance) - int(front_costs(distance)[::-1].argmin())
    else:
        count = round(share * len(distance))
    on = np.zeros(len(distance), bool)
    on[np.argsort(distance, kind="stable")[:count]] = True
    return on


def front_costs(distance: Floats) -> Floats:
    """Waste (f1) and travel (f2) together, in metres, along the Pareto front: entry k keeps the k nearest on.

    Travel is the sum of the distances of those that stay on, as the paper's text has it. Its Eq. 30 is concave in their
    number and blind to which they are, so would keep all on or none. The two objectives weigh the same: waste with all
    off equals travel with all on.
    """
    travel = np.append(0.0, np.cumsum(np.sort(distance)))
    return np.asarray(travel + travel[-1] * np.linspace(1, 0, len(travel)))
