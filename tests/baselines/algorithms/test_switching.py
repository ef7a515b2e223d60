import itertools

import numpy as np
import pytest

from wrsn_baselines.algorithms.switching import pareto_front
from wrsn_gym.errors import InputError

SUBSETS = np.array(list(itertools.product([False, True], repeat=8)))


@pytest.mark.parametrize("seed", range(5))
def test_the_front_and_the_choice_agree_with_brute_force(seed):
    distance = np.random.default_rng(seed).uniform(0, 100, 8)
    waste, travel = 30.0 * (~SUBSETS).sum(axis=1), 0.5 * SUBSETS @ distance
    undominated = [(w, t) for w, t in zip(waste, travel, strict=True) if not ((waste <= w) & (travel < t)).any()]
    front = pareto_front(distance, 30.0, 0.5)
    assert np.column_stack([front.waste, front.travel]) == pytest.approx(np.array(sorted(undominated, reverse=True)))
    assert (front.switched_on() == SUBSETS[(waste + travel).argmin()]).all()


def test_equal_weights_switch_off_those_beyond_the_mean_distance():
    assert pareto_front(np.array([10.0, 90, 20, 40]), 30.0).switched_on().tolist() == [True, False, True, True]


def test_no_sensors_and_bad_distances():
    assert len(pareto_front(np.array([]), 30.0).switched_on()) == 0
    with pytest.raises(InputError, match="distance"):
        pareto_front(np.array([-1.0]), 30.0)
