import networkx as nx
import numpy as np
import pytest

from wrsn_gym.bound.stand_ins import _add_free_packets, _add_gains
from wrsn_gym.bound.teams import largest_teams


@pytest.mark.parametrize(("members", "density"), [(1, 0.5), (8, 0.0), (8, 1.0), (24, 0.6), (70, 0.2)])
def test_the_teams_are_the_maximal_cliques(members, density):
    graph = nx.gnp_random_graph(members, density, seed=0)
    teams = largest_teams(nx.to_numpy_array(graph) > 0, 20_000)
    assert sorted(np.flatnonzero(team).tolist() for team in teams) == sorted(map(sorted, nx.find_cliques(graph)))


def test_too_many_teams_become_one_of_all():
    assert largest_teams(np.zeros((4, 4), bool), 3).tolist() == [[1.0] * 4]


def test_the_sensors_that_are_skipped_would_have_added_nothing():
    rng, worth = np.random.default_rng(0), 0.4
    rates, cost, is_its = rng.uniform(0.8, 1.2, (40, 6)), rng.uniform(0, 3, (3, 40)), rng.random(40) < 0.5
    fallback = rng.uniform(0.8, 1.2, (40, 6))
    usual, helpful_cost = 0.7 * fallback, (fallback / rates).max(axis=1)
    gains, packets = np.zeros((3, 6)), np.zeros(6)
    _add_gains(gains, cost, helpful_cost, rates, fallback)
    assert gains == pytest.approx(np.maximum(fallback - rates * cost[:, :, None], 0).sum(axis=1))
    _add_free_packets(packets, cost[0], worth, helpful_cost, rates, is_its, usual, fallback)
    regret = np.maximum(rates * cost[0, :, None] - np.where(is_its[:, None], usual, fallback), 0)
    assert packets == pytest.approx(np.maximum(rates - regret / worth, 0).sum(axis=0))
