from itertools import combinations, pairwise

import numpy as np
import pytest

from wrsn_baselines.algorithms.intervals import (
    best_intervals,
    charging_budget,
    earliest_finish_first,
    shortest_interval_first,
)
from wrsn_gym.errors import InputError

EVERY_RULE = pytest.mark.parametrize("choose", [shortest_interval_first, earliest_finish_first, best_intervals])


def instances(number, count):
    """Whole-number times, so that touching and empty intervals are common."""
    rng = np.random.default_rng(count)
    for _ in range(number):
        start = rng.integers(0, 2 * count, count).astype(float)
        yield start, start + rng.integers(0, 9, count), rng.integers(0, count, count), rng.integers(0, 2 * count)


def allowed(chosen, start, end, budget):
    apart = all(end[i] <= start[j] or end[j] <= start[i] for i, j in combinations(chosen, 2))
    return apart and sum(end[i] - start[i] for i in chosen) <= budget


def test_the_budget_is_where_refilling_just_fills_the_period():
    charging = charging_budget(period=86_400, energy=5000, charge_power=2, refill_power=8)
    assert (86_400 - charging) * 8 + 5000 == pytest.approx(charging * 2)


@EVERY_RULE
def test_choices_are_allowed_and_in_time_order(choose):
    for start, end, cell, budget in instances(30, 25):
        chosen = choose(start, end, cell, budget)
        assert len(set(chosen)) == len(chosen)
        assert allowed(chosen, start, end, budget)
        assert all(end[i] <= start[j] for i, j in pairwise(chosen))


def test_the_integer_program_agrees_with_brute_force():
    subsets = [list(subset) for size in range(10) for subset in combinations(range(9), size)]
    for start, end, cell, budget in instances(40, 9):
        most = max(len(set(cell[subset])) for subset in subsets if allowed(subset, start, end, budget))
        assert len(set(cell[best_intervals(start, end, cell, budget)])) == most


def test_shortest_first_is_within_its_ratio():
    found, best = np.array(
        [(len(set(case[2][shortest_interval_first(*case)])), len(best_intervals(*case))) for case in instances(50, 30)]
    ).T
    assert (found <= best).all()
    assert (best <= 4 * found).all()
    assert 0.85 * best.sum() < found.sum() < best.sum()


def test_each_rule_has_a_case_that_fools_it():
    bridge = np.array([0.0, 4, 5]), np.array([5.0, 6, 10]), np.arange(3), 10
    assert shortest_interval_first(*bridge).tolist() == [1]
    assert earliest_finish_first(*bridge).tolist() == [0, 2]
    hog = np.array([0.0, 10, 11, 12]), np.array([10.0, 11, 12, 13]), np.array([0, 0, 1, 2]), 3
    assert shortest_interval_first(*hog).tolist() == [1, 2, 3]
    assert earliest_finish_first(*hog).tolist() == [2, 3]


@pytest.mark.parametrize(("budget", "expected"), [(7, [0, 1, 2]), (6, [0, 2])])
def test_earliest_finish_revisits_cells_with_spare_budget_only(budget, expected):
    start, end = np.array([0.0, 1, 2]), np.array([1.0, 2, 7])
    assert earliest_finish_first(start, end, np.array([0, 0, 1]), budget).tolist() == expected


@EVERY_RULE
def test_edges(choose):
    assert choose(np.empty(0), np.empty(0), np.empty(0, dtype=int), 5).tolist() == []
    assert choose(np.array([np.inf, 0]), np.array([np.inf, 1]), np.arange(2), np.inf).tolist() == [1]
    with pytest.raises(InputError, match="end before"):
        choose(np.ones(1), np.zeros(1), np.arange(1), 5)
