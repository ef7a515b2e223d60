import math

import numpy as np
import pytest

from tests.planning.facilities import optimum, random_field, table_two, total_cost
from wrsn_gym.errors import InputError
from wrsn_gym.planning.distributed import negotiate_sites


def by_post(cost, opening, epsilon):
    """The protocol with every message delivered one by one, into each site's table of offers."""
    nodes = range(len(opening))
    offers, sent, head, opened = [[0.0 for _ in nodes] for _ in nodes], [0 for _ in nodes], {}, []

    def invite(sites):
        for j in nodes:
            i = min(sites, key=lambda site: cost[site, j])
            if cost[i, j] <= bid and (j not in head or cost[i, j] < cost[head[j], j]):
                head[j] = i
                sent[i] += i != j

    bid, rounds = min(opening) / len(opening), 0
    while len(head) < len(opening):
        rounds += 1
        if opened:
            invite(opened)
        while closed := [i for i in nodes if i not in opened]:
            for i in closed:
                for j in nodes:
                    offer = max((cost[head[j], j] if j in head else bid) - cost[i, j], 0.0)
                    sent[j] += offer != offers[i][j] and i != j
                    offers[i][j] = offer
            best = max(closed, key=lambda i: sum(offers[i]) - opening[i])
            if sum(offers[best]) < opening[best]:
                break
            opened.append(best)
            invite([best])
        bid *= 1 + epsilon
    return opened, rounds, sent


@pytest.mark.parametrize("epsilon", [0.1, 0.5])
@pytest.mark.parametrize("seed", range(4))
def test_counts_the_messages_that_the_protocol_sends(seed, epsilon):
    _, cost, opening = random_field(seed, 25)
    cost = cost * np.random.default_rng(seed).uniform(1, 1.5, (25, 1))  # so that sites and clients differ
    sites, rounds, sent = negotiate_sites(cost, opening, epsilon)
    assert (sites.tolist(), rounds, sent.tolist()) == by_post(cost, opening, epsilon)


def test_two_sensors_by_hand():
    """Bids of 1.5 and 3: each tells the other twice, site 0 opens on 3 + 2, and invites sensor 1."""
    sites, rounds, sent = negotiate_sites(np.array([[0.0, 1.0], [1.0, 0.0]]), np.array([3.0, 4.0]), 1.0)
    # Sensor 0 then withdraws its offer to site 1.
    assert (sites.tolist(), rounds, sent.tolist()) == ([0], 2, [4, 2])


@pytest.mark.parametrize("seed", range(5))
def test_ratio_rounds_and_messages_keep_their_bounds(seed):
    _, cost, opening = random_field(seed, 40)
    best = optimum(cost, opening)
    for epsilon in (0.01, 0.1, 1.0):
        sites, rounds, sent = negotiate_sites(cost, opening, epsilon)
        assert 1 - 1e-6 <= total_cost(cost, opening, sites) / best <= 1.61 * (1 + epsilon) ** 2
        assert rounds <= 2 + math.log(40 * opening.max() / opening.min(), 1 + epsilon)
        assert 0 < sent.sum() <= rounds * 40**2


@pytest.mark.parametrize("seed", range(5))
def test_small_steps_give_the_centralised_sites(seed):
    _, cost, opening = random_field(seed, 30)
    assert sorted(negotiate_sites(cost, opening, 1e-4).sites) == sorted(table_two(cost, opening))


def test_free_sites_and_a_lone_sensor():
    _, cost, _ = random_field(0, 6)
    assert sorted(negotiate_sites(cost, np.zeros(6)).sites) == list(range(6))
    sites, rounds, sent = negotiate_sites(np.zeros((1, 1)), np.ones(1))
    assert (sites.tolist(), rounds, sent.tolist()) == ([0], 1, [0])


@pytest.mark.parametrize(
    ("cost", "opening", "epsilon", "cause"),
    [
        (np.zeros((2, 3)), np.ones(2), 0.1, "shape"),
        (np.zeros((0, 0)), np.ones(0), 0.1, "1 or more"),
        (np.full((2, 2), np.nan), np.ones(2), 0.1, "cost must be finite"),
        (np.zeros((2, 2)), np.full(2, np.inf), 0.1, "opening"),
        (np.zeros((2, 2)), np.ones(2), 0.0, "epsilon"),
    ],
)
def test_refuses_what_would_never_end(cost, opening, epsilon, cause):
    with pytest.raises(InputError, match=cause):
        negotiate_sites(cost, opening, epsilon)
