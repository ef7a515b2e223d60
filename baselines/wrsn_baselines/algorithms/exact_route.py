"""The shortest order that meets every deadline: the yardstick for `insertion` and `weighted_sum`."""

import numpy as np

from wrsn_gym.arguments import amounts, one_each, positive
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import kernel
from wrsn_gym.errors import InputError
from wrsn_gym.planning.tours import distance_table

MOST_REQUESTS = 20


def exact_order(
    points: Floats, start: Floats, lifetime: Floats, service_time: Floats | float, speed: float
) -> Ints | None:
    """The shortest open path from `start` that reaches every request within its lifetime, or None if none does.

    Held and Karp's dynamic program. It stays exact under deadlines because, of the paths that serve the same requests
    and end at the same one, the shortest is also the earliest. Time and memory double with each request: the limit of
    `MOST_REQUESTS` takes up to about a second and 170 MB.
    """
    count = len(points)
    if count > MOST_REQUESTS:
        raise InputError(f"the exact route takes at most {MOST_REQUESTS} requests, not {count}")
    travel = distance_table(points, start) / positive(speed, "speed")
    lifetime = one_each(lifetime, count, "lifetime")
    service = amounts(service_time, count, "service_time")
    driving = np.full((1 << count, count), np.inf)
    _fill(driving, travel, lifetime, service)
    if count and driving[-1].min() == np.inf:
        return None
    return _trace_back(driving, travel)


@kernel
def _fill(driving: Floats, travel: Floats, lifetime: Floats, service: Floats) -> None:
    """Set `driving[served, last]` to the least driving that serves a set (a bit mask) on time, ending at `last`."""
    count = len(lifetime)
    for first in range(count):
        if travel[count, first] <= lifetime[first]:
            driving[1 << first, first] = travel[count, first]
    for served in range(1, len(driving)):
        serving, reachable = 0.0, False
        for i in range(count):
            serving += service[i] * (served >> i & 1)
            reachable |= driving[served, i] < np.inf
        if not reachable:
            continue
        for following in range(count):
            if served >> following & 1:
                continue
            least = np.inf
            for last in range(count):
                least = min(least, driving[served, last] + travel[following, last])
            if least + serving <= lifetime[following]:
                driving[served | 1 << following, following] = least


def _trace_back(driving: Floats, travel: Floats) -> Ints:
    count = driving.shape[1]
    order = np.empty(count, dtype=np.int64)
    served, following = len(driving) - 1, count + 1
    for position in reversed(range(count)):
        following = order[position] = int(np.argmin(driving[served] + travel[following, :count]))
        served ^= 1 << following
    return order
