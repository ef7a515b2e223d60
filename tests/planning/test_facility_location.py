import itertools

import numpy as np
import pytest

from tests.planning.facilities import optimum, random_field, table_two, total_cost
from wrsn_gym.planning.facility_location import open_facilities


def solve(cost, opening):
    sites, clients = cost.shape
    first, client = clients * np.arange(sites + 1), np.tile(np.arange(clients), sites)
    return open_facilities(opening, first, client, cost.flatten(), clients)[0].tolist()


@pytest.mark.parametrize("seed", range(10))
def test_within_the_ratio_of_brute_force(seed):
    _, cost, opening = random_field(seed, 9)
    subsets = (sites for size in range(1, 10) for sites in itertools.combinations(range(9), size))
    best = min(total_cost(cost, opening, sites) for sites in subsets)
    assert optimum(cost, opening) == pytest.approx(best)
    assert total_cost(cost, opening, solve(cost, opening)) <= 1.61 * best


def test_close_to_the_integer_program():
    ratios = []
    for seed in range(6):
        _, cost, opening = random_field(seed, 50)
        ratios.append(total_cost(cost, opening, solve(cost, opening)) / optimum(cost, opening))
    assert 1 - 1e-6 <= min(ratios) <= max(ratios) <= 1.61
    assert np.mean(ratios) < 1.05


@pytest.mark.parametrize("seed", range(12))
def test_opens_the_sites_of_table_two_in_its_order(seed):
    _, cost, opening = random_field(seed, 45)
    assert solve(cost, opening) == table_two(cost, opening)


def test_or_library_instance(real_data):
    numbers = np.array((real_data / "optima" / "cap71.txt").read_text().split(), float)
    sites, clients = int(numbers[0]), int(numbers[1])
    opening = numbers[3 : 2 + 2 * sites : 2].copy()
    cost = numbers[2 + 2 * sites :].reshape(clients, sites + 1)[:, 1:].T
    assert optimum(cost, opening) == pytest.approx(932615.75)
    assert sorted(solve(cost, opening)) == sorted(table_two(cost, opening))
    assert total_cost(cost, opening, solve(cost, opening)) <= 1.01 * 932615.75
