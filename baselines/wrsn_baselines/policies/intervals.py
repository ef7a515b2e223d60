"""The self-sustaining paper's schedules, which serve as many cells of the field as they can."""

from dataclasses import dataclass

import numpy as np

from wrsn_baselines.algorithms.intervals import earliest_finish_first, shortest_interval_first
from wrsn_baselines.policies.adaptive import stay_to_fill
from wrsn_baselines.policies.planner import Planner, Stop
from wrsn_baselines.policies.settings import setting
from wrsn_baselines.policies.situation import Situation
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.planning.tours import shortest_order
from wrsn_gym.units import HOUR


@dataclass(kw_only=True, eq=False)
class ShortestIntervalFirst(Planner):
    """Shortest charging interval first, one per cell (self-sustaining paper)."""

    period_hours: float = setting(6.0, 1.0, 2.0, 3.0, 6.0, 12.0, 24.0, least=0.01)
    lead_hours: float = setting(1.0, 0.0, 1.0, 3.0, 6.0, 12.0, 48.0)  # a charge is asked for this long before death
    cell_side_hops: float = setting(2.0, 0.25, 0.5, 1.0, 2.0, 4.0, least=0.01)

    def plan(self, now: Situation, requests: Ints) -> list[Stop]:
        """The paper ignores travel; here it lengthens each interval. The chosen ones are served without gaps."""
        if len(requests) == 0:
            return []
        charger, period = now.scenario.charger, self.period_hours * HOUR
        start = np.minimum(np.maximum(now.lifetime[requests] - self.lead_hours * HOUR, 0.0), 1e9)
        start -= start.min()
        requests, start = requests[start < period], start[start < period]
        end = start + stay_to_fill(now)[requests] + now.distance(requests) / charger.speed
        cell = cells(now.position.take(requests, axis=0), self.cell_side_hops * now.scenario.radio_range)
        # A battery swap takes no time to speak of, so Eq. 18 leaves the whole period; the battery still limits a plan.
        budget = min(max(period, float((end - start).min())), now.charger_energy / charger.power)
        return [Stop(site) for site in requests[self.choose(start, end, cell, budget)].tolist()]

    def choose(self, start: Floats, end: Floats, cell: Ints, budget: float) -> Ints:
        return shortest_interval_first(start, end, cell, budget)


@dataclass(kw_only=True, eq=False)
class EarliestFinishFirst(ShortestIntervalFirst):
    """Earliest finishing interval first, one per cell (self-sustaining paper)."""

    def choose(self, start: Floats, end: Floats, cell: Ints, budget: float) -> Ints:
        return earliest_finish_first(start, end, cell, budget)


@dataclass(kw_only=True, eq=False)
class AllCover(Planner):
    """Serve every request of one cell before the next, most urgent cell first (self-sustaining paper's rival)."""

    cell_side_hops: float = setting(2.0, 0.5, 1.0, 2.0, 4.0, least=0.01)

    def plan(self, now: Situation, requests: Ints) -> list[Stop]:
        if len(requests) == 0:
            return []
        cell = cells(now.position[requests], self.cell_side_hops * now.scenario.radio_range)
        urgency = now.lifetime[requests] + now.distance(requests) / now.scenario.charger.speed
        chosen = requests[cell == cell[urgency.argmin()]]
        return [Stop(site) for site in chosen[shortest_order(now.position[chosen], now.here)].tolist()]


def cells(points: Floats, side: float) -> Ints:
    """A number for the square of the grid in which each point lies."""
    column, row = np.floor(points / side).astype(np.int64).T
    return np.asarray(column * 2**31 + row)
