"""The published rules for on-demand charging. Each fills the sensor that it serves."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from wrsn_baselines.algorithms.gravitational import gravitational_order
from wrsn_baselines.algorithms.on_demand import first_come, least_starving, nearest_harmless
from wrsn_baselines.policies.adaptive import nearest_requests
from wrsn_baselines.policies.dispatcher import Dispatcher
from wrsn_baselines.policies.planner import Planner, Stop
from wrsn_baselines.policies.settings import setting
from wrsn_baselines.policies.situation import Situation
from wrsn_gym.arrays import Floats, Ints


@dataclass(kw_only=True, eq=False)
class OnDemand(Dispatcher):
    """With `as_asked` it answers the network's own requests, as published, and the thresholds do not apply."""

    as_asked: bool = setting(True, False, True)

    def requests(self, now: Situation) -> Ints:
        return now.requests(now.scenario.sensor.request_below, 0.0) if self.as_asked else super().requests(now)


@dataclass(kw_only=True, eq=False)
class OneRequest(OnDemand):
    def serve(self, now: Situation) -> Ints | None:
        requests = self.requests(now)
        return now.charge(self.pick(now, requests)) if len(requests) else None

    @abstractmethod
    def pick(self, now: Situation, requests: Ints) -> int:
        """One of `requests`, which is not empty."""


@dataclass(kw_only=True, eq=False)
class FirstCome(OneRequest):
    """Serve the oldest request."""

    def pick(self, now: Situation, requests: Ints) -> int:
        since = now.network.requests
        return int(requests[first_come(np.array([since.get(node, now.time) for node in requests.tolist()]))])


@dataclass(kw_only=True, eq=False)
class INMA(OneRequest):
    """Serve the request that lets fewest others die meanwhile (Zhu et al., 2018)."""

    def pick(self, now: Situation, requests: Ints) -> int:
        requests = nearest_requests(now, requests)
        return int(requests[least_starving(*_described(now, requests))])


@dataclass(kw_only=True, eq=False)
class SAMER(OneRequest):
    """Serve the nearest request that lets no other die meanwhile (Feng et al., 2016)."""

    def pick(self, now: Situation, requests: Ints) -> int:
        requests = nearest_requests(now, requests)
        return int(requests[nearest_harmless(*_described(now, requests))])


@dataclass(kw_only=True, eq=False)
class GravitationalSearch(OnDemand, Planner):
    """Serve all the open requests in the order that a gravitational search finds (Kaswan et al., 2018)."""

    def reset(self, env: Any) -> None:
        super().reset(env)
        self._rng = np.random.default_rng(abs(env.unwrapped.np_random_seed))

    def plan(self, now: Situation, requests: Ints) -> list[Stop]:
        requests = nearest_requests(now, requests)
        points, start, _, stay, speed = _described(now, requests)
        return [Stop(site) for site in requests[gravitational_order(points, start, stay, speed, self._rng)].tolist()]


def _described(now: Situation, requests: Ints) -> tuple[Floats, Floats, Floats, Floats, float]:
    """Positions, the charger's, lifetimes, stays and speed. A sensor goes on spending while it is filled."""
    charger, drain = now.scenario.charger, now.network.drain[requests]
    demand = now.demand[requests] + drain * now.distance(requests) / charger.speed
    filling = demand / np.maximum(charger.arriving_power - drain, 1e-300)
    stay = charger.docking_time + np.minimum(filling, now.capacity[requests] / charger.arriving_power)
    return now.position[requests], now.here, now.lifetime[requests], stay, charger.speed
