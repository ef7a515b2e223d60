"""What a joule is worth at each node, in seconds of service.

Any prices give a valid bound, provided that none is negative. The best for mean traffic are the dual values of a flow
program: serve as much as possible, with each node spending no more than it has, harvests and is given.
"""

from typing import Any

import numpy as np
from scipy import sparse

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.bound.episode import Episode


def own_energy(episode: Episode) -> Floats:
    """Joules that each node can spend without any charger."""
    energy = np.maximum(episode.nodes["energy"] - episode.nodes["dead_below"], 0.0)
    for sensor in np.flatnonzero(~episode.nodes["rechargeable"][: episode.sensors]):
        energy[sensor] += episode.harvest(int(sensor)).sum()
    return np.asarray(energy)


def energy_prices(episode: Episode) -> Floats:
    """Zero at solar and wired heads, whose energy is taken to be free."""
    from scipy.optimize import linprog  # slow to import

    nodes, sensors = episode.nodes, episode.sensors
    count, hops = len(nodes), nodes["home_hops"]
    # Links that lead away from the heads seldom matter to the prices, and would double the program.
    useful = hops[episode.receiver] <= hops[episode.sender]
    sender, receiver = episode.sender[useful], episode.receiver[useful]
    # Variables: each sensor's share of the time served; flows, in mean sensors' worth; energy given at each node.
    # Energy is in units of what a mean sensor's own work costs it.
    rate, links = float(episode.mean_rate.mean()) or 1.0, np.arange(len(sender))
    own = episode.mean_rate * episode.joules.originating[:sensors] + episode.base_drain
    watts = max(float(own.mean()), 1e-12)
    unit = watts * episode.horizon

    def by_link(ends: Ints, values: Floats) -> Any:
        return sparse.csr_array((values, (ends, links)), shape=(count, len(links)))

    def by_sensor(values: Floats) -> Any:
        return sparse.diags_array(values, shape=(count, sensors))

    passing = by_link(receiver, np.ones(len(links))) - by_link(sender, np.ones(len(links)))
    balance = sparse.hstack([by_sensor(episode.mean_rate / rate), passing, sparse.csr_array((count, count))])
    radio = by_link(receiver, episode.joules.relaying[receiver]) + by_link(sender, episode.amplifying[useful])
    spending = sparse.hstack([by_sensor(own / watts), radio * (rate / watts), -episode.shares], format="csr")
    pays = np.flatnonzero(nodes["is_sensor"] | nodes["rechargeable"])
    supply = episode.supply()
    joules = episode.most_joules(supply)
    collecting = episode.mean_rate * supply.per_packet * joules / supply.budget / watts  # as energy not given
    giving = sparse.csr_array(np.concatenate([collecting, np.zeros(len(sender)), np.ones(count)])[None])
    upper = np.concatenate([np.ones(sensors), np.full(len(sender) + count, np.inf)])
    result = linprog(  # type: ignore[call-overload]
        -np.concatenate([np.ones(sensors), np.zeros(len(sender) + count)]),
        A_ub=sparse.vstack([spending[pays], giving]),
        b_ub=np.append(own_energy(episode)[pays], joules) / unit,
        A_eq=sparse.csr_array(balance)[:sensors],
        b_eq=np.zeros(sensors),
        bounds=np.column_stack([np.zeros(len(upper)), upper]),
        method="highs-ipm" if sensors > 1000 else "highs",
    )
    prices = np.zeros(count)
    if result.success:  # otherwise free energy gives the bound 100%
        prices[pays] = np.maximum(-result.ineqlin.marginals[:-1], 0.0) * episode.horizon / unit
    return prices
