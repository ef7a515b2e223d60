"""What a joule is worth at each node, in seconds of service.

Any prices give a valid bound, provided that none is negative. The best for mean traffic are the dual values of a flow
program: serve as much as possible, with each node spending no more than it has, harvests and is given.
"""

import numpy as np
from scipy import sparse

from wrsn_gym.arrays import Floats
from wrsn_gym.bound.episode import Episode


def own_energy(episode: Episode) -> Floats:
    """Joules that each node has without any charger."""
    energy = episode.nodes["energy"].copy()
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
    # Variables: the share of its traffic that each sensor sends; flows, in sensors' worth; energy given to each node.
    # Energy is in units of what one sensor's own traffic costs it.
    per_packet = max(float(episode.joules.originating.mean()), 1e-12)
    unit = per_packet * episode.mean_rate.mean() * episode.horizon
    leaving = sparse.csr_array((np.ones(len(sender)), (sender, np.arange(len(sender)))), shape=(count, len(sender)))
    entering = sparse.csr_array((np.ones(len(sender)), (receiver, np.arange(len(sender)))), shape=leaving.shape)
    sensing, charged = sparse.eye_array(count, sensors, format="csr"), nodes["rechargeable"].astype(float)
    balance = sparse.hstack([sensing, entering - leaving, sparse.csr_array((count, count))], format="csr")[:sensors]
    relaying = sparse.diags_array(episode.joules.relaying / per_packet)
    spending = sparse.hstack([sensing, relaying @ entering, -sparse.diags_array(charged)], format="csr")
    pays = np.flatnonzero(nodes["is_sensor"] | nodes["rechargeable"])
    supply = episode.supply()
    joules = episode.most_joules(supply)
    collecting = np.full(sensors, supply.per_packet * joules / supply.budget / per_packet)  # as energy not given
    giving = sparse.csr_array(np.concatenate([collecting, np.zeros(len(sender)), np.ones(count)])[None])
    upper = np.concatenate([np.ones(sensors), np.full(len(sender) + count, np.inf)])
    result = linprog(  # type: ignore[call-overload]
        -np.concatenate([np.ones(sensors), np.zeros(len(sender) + count)]),
        A_ub=sparse.vstack([spending[pays], giving]),
        b_ub=np.append(own_energy(episode)[pays], joules) / unit,
        A_eq=balance,
        b_eq=np.zeros(sensors),
        bounds=np.column_stack([np.zeros(len(upper)), upper]),
        method="highs-ipm" if sensors > 1000 else "highs",
    )
    prices = np.zeros(count)
    if result.success:  # otherwise free energy gives the bound 100%
        prices[pays] = np.maximum(-result.ineqlin.marginals[:-1], 0.0) * episode.horizon / unit
    return prices
