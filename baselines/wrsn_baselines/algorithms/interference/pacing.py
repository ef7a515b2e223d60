"""Following a plan in a limited number of visits, each of one of a few lengths. The paper has neither limit.

Cutting a plan into fewer rounds would spend a visit on every stay in every round, however short the stay. So the rounds
stay short, and a stay is passed over until enough of its time has built up.
"""

import numpy as np

from wrsn_baselines.algorithms.interference.near_optimal import rounds_that_fit
from wrsn_baselines.algorithms.interference.plan import Plan
from wrsn_gym.arrays import Floats


def rounds_of_reserve(bound: Plan, visits: int) -> int:
    """The W whose reserve bridges the wait for a visit: a round in which the longest stay is visited once.

    It is halved, because a visit that is rounded up to the next length may be twice as long.
    """
    seconds = bound.visit_seconds
    longest_share = seconds.max() / seconds.sum() if seconds.any() else 1.0
    return max(1, int(min(rounds_that_fit(bound), visits * longest_share) / 2))


def visit_length(lengths: Floats, seconds_left: float, visits_left: int, least: float) -> float:
    """The shortest of `lengths`, from `least` up, at which the visits last for `seconds_left`; or else the longest."""
    needed = max(seconds_left / max(visits_left, 1), least)
    return float(lengths[lengths >= needed].min(initial=lengths.max()))


class Rota:
    """Goes round the stays in order, and owes each its `seconds` more in every round."""

    def __init__(self, seconds: Floats) -> None:
        self.seconds = seconds
        self._owed, self._turn = np.zeros(len(seconds)), 0

    def visit(self, length: float) -> int:
        """The next stay that is owed half of `length`. It gets all, so it is ahead of the plan as often as behind."""
        used = self.seconds > 0
        rounds_without_a_visit = np.floor(((length / 2 - self._owed[used]) / self.seconds[used]).min()) - 1
        self._owed += max(rounds_without_a_visit, 0.0) * self.seconds
        while self._owed[self._turn] < length / 2:
            self._turn = (self._turn + 1) % len(self.seconds)
            self._owed[self._turn] += self.seconds[self._turn]
        self._owed[self._turn] -= length
        return self._turn
