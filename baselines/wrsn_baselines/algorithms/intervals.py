"""Choosing charging requests with fixed times so that as many cells of the field as possible are served.

Zhou et al. (2021), Section 5. Request i occupies the charger from `start[i]` (s_i) to `end[i]` (t_i) and comes from
grid cell `cell[i]`. Chosen requests may touch but not overlap, and last at most `budget` seconds together. Travel is
ignored, as in the paper. Every function returns indices in order of time, and never one with an infinite time.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from wrsn_gym.arguments import one_each, positive
from wrsn_gym.arrays import Bools, Floats, Ints
from wrsn_gym.compiled import compiled
from wrsn_gym.errors import InputError


def charging_budget(period: float, energy: float, charge_power: float, refill_power: float) -> float:
    """Seconds of a `period` (T) that can go to charging, when the rest must refill what is given (Eq. 18).

    The charger holds `energy` (E_MC), gives `charge_power` (P_c) and refills at `refill_power` (P_r). With a large
    store the result exceeds the period, and the budget does not bind. A battery swap has an infinite `refill_power`.
    """
    refill_power = refill_power if refill_power == np.inf else positive(refill_power, "refill_power")
    return (period + energy / refill_power) / (1 + charge_power / refill_power)


def shortest_interval_first(start: Floats, end: Floats, cell: Ints, budget: float) -> Ints:
    """Keep taking the shortest request that is from a new cell and clashes with none taken, while the budget lasts.

    Algorithm 3; covers at least a quarter of the optimal number of cells. As printed it always discards its last
    request; here only one that would break the budget is left out.
    """
    start, end, cell, usable = _requests(start, end, cell)
    shortest_first = usable[np.argsort(end[usable] - start[usable], kind="stable")]
    taken = shortest_first[_one_per_cell(start, end, cell, shortest_first)]
    return _in_time_order(start, end, _within(budget, start, end, taken))


def earliest_finish_first(start: Floats, end: Floats, cell: Ints, budget: float) -> Ints:
    """Keep taking the request that ends first, one per cell, then drop the longest until the budget holds.

    Algorithm 2. Budget left over goes to further rounds, which serve the same cells again. The paper then drops the
    longest of any round; here only the last round's are dropped, so that a second visit never costs a cell its first.
    """
    start, end, cell, usable = _requests(start, end, cell)
    waiting = usable[np.argsort(end[usable], kind="stable")]
    chosen = waiting[:0]
    while len(waiting):
        picked = _one_per_cell(start, end, cell, waiting)
        taken, waiting = waiting[picked], waiting[~picked]
        length = end[taken] - start[taken]
        affordable = _within(budget, start, end, taken[np.argsort(length, kind="stable")])
        chosen = np.concatenate((chosen, affordable))
        if len(affordable) < len(taken) or len(waiting) == 0:
            break
        budget -= length.sum()
        waiting = waiting[~_overlaps(start, end, waiting, taken).any(axis=1)]
    return _in_time_order(start, end, chosen)


def best_intervals(start: Floats, end: Floats, cell: Ints, budget: float) -> Ints:
    """A choice that covers the most cells, one request each: problem P2 solved exactly as an integer program."""
    start, end, cell, usable = _requests(start, end, cell)
    usable = usable[end[usable] - start[usable] <= budget]
    if len(usable) == 0:
        return usable
    # Row i: request i and those under way when it starts. Any two that overlap share a row.
    under_way = _overlaps(start, end, usable, usable) & (start[usable] <= start[usable, None])
    np.fill_diagonal(under_way, True)
    same_cell = np.unique(cell[usable])[:, None] == cell[usable]
    ones = np.ones(len(usable), dtype=np.int64)
    result = milp(
        -ones,
        integrality=ones,
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(np.vstack((under_way, same_cell)).astype(np.float64), ub=1),
            LinearConstraint((end[usable] - start[usable])[None], ub=budget),
        ],
        options={"mip_rel_gap": 0.0},
    )
    if result.x is None:
        raise RuntimeError(f"the solver found no schedule: {result.message}")
    return _in_time_order(start, end, usable[result.x > 0.5])


def _requests(start: Floats, end: Floats, cell: Ints) -> tuple[Floats, Floats, Ints, Ints]:
    """The checked arguments, and the indices of the requests with finite times."""
    count = len(start)
    start, end = one_each(start, count, "start"), one_each(end, count, "end")
    cell = np.array(cell, dtype=np.int64)
    if cell.shape != (count,):
        raise InputError(f"cell must have shape ({count},), not {cell.shape}")
    if (end < start).any():
        raise InputError("a request must not end before it starts")
    return start, end, cell, np.flatnonzero(np.isfinite(start) & np.isfinite(end))


@compiled
def _one_per_cell(start: Floats, end: Floats, cell: Ints, queue: Ints) -> Bools:
    """Go down `queue`, taking each request that shares neither a cell nor a moment with one already taken."""
    taken = np.empty(len(queue), dtype=np.bool_)
    for i in range(len(queue)):
        taken[i] = True
    for i in range(len(queue)):
        if not taken[i]:
            continue
        for j in range(i + 1, len(queue)):
            one, other = queue[i], queue[j]
            if cell[one] == cell[other] or (start[one] < end[other] and start[other] < end[one]):
                taken[j] = False
    return taken


def _overlaps(start: Floats, end: Floats, rows: Ints, columns: Ints) -> Bools:
    return (start[rows, None] < end[columns]) & (start[columns] < end[rows, None])


def _within(budget: float, start: Floats, end: Floats, queue: Ints) -> Ints:
    """As much of the front of `queue` as the budget pays for."""
    return queue[np.cumsum(end[queue] - start[queue]) <= budget]


def _in_time_order(start: Floats, end: Floats, chosen: Ints) -> Ints:
    return chosen[np.lexsort((end[chosen], start[chosen]))]
