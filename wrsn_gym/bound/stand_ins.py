"""The most that head re-selection can add to the profit.

Stand-ins can shorten routes, so a policy might gain by wearing a head down. For each head this bounds the gain of an
hour's rest, and then finds the best times to rest that the head's battery allows.
"""

import itertools
from typing import TypeAlias

import numpy as np
from scipy.sparse.csgraph import dijkstra

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.bound.episode import Episode
from wrsn_gym.bound.profits import Profits
from wrsn_gym.bound.rests import best_rests
from wrsn_gym.units import HOUR

MOST_CELLS, MOST_MEMBERS, MOST_TEAMS = 10_000_000, 400, 20_000  # beyond these the bound is looser, not slower
BURN_PRICES = (0.1, 0.18, 0.3, 0.55)  # seconds of profit for a second of one sensor's load on the head; any is valid

Teams: TypeAlias = list[tuple[Ints, Floats]]  # for each head its cluster, and the sets of it that could stand in


def can_follow_heads(episode: Episode) -> bool:
    """Data must reach its head in the hour in which it is sensed, and the heads must stay where they are."""
    scenario = episode.scenario
    is_plain = scenario.sensor.backlog_packets == 0 and scenario.traffic.message_energy == 0
    is_hourly = scenario.traffic.epoch == HOUR and len(episode.hour_lengths) * episode.sensors <= MOST_CELLS
    is_small = np.bincount(episode.nodes["home"]).max() <= MOST_MEMBERS
    return is_plain and is_hourly and bool(is_small) and not scenario.head.move_monthly


def possible_teams(episode: Episode) -> Teams:
    home = episode.nodes["home"][: episode.sensors]
    clusters = [np.flatnonzero(home == head) for head in range(episode.sensors, len(episode.nodes))]
    return [(members, _teams(episode, members)) for members in clusters]


def stand_in_profit(episode: Episode, price: Floats, toll: float, profits: Profits, teams: Teams) -> float:
    """In seconds. Stand-ins bring buffers of their own, so only the heads charge `toll` a packet."""
    sensors, graph, lengths = episode.sensors, episode.paths_back(price), episode.hour_lengths
    own, heads = episode.own_cost(price), np.arange(sensors, len(price))
    cost = own + toll + dijkstra(graph, indices=heads)[:, :sensors]  # heads by sensors
    cheapest = cost.argmin(axis=0)
    first, second = np.sort(np.vstack([cost, np.full(sensors, np.inf)]), axis=0)[:2]
    usual, fallback = profits.at_best(first), profits.at_best(second)
    # A stand-in helps a sensor only if it is cheaper than this in some hour.
    helpful_cost = ((profits.income - fallback) / np.maximum(profits.rates, 1e-300)).max(axis=0)

    total = 0.0
    for index, (members, choices) in enumerate(teams):
        is_its, member_gains = cheapest == index, np.zeros((len(members), len(lengths)))
        for row, member_cost in zip(member_gains, own + dijkstra(graph, indices=members)[:, :sensors], strict=True):
            near = np.flatnonzero(member_cost < helpful_cost)
            row[:] = np.maximum(profits.if_served(member_cost[near], near) - fallback[:, near], 0.0).sum(axis=1)
        lost = (usual[:, is_its] - fallback[:, is_its]).sum(axis=1)
        gain = np.maximum(_best_team(choices, member_gains) - lost, 0.0) * lengths
        if not gain.any():
            continue
        # What sending a second of its data to this head costs each sensor, against what the bound credits it with.
        regret = np.maximum(np.where(is_its, usual, fallback) - profits.if_served(cost[index] - toll), 0.0)
        bounds, harvest, joules = [], episode.harvest(sensors + index), episode.joules.relaying[sensors + index]
        for burn_price in np.array(BURN_PRICES) / max(joules * episode.mean_rate.mean(), 1e-12):
            free_drain = np.maximum(profits.rates * joules - regret / burn_price, 0.0).sum(axis=1) * lengths
            bounds.append(best_rests(episode.nodes[sensors + index], harvest, gain, free_drain, burn_price))
        total += min(bounds)
    return total


def _best_team(teams: Floats, member_gains: Floats) -> Floats:
    """For each hour, the most that any of these teams gains."""
    blocks = [(teams[first : first + 500] @ member_gains).max(axis=0) for first in range(0, len(teams), 500)]
    return np.asarray(np.max(blocks, axis=0))


def _teams(episode: Episode, members: Ints) -> Floats:
    """Stand-ins are more than `reach` hops apart. A row of 0 and 1 for each such set that cannot grow."""
    import networkx as nx

    if len(members) == 0:
        return np.ones((1, 0))
    reach = max(int(episode.nodes["home_hops"][members].max()) - 1, 1)
    links = episode.paths_back(np.ones(len(episode.nodes)))[members][:, members]
    apart = dijkstra(links, unweighted=True, limit=reach) > reach
    cliques = list(itertools.islice(nx.find_cliques(nx.from_numpy_array(apart)), MOST_TEAMS + 1))
    if len(cliques) > MOST_TEAMS:
        return np.ones((1, len(members)))
    teams = np.zeros((len(cliques), len(members)))
    for row, clique in zip(teams, cliques, strict=True):
        row[clique] = 1.0
    return teams
