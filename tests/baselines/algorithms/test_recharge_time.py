import numpy as np
import pytest
from scipy.optimize import linprog

from wrsn_baselines.algorithms.recharge_time import assigned_times, optimal_times

BOTH = pytest.mark.parametrize("solve", [optimal_times, assigned_times])


def instances(number):
    rng = np.random.default_rng(0)
    for _ in range(number):
        count = rng.integers(1, 30)
        fixed, full = rng.uniform(0, 100, count).cumsum(), rng.uniform(0, 4000, count) * (rng.random(count) < 0.9)
        lifetime = rng.uniform(0.3, 1.5, count) * (fixed + full.cumsum())
        lifetime[rng.random(count) < 0.1] = 0
        lifetime[rng.random(count) < 0.1] = np.inf
        least = rng.choice([0.0, 600.0])
        yield fixed, lifetime, full, least, fixed[-1] + least * count + rng.uniform(0, full.sum())


def linear_program(fixed, lifetime, full, least, bound):
    """P4 as rows @ times <= limits, without the lifetimes that the shortest stays already miss."""
    count, lower = len(full), np.minimum(least, full)
    rows, limits = np.tri(count + 1, count, -1), np.append(lifetime - fixed, bound - fixed[-1])
    kept = (rows @ lower <= limits + 1e-9) & np.isfinite(limits)
    return rows[kept], limits[kept], lower


@BOTH
def test_feasible_and_as_good_as_highs(solve):
    for case in instances(80):
        rows, limits, lower = linear_program(*case)
        full, times = case[2], solve(*case)
        best = linprog(-np.ones(len(full)), rows, limits, bounds=np.column_stack((lower, full)))
        assert times.sum() == pytest.approx(-best.fun, abs=1e-6)
        assert (rows @ times <= limits + 1e-6).all()
        assert (lower <= times).all()
        assert (times <= full + 1e-9).all()


def test_no_share_can_grow_except_at_the_cost_of_one_no_larger():
    for case in instances(80):
        rows, limits, lower = linear_program(*case)
        times, wanted = optimal_times(*case), case[2] - lower
        share = np.divide(times - lower, wanted, out=np.zeros_like(times), where=wanted > 0)
        tight = rows[rows @ times > limits - 1e-6] > 0
        for stop in np.flatnonzero((wanted > 0) & (share < 1 - 1e-9)):
            assert any(row[stop] and share[row].max() <= share[stop] + 1e-9 for row in tight)


def test_the_table_splits_the_same_total_less_evenly():
    case = np.zeros(3), np.array([np.inf, 90, 100]), np.full(3, 100.0)
    assert assigned_times(*case) == pytest.approx([90, 10, 100])
    assert optimal_times(*case) == pytest.approx([50, 50, 100])


@BOTH
def test_edges(solve):
    fixed, full = np.array([10.0, 20.0]), np.array([100.0, 30.0])
    assert solve(np.empty(0), np.empty(0), np.empty(0)).shape == (0,)
    assert solve(fixed, np.zeros(2), full).tolist() == [100, 30]
    assert solve(fixed, np.full(2, np.inf), full, min_time=50, delay_bound=5).tolist() == [50, 30]
