import numpy as np
import pytest

from wrsn_baselines.algorithms.greedy import most_profitable


@pytest.mark.parametrize(("move_cost", "expected"), [(0, 0), (5, 1), (1000, 2)])
def test_dearer_travel_favours_nearer_requests(move_cost, expected):
    assert most_profitable(np.array([900.0, 700, 100]), np.array([100.0, 20, 1]), move_cost) == expected


def test_no_requests():
    assert most_profitable(np.empty(0), np.empty(0), 5) == -1
