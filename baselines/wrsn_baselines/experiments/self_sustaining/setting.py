"""The network and the schedulers of every experiment."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from wrsn_baselines.policies.dispatcher import Dispatcher
from wrsn_baselines.policies.intervals import AllCover, ShortestIntervalFirst, cells
from wrsn_baselines.policies.situation import Situation
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.envs.env import WRSNEnv, simulation_of
from wrsn_gym.planning.composition import Source
from wrsn_gym.scenario.files import resolve
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.units import HOUR

THRESHOLD = 0.2
PERIOD_HOURS = 4.0  # T is not given; a request must be served in the next period, and 20% lasts 4.4 hours
IDLE_LEVEL = 5  # half an hour
AMPLE_CHARGERS = 5  # the fewest that keep up with the preset's wireless sensors, travel and refills included

# The paper has no routing: every working sensor spends 12 J a minute. Its advice for the regions is a >= 35.
PAPER = resolve(
    Scenario,
    "self-sustaining",
    sensor={"sense_energy": 4.0, "send_energy": 0.0, "receive_energy": 0.0},
    harvesting={"modes": (1.0,)},
    head={"placement": "centre"},
    station={"precision": 35},
)


@dataclass(kw_only=True, eq=False)
class _OnRequest(Dispatcher):
    """Serves only sensors below the threshold, as in the paper, however soon the others would run down."""

    uses_data_round: ClassVar[bool] = False

    def requests(self, now: Situation) -> Ints:
        return np.flatnonzero(now.chargeable & (now.energy <= self.threshold * now.capacity))


@dataclass(kw_only=True, eq=False)
class _AllCover(_OnRequest, AllCover):
    pass


@dataclass(kw_only=True, eq=False)
class _MaxCover(_OnRequest, ShortestIntervalFirst):
    """SIF plans anew several times a period. Here a cell is served twice in one only when no other is asking."""

    def reset(self, env: Any) -> None:
        super().reset(env)
        points = cells(self._env.network.position, self.cell_side_hops * self._env.scenario.radio_range)
        self._cell = np.unique(points, return_inverse=True)[1]
        self._served_in = np.full(len(points), -1.0)

    def requests(self, now: Situation) -> Ints:
        asking = super().requests(now)
        fresh = asking[self._served_in[self._cell[asking]] < self._period(now)]
        return fresh if len(fresh) else asking

    def serve(self, now: Situation) -> Ints | None:
        action = super().serve(now)
        if action is not None:
            self._served_in[self._cell[action[0]]] = self._period(now)
        return action

    def _period(self, now: Situation) -> float:
        return now.time // (self.period_hours * HOUR)


def max_cover(cell_side_hops: float = PAPER.harvesting.cell_side_hops) -> Dispatcher:
    return _MaxCover(threshold=THRESHOLD, period_hours=PERIOD_HOURS, lead_hours=1.0, cell_side_hops=cell_side_hops)


def all_cover(cell_side_hops: float) -> Dispatcher:
    return _AllCover(threshold=THRESHOLD, cell_side_hops=cell_side_hops)


class Episode:
    """One run on the engine, which an experiment may watch and steer between decisions."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._env = WRSNEnv(scenario=scenario)
        self._env.reset(seed=seed)
        self.scenario, self.network = scenario, self._env.network
        self.simulation = simulation_of(self._env)
        self.sensors: Floats = self.network.position[: scenario.sensors]
        self.metrics: dict[str, float] = {}

    @property
    def sources(self) -> Ints:
        places = self.simulation.world.places[0, : self.scenario.sensors]
        return np.select([places["solar_gain"] > 0, places["wind_gain"] > 0], [Source.SOLAR, Source.WIND])

    def decisions(self, policy: Dispatcher | None) -> Iterator[int]:
        """The site of each order, before it is carried out. Without a policy the chargers stand still."""
        wait = np.array([self.network.wait_site, IDLE_LEVEL if policy else 11, 0])
        if policy:
            policy.reset(self._env)
        while not self.metrics:
            action = policy.act(None) if policy else wait
            yield int(action[0])
            self.metrics = self._env.step(wait if action[0] == wait[0] else action)[-1].get("metrics", {})

    def periods(self, policy: Dispatcher | None, seconds: float) -> Iterator[int]:
        """The number of each period, at its first decision."""
        last = -1
        for _ in self.decisions(policy):
            if (period := int(self.network.time // seconds)) > last:
                yield (last := period)

    def finish(self, policy: Dispatcher | None) -> dict[str, float]:
        for _ in self.decisions(policy):
            pass
        return self.metrics
