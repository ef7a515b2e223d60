"""Facility location the slow and obvious way. `cost[i, j]` is for site i to serve client j."""

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp
from scipy.spatial.distance import cdist


def random_field(seed, sensors):
    """Points, their distances, and opening costs that vary as shade makes them."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 8, (sensors, 2))
    return points, cdist(points, points), rng.uniform(0.5, 10) / rng.uniform(0.3, 1, sensors)


def total_cost(cost, opening, sites):
    sites = list(sites)
    return opening[sites].sum() + cost[sites].min(axis=0).sum()


def optimum(cost, opening):
    """The paper's P1, by HiGHS."""
    sites, clients = cost.shape
    served = sparse.hstack([sparse.csr_array((clients, sites)), sparse.kron(np.ones((1, sites)), sparse.eye(clients))])
    only_if_open = sparse.hstack([sparse.kron(sparse.eye(sites), -np.ones((clients, 1))), sparse.eye(cost.size)])
    return milp(
        np.concatenate([opening, cost.ravel()]),
        constraints=[LinearConstraint(served, 1, 1), LinearConstraint(only_if_open, ub=0)],
        integrality=np.arange(sites + cost.size) < sites,
        options={"mip_rel_gap": 0},
    ).fun


def table_two(cost, opening):
    """Take the star with the least average cost, Eq. (5), until every client is connected. An open site is free."""
    paying, opened = np.full(cost.shape[1], np.inf), []
    while len(waiting := np.flatnonzero(np.isinf(paying))):
        connected, stars = np.isfinite(paying), []
        for site, row in enumerate(cost):
            saving = np.maximum(paying[connected] - row[connected], 0).sum()
            nearest = waiting[np.argsort(row[waiting])]
            price = 0 if site in opened else opening[site]
            average = (np.cumsum(row[nearest]) + price - saving) / np.arange(1, len(nearest) + 1)
            stars.append((average.min(), site, nearest[: average.argmin() + 1]))
        _, site, members = min(stars, key=lambda star: star[0])
        paying[members] = cost[site, members]
        paying[connected] = np.minimum(paying[connected], cost[site, connected])
        if site not in opened:
            opened.append(site)
    return opened
