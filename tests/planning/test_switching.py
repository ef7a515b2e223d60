import itertools

import numpy as np
import pytest

from wrsn_gym.planning.switching import front_costs, kept_on

SUBSETS = np.array(list(itertools.product([False, True], repeat=8)))


@pytest.mark.parametrize("seed", range(5))
def test_the_front_and_the_choice_agree_with_brute_force(seed):
    distance = np.random.default_rng(seed).uniform(0, 100, 8)
    cost = distance.mean() * (~SUBSETS).sum(axis=1) + SUBSETS @ distance
    assert front_costs(distance) == pytest.approx([cost[SUBSETS.sum(axis=1) == count].min() for count in range(9)])
    assert (kept_on(distance, "pareto") == SUBSETS[cost.argmin()]).all()


def test_a_share_keeps_the_nearest_on():
    assert kept_on(np.array([10.0, 90, 20, 40]), 0.5).tolist() == [True, False, True, False]


def test_a_tie_keeps_more_on_and_there_may_be_no_sensors():
    assert kept_on(np.zeros(3), "pareto").all()
    assert len(kept_on(np.array([]), "pareto")) == 0
