"""What the sensors work out among neighbours in one subgradient iteration, given their prices (the paper's lambda)."""

import math
from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import compiled, kernel
from wrsn_gym.flow.sencar.problem import WEIGHT


class Links(NamedTuple):
    """The links of all stops. A *node* is a sensor or the SenCar at one stop."""

    tail: Ints  # the node that sends
    head: Ints
    sender: Ints  # the sensor that pays
    cost: Floats  # J to be active for a whole sojourn
    most: Floats  # share of the sojourn that is any use
    budget: Floats  # J, by sensor
    frugal: bool  # see `schedule_and_route`


@kernel
def control_rates(centre: Floats, price: Floats, looseness: float, offset: float, rate: Floats) -> None:
    """One sensor's `rate` at each stop (Table 3; `centre` is x and `looseness` is c).

    It maximises `w * log(offset + sum(rate)) - sum((rate - centre)**2) / (2 * looseness) - price @ rate`.
    Rather than sort the stops, each pass drops all whose rate came out negative, which ends at the same set.
    """
    marginal, sending = np.inf, -1
    while True:
        count, pull = 0, 0.0
        for stop in range(len(rate)):
            rate[stop] = max(0.0, centre[stop] + looseness * (marginal - price[stop]))
            if rate[stop] > 0:
                count, pull = count + 1, pull + centre[stop] - looseness * price[stop]
        if count == 0 or 0 <= sending <= count:
            return
        # The marginal utility is w / (offset + total rate), which makes it the root of a quadratic.
        linear, sending = offset + pull, count
        marginal = (math.sqrt(linear**2 + 4 * count * looseness * WEIGHT) - linear) / (2 * count * looseness)


@kernel
def sort_by_gain(gain: Floats, order: Ints) -> None:
    """Greatest first. Prices move little between iterations, so `order` is nearly sorted and insertion is quickest."""
    for end in range(1, len(order)):
        link, hole = order[end], end
        while hole > 0 and gain[order[hole - 1]] < gain[link]:
            order[hole], hole = order[hole - 1], hole - 1
        order[hole] = link


@compiled
def schedule_and_route(links: Links, gain: Floats, order: Ints, nodes: int) -> Floats:
    """The share of the sojourn for which each link carries data. `order` lists the links by falling gain.

    Scheduling is the greedy matching that neighbours reach by each claiming their heaviest link, worth at least half
    the best. Routing (Table 4) fills the matched links in the same order, as far as each sender's budget goes.

    In the paper a matched link holds both its nodes even if its sender has no energy to use it, and an anchor may
    spend on a dear link what would have earned more on its cheap one. If `links.frugal`, unused airtime goes to the
    next links, and a trial pass finds how much to hold back for each sensor's link of most gain per joule.
    """
    best = np.full(len(links.budget), -1)
    if not links.frugal:
        return _fill_links(links, gain, order, nodes, best, np.zeros(len(gain)))
    for link in order:
        rival = best[links.sender[link]]
        if gain[link] > 0 and (rival < 0 or gain[link] * links.cost[rival] > gain[rival] * links.cost[link]):
            best[links.sender[link]] = link
    trial = _fill_links(links, gain, order, nodes, best, links.most)
    return _fill_links(links, gain, order, nodes, best, trial)


@compiled
def _fill_links(links: Links, gain: Floats, order: Ints, nodes: int, best: Ints, expected: Floats) -> Floats:
    """Until a sensor's `best` link has had its turn, the energy for its `expected` share is held back."""
    share, free, left = np.zeros(len(gain)), np.ones(nodes), links.budget.copy()
    for link in order:
        if gain[link] <= 0:
            break
        tail, head, sender = links.tail[link], links.head[link], links.sender[link]
        matched, saved_for = min(free[tail], free[head]), best[sender]
        if matched > 0:
            waiting = saved_for >= 0 and gain[saved_for] < gain[link]
            spare = left[sender] - (expected[saved_for] * links.cost[saved_for] if waiting else 0.0)
            share[link] = min(matched, links.most[link], max(spare, 0.0) / links.cost[link])
            left[sender] -= share[link] * links.cost[link]
            held = share[link] if links.frugal else matched
            free[tail] -= held
            free[head] -= held
    return share
