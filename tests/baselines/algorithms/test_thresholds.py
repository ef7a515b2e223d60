import pytest

from wrsn_baselines.algorithms.thresholds import ring_thresholds
from wrsn_gym.errors import InputError


def test_the_papers_worked_values():
    assert (0.75 * ring_thresholds(3)).round(2).tolist() == [0.75, 0.57, 0.22]
    assert 49 * ring_thresholds(5) == pytest.approx([49, 45, 37, 25, 9])


def test_a_cluster_has_at_least_one_ring():
    assert ring_thresholds(1).tolist() == [1]
    with pytest.raises(InputError, match="at least 1"):
        ring_thresholds(0)
