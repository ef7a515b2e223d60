"""Head placement as rounds of messages (the hybrid paper's Tables III and IV).

Its cost is within 1.61 (1 + epsilon)^2 of the optimum.
"""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats, Ints


class Negotiation(NamedTuple):
    sites: Ints  # in the order that they opened
    rounds: int
    sent: Ints  # messages, by sensor


def negotiate_sites(cost: Floats, opening: Floats, epsilon: float = 0.1) -> Negotiation:
    """Every sensor is a client, and a site at which a head may open; `cost[i, j]` is for site i to serve client j.

    In each round the unconnected clients raise their bid by the factor 1 + epsilon, and offer each closed site what is
    left of it after the cost of getting there. Connected clients offer what they would save by switching. A message
    goes out only where an offer has changed. A site whose offers cover its `opening` cost opens, and sends a message to
    each client that it wins. The paper lets all such sites open in the same round, which counts one offer for several;
    here the best funded opens first, and its clients revise their offers before the next does.
    """
    count = len(opening)
    paying = np.full(count, np.inf)  # what each connected client pays to reach its head
    offers, sent = np.zeros((count, count)), np.zeros(count, np.int64)
    is_open, sites = np.zeros(count, bool), []
    bid, rounds = max(float(opening.min()) / count, 1e-9), 0  # below this bid nothing can open
    while np.isinf(paying).any():
        rounds += 1
        winners = np.flatnonzero(is_open)
        while True:
            if len(winners):
                _connect(cost[winners], winners, bid, paying, sent)
            revised = np.maximum(np.minimum(paying, bid) - cost, 0.0) * ~is_open[:, None]
            sent += ((revised != offers) & ~is_open[:, None]).sum(axis=0)
            offers = revised
            surplus = np.where(is_open, -np.inf, offers.sum(axis=1) - opening)
            if surplus.max() < 0:
                break
            winners = np.array([surplus.argmax()])
            is_open[winners] = True
            sites.append(int(winners[0]))
        bid *= 1 + epsilon
    return Negotiation(np.array(sites), rounds, sent)


def _connect(cost: Floats, sites: Ints, bid: float, paying: Floats, sent: Ints) -> None:
    """Clients join the cheapest of these open sites if their bid reaches it, or if it beats the one that they have."""
    cheapest = cost.min(axis=0)
    joins = (cheapest <= bid) & (cheapest < paying)
    paying[joins] = cheapest[joins]
    np.add.at(sent, sites[cost.argmin(axis=0)[joins]], 1)
