"""The paper's problem MDG written out for cvxpy, from positions alone, with a time share for every maximal matching."""

import itertools

import cvxpy as cp
import networkx as nx
import numpy as np

from wrsn_gym.flow.sencar.network import Network, tour_through
from wrsn_gym.flow.sencar.scenario import SenCarScenario

CAR = "car"


def instance(seed, decades, anchors=3, **keys):
    """A network, a tour, and budgets spread over `decades` powers of ten below 100 J."""
    rng = np.random.default_rng(seed)
    network = Network(SenCarScenario(**keys), rng)
    sensors = network.scenario.sensors
    tour = tour_through(network.position, rng.permutation(sensors)[:anchors])
    return network, tour, 100 * 10 ** rng.uniform(-decades, 0, sensors)


def links_towards(position, anchor, radio_range):
    spots = dict(enumerate(position)) | {CAR: position[anchor]}
    pairs = itertools.permutations(spots, 2)
    near = [(i, j) for i, j in pairs if np.linalg.norm(spots[i] - spots[j]) <= radio_range]
    hops = nx.shortest_path_length(nx.Graph(near), CAR)
    return [(i, j) for i, j in near if hops[i] == hops[j] + 1]


def matchings(links):
    """Links by maximal matchings, as 0 and 1."""
    compatible = nx.empty_graph(links)
    compatible.add_edges_from((a, b) for a, b in itertools.combinations(links, 2) if not set(a) & set(b))
    return np.array([[link in clique for link in links] for clique in nx.find_cliques(compatible)], float).T


def central_utility(scenario, position, anchors, budget):
    length = np.linalg.norm(position[anchors] - position[np.roll(anchors, 1)], axis=1).sum()
    bits = scenario.bit_rate * (scenario.interval - scenario.tours * length / scenario.speed) / len(anchors)
    sensors, rules, data, spent = range(len(position)), [], 0, 0
    for anchor in anchors:
        links = links_towards(position, anchor, scenario.radio_range)
        schedules = matchings(links)
        flow, share = cp.Variable(len(links), nonneg=True), cp.Variable(schedules.shape[1], nonneg=True)
        sends, gets = (np.array([[link[end] == i for link in links] for i in sensors], float) for end in (0, 1))
        cost = [scenario.anchor_send_energy if link == (anchor, CAR) else scenario.send_energy for link in links]
        rules += [flow <= schedules @ share, cp.sum(share) <= 1, (sends - gets) @ flow >= 0]
        data, spent = data + (sends - gets) @ flow, spent + (sends * cost * bits) @ flow
    problem = cp.Problem(cp.Maximize(cp.sum(cp.log(data + 1000 / bits))), [*rules, spent <= budget])
    problem.solve(solver=cp.CLARABEL)
    assert problem.status == cp.OPTIMAL
    return 100 * (problem.value + len(position) * np.log(bits / 1000))


def assert_feasible(problem, gathered):
    """Constraints (2) to (4), and that `data` and `spent` follow from the flows."""
    stops, sensors = problem.hops.shape
    out, into, spent = np.zeros((stops, sensors + 1)), np.zeros((stops, sensors + 1)), np.zeros(sensors)
    for link, flow in enumerate(gathered.flow):
        out[problem.stop[link], problem.sender[link]] += flow
        into[problem.stop[link], problem.receiver[link]] += flow
        spent[problem.sender[link]] += flow * problem.sojourn * problem.send_energy[link]
    slack = 1e-6 * problem.bit_rate
    assert min(gathered.flow.min(), gathered.rate.min()) >= 0
    np.testing.assert_allclose((out - into)[:, :-1], gathered.rate, atol=slack)
    assert (out + into).max() <= problem.bit_rate + slack
    assert (spent <= problem.budget * (1 + 1e-6)).all()
    np.testing.assert_allclose(gathered.spent, spent)
    np.testing.assert_allclose(gathered.data.sum(), into[:, -1].sum() * problem.sojourn, atol=slack * problem.sojourn)
