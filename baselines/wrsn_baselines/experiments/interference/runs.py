"""The paper's two experiments: many networks at its prices, and a few at several prices of charging."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import wrsn_baselines
from wrsn_baselines.algorithms.interference.bound import upper_bound
from wrsn_baselines.algorithms.interference.near_optimal import Construction, near_optimal
from wrsn_baselines.algorithms.interference.plan import Plan
from wrsn_baselines.algorithms.interference.program import LivesForEverError
from wrsn_baselines.algorithms.interference.rivals import tsp_plan
from wrsn_baselines.experiments.interference.replay import Replay, replay
from wrsn_gym import Policy
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.evaluation.episode import play
from wrsn_gym.flow.interference.env import MEGABYTE, InterferenceEnv
from wrsn_gym.flow.interference.layout import draw_layout
from wrsn_gym.flow.interference.scenario import InterferenceScenario
from wrsn_gym.units import DAY

FIELD = 1e6  # m2, for any number of sensors
METHODS = ("near-optimal", "TSP", "greedy")
CONTROLS = ("random", "never charging")


class Outcome(NamedTuple):
    lifetime_days: float
    profit: float
    ratio: float  # percent of the bound
    storage_mb: float


class Run(NamedTuple):
    bound: Plan
    construction: Construction
    replay: Replay
    controls: list[Outcome]  # by `CONTROLS`

    @property
    def ratio(self) -> float:
        """Phi, in percent."""
        return 100 * self.replay.profit / self.bound.profit

    def without_reserve(self) -> Replay:
        """The bound's own plan in as many rounds, which is problem (UP-W)."""
        rounds = self.construction.plan.rounds
        stays = (
            stay._replace(charging=stay.charging / rounds, silence=stay.silence / rounds) for stay in self.bound.stays
        )
        return replay(replace(self.bound, stays=tuple(stays), rounds=rounds))


class NeverCharging:
    """A constant action: start at once on equal batteries, and wait, on the most sparing routes."""

    def reset(self, env: Any) -> None:
        self._action: Ints = env.action_space.nvec - 1

    def act(self, observation: Any) -> Ints:
        return self._action


def paper_scenario(sensors: int, charging_price: float = 0.2) -> InterferenceScenario:
    """The paper has no horizon and no limit on steps, and the drives between charges take it no time."""
    return InterferenceScenario().replace(
        sensors=sensors,
        area_per_sensor=FIELD / sensors,
        days=36_600,
        max_steps=1_000_000,
        charger={"speed": 1e12},
        money={"charging_price": charging_price},
    )


def solve(scenario: InterferenceScenario, seed: int) -> Run | None:
    """None for a network that can live for ever, which the paper's model leaves out."""
    try:
        bound = upper_bound(draw_layout(scenario, seed))
    except LivesForEverError:
        return None
    construction = near_optimal(bound)
    controls = [_played(policy, bound, seed) for policy in (wrsn_baselines.make("random"), NeverCharging())]
    return Run(bound, construction, replay(construction.plan), controls)


def many_networks(sizes: Sequence[int], count: int) -> list[Run | None]:
    return [solve(paper_scenario(size), seed) for seed, size in zip(range(count), itertools.cycle(sizes))]


def compare(sensors: int, prices: Sequence[float], seeds: int) -> Floats:
    """By network, price, player (`METHODS`, then `CONTROLS`) and field of `Outcome`.

    The networks are the first `seeds` that cannot live for ever, which does not depend on the price.
    """
    networks = (_at_each_price(sensors, prices, seed) for seed in itertools.count())
    return np.array(list(itertools.islice(filter(None, networks), seeds)))


def _at_each_price(sensors: int, prices: Sequence[float], seed: int) -> list[list[Outcome]] | None:
    by_price = []
    for price in prices:
        if (run := solve(paper_scenario(sensors, price), seed)) is None:
            return None
        planned = [_replayed(played, run.bound) for played in (run.replay, replay(tsp_plan(run.bound.layout)))]
        greedy = _played(wrsn_baselines.make("interference-greedy"), run.bound, seed)
        by_price.append([*planned, greedy, *run.controls])
    return by_price


def _replayed(played: Replay, bound: Plan) -> Outcome:
    return Outcome(played.lifetime / DAY, played.profit, 100 * played.profit / bound.profit, played.storage / MEGABYTE)


def _played(policy: Policy, bound: Plan, seed: int) -> Outcome:
    metrics = play(policy, InterferenceEnv(bound.layout.scenario), seed)["metrics"]
    profit = metrics["profit"]
    return Outcome(metrics["lifetime_days"], profit, 100 * profit / bound.profit, metrics["storage_mb"])
