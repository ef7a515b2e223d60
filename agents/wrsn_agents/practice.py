"""The small and varied networks on which an agent learns from nothing."""

import math
from typing import Any

import numpy as np

from wrsn_gym.scenario.scenario import MAX_CHARGERS, Scenario

MOST_SENSORS, MORE_CHARGERS = 160, 2
PLAIN_SHARE = 0.5  # of the episodes, which differ from the target in size alone


class Practice:
    """A scenario for each episode of a vector env, drawn around `target`. All fit into the spaces of `largest`.

    Each lane's first is cut to a random length, so that the lanes are never all at the same stage.
    """

    def __init__(self, target: Scenario, seed: int) -> None:
        self._target, self._rng = target, np.random.default_rng(seed)
        self._begun: set[int] = set()
        is_given = target.positions or target.head.positions or target.station.positions or target.given_targets
        self._keeps_size = bool(is_given) or target.layout_seed is not None or target.score.goal != "sensing"
        self._sensors = target.sensors if self._keeps_size else min(target.sensors, MOST_SENSORS)
        self._plain = self._resized(self._sensors, 1.0)
        self.largest = self._plain.replace(chargers=min(self._plain.chargers + MORE_CHARGERS, MAX_CHARGERS))

    def __call__(self, lane: int) -> Scenario:
        scenario = self._plain if self._rng.random() < PLAIN_SHARE else self._varied()
        if lane in self._begun or scenario.score.goal != "sensing":
            return scenario
        self._begun.add(lane)
        return scenario.replace(days=scenario.days * self._rng.uniform(0.05, 1))

    def _varied(self) -> Scenario:
        target, sensors = self._target, self._sensors
        if target.score.goal == "sensing":
            is_ample = self._rng.random() < 0.3
            sensors = sensors if self._keeps_size else math.ceil(sensors * self._factor(0.3, 0.6 if is_ample else 1))
            supply, speed = (
                self._factor(*(1.5, 12) if is_ample else (0.5, 1.5)),
                self._factor(*(0.5, 2) if is_ample else (0.1, 2)),
            )
            days = self._factor(0.3, 1) if is_ample else self._factor(0.5, 6)
        elif target.score.goal == "survival":
            supply, speed, days = self._factor(0.6, 2), self._factor(0.5, 2), self._factor(0.2, 1.3)
        else:
            supply, speed, days = self._factor(0.8, 1.25), self._factor(0.7, 1.4), 1.0
        scenario = self._resized(sensors, supply)
        return scenario.replace(days=min(target.days * days, 3660), charger={"speed": target.charger.speed * speed})

    def _resized(self, sensors: int, supply: float) -> Scenario:
        """With `supply` times the target's charging power for each sensor, from chargers much like its own."""
        target, share = self._target, sensors / self._target.sensors
        usual = max(round(target.chargers * share), 1)
        chargers = min(max(round(target.chargers * share * supply), 1), usual + MORE_CHARGERS)
        changes: dict[str, Any] = {
            "charger": {"power": target.charger.power * target.chargers * share * supply / chargers}
        }
        if sensors != target.sensors:
            changes |= {"sensors": sensors, "station": {"count": max(round(target.station.count * share), 1)}}
            changes["head"] = {"count": target.head.count and max(round(target.head.count * share), 1)}
        return target.replace(chargers=chargers, **changes)

    def _factor(self, least: float, most: float) -> float:
        return math.exp(self._rng.uniform(math.log(least), math.log(most)))
