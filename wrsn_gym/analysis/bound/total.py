"""The bound itself: the worth of all the energy there is, plus the profit of every sensor-second that shows one."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from wrsn_gym.analysis.bound.episode import Episode
from wrsn_gym.analysis.bound.prices import energy_prices, own_energy
from wrsn_gym.analysis.bound.stand_ins import Teams, can_follow_heads, possible_teams, profit, stand_in_profit
from wrsn_gym.arrays import Floats
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.sim.simulation import Simulation

CELLS_AT_ONCE = 1_000_000
MARKUPS = (1.1, 1.2, 1.35)


def service_bound(scenario: Scenario, seed: int) -> float:
    """In percent: no policy has a higher `service` in the episode of this scenario and seed."""
    simulation = Simulation(scenario)
    simulation.reset(seed)
    episode = Episode(scenario, simulation.world)
    price, seconds = energy_prices(episode), scenario.sensors * episode.horizon
    if price.any():
        teams = possible_teams(episode) if episode.has_stand_ins and can_follow_heads(episode) else None
        # The prices know nothing of stand-ins, which make service cheaper; higher ones may then give a lower bound.
        at_these = _served_seconds(episode, price, teams)
        for markup in MARKUPS if episode.has_stand_ins else ():
            at_higher = _served_seconds(episode, price * markup, teams)
            if at_higher >= at_these:
                break
            at_these = at_higher
        seconds = min(seconds, at_these)
    return 100 * (seconds / (scenario.sensors * episode.horizon))


def _served_seconds(episode: Episode, price: Floats, teams: Teams | None) -> float:
    sensors, radio = episode.sensors, episode.scenario.sensor
    worth = price @ own_energy(episode) + price[episode.nodes["rechargeable"]].max(initial=0.0) * episode.supply()
    own = price[:sensors] * (radio.sense_energy + radio.send_energy)
    if episode.has_stand_ins and teams is None:  # any sensor might be a stand-in at any time
        return float(worth + _profit(episode, own))
    relayed = dijkstra(episode.paths_back(price), indices=np.arange(sensors, len(price)), min_only=True)[:sensors]
    from_stand_ins = 0.0 if teams is None else stand_in_profit(episode, price, own, teams)
    return float(worth + _profit(episode, own + relayed) + from_stand_ins)


def _profit(episode: Episode, cost: Floats) -> float:
    """Seconds, if each sensor is served in just those epochs in which its packets, at `cost` each, are worth it."""
    lengths, block = episode.epoch_lengths, max(1, CELLS_AT_ONCE // episode.sensors)
    return sum(
        float(lengths[first : first + block] @ profit(episode.rates(first, first + block), cost).sum(axis=1))
        for first in range(0, len(lengths), block)
    )
