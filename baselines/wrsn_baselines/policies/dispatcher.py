"""What every baseline does besides choosing whom to charge: gather data, refill, and wait when nobody asks."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import gymnasium as gym
import numpy as np

from wrsn_baselines.algorithms.thresholds import ring_thresholds
from wrsn_baselines.policies.data_round import DataClock, DataRound
from wrsn_baselines.policies.settings import Settings, setting
from wrsn_baselines.policies.situation import Situation
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.envs.env import engine_env
from wrsn_gym.envs.policy import in_view
from wrsn_gym.errors import InputError
from wrsn_gym.units import HOUR

LAST_CALL = 6 * HOUR  # a charger with no request goes to a sensor that has this long to live
BUSY_FROM = 0.5  # the share of the fleet's power that the sensors draw; below it, requests cannot pile up


@dataclass(kw_only=True, eq=False)
class Dispatcher(Settings, ABC):
    """A sensor asks for energy below `threshold` of its capacity. Heads are emptied every `data_period_hours`."""

    threshold: float = setting(0.5, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, most=1)
    dying_hours: float = setting(24.0, 0.5, 1.0, 2.0, 6.0, 12.0, 24.0, 48.0)  # or with less than this to live
    ample_threshold: float = setting(0.0, 0.0, 0.02, 0.1, most=1)  # if not 0, `threshold` where it is not busy
    ample_dying_hours: float = setting(0.0, 0.0, 2.0, 6.0, 12.0)  # if not 0, `dying_hours` where it is not busy
    data_period_hours: float = setting(0.0, 0.0, 1.0, 2.0, 4.0, 6.0, 8.0, 12.0, 16.0)  # 0: `network.data_period`
    work_ahead_below: float = setting(0.5, 0.0, 0.3, 0.5, 0.7, 0.9, most=1)  # while none asks, in a busy network

    adaptive_thresholds: bool = setting(False, False, True)  # `threshold` is for the first ring, and falls outwards
    reachable_first: bool = setting(False, False, True)  # a sensor that would have no route waits its turn
    heads_first: bool = setting(True)  # a wireless head that asks goes before any plan

    uses_data_round: ClassVar[bool] = True

    def own_env(self, env: Any) -> Any:
        return in_view(env, view="full")

    def reset(self, env: Any) -> None:
        self._env = engine_env(env)
        if not isinstance(self._env.action_space, gym.spaces.MultiDiscrete):
            raise InputError('the baselines choose among all sites: make the env with view="full"')
        self._reserve = self._env.scenario.charger_reserve
        network, scenario = self._env.network, self._env.scenario
        self._data_period = self.data_period_hours * HOUR or network.data_period
        supply = scenario.chargers * scenario.charger.arriving_power
        self._is_busy = network.planned_drain[network.rechargeable].sum() >= BUSY_FROM * supply
        self._threshold = self.threshold if self._is_busy else self.ample_threshold or self.threshold
        self._notice = (self.dying_hours if self._is_busy else self.ample_dying_hours or self.dying_hours) * HOUR
        self._clock = DataClock(self._data_period)
        self._data_round = DataRound(self._clock)

    def act(self, observation: Any) -> Ints:
        now = Situation(self._env.network, self._env.action_masks())
        action = self._data_round.next_action(now) if self.uses_data_round else None
        if action is None and (self._clock.cargo_is_stale(now) or self.must_refill(now)):
            action = now.dock()
        if action is None and self.heads_first and now.scenario.head.kind == "wireless":
            action = self._serve_a_head(now)
        if action is None:
            action = self.serve(now)
        return now.wait() if action is None else action

    def must_refill(self, now: Situation) -> bool:
        return now.charger_energy < self._reserve

    def requests(self, now: Situation) -> Ints:
        threshold: float | Floats = self._threshold
        if self.adaptive_thresholds:
            rings = now.scenario.head.cluster_hops
            threshold = (threshold * ring_thresholds(rings))[np.clip(now.network.planned_hops, 1, rings) - 1]
        requests = now.requests(threshold, self._notice)
        if len(requests) == 0:
            return now.requests(self.work_ahead_below * self._is_busy, LAST_CALL)
        heard = requests[now.network.hops_if_alive[requests] >= 0] if self.reachable_first else requests
        return heard if len(heard) else requests

    def _serve_a_head(self, now: Situation) -> Ints | None:
        """Of those that ask, the one that will die first, counting the drive."""
        asking = now.requests(now.scenario.sensor.request_below, 0.0)
        heads = asking[asking >= now.scenario.sensors]
        if len(heads) == 0:
            return None
        return now.charge(heads[np.argmin(now.lifetime[heads] + now.distance(heads) / now.scenario.charger.speed)])

    @abstractmethod
    def serve(self, now: Situation) -> Ints | None:
        """The deciding charger's next job, or None if there is none."""
