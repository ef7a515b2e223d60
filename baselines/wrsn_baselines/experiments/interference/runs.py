"""The paper's two experiments: many networks at its prices, and a few at several prices of charging."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from wrsn_baselines.algorithms.interference.bound import upper_bound
from wrsn_baselines.algorithms.interference.near_optimal import Construction, near_optimal
from wrsn_baselines.algorithms.interference.plan import Plan
from wrsn_baselines.algorithms.interference.program import LivesForEverError
from wrsn_baselines.algorithms.interference.rivals import tsp_plan
from wrsn_baselines.experiments.interference.replay import Replay, replay
from wrsn_baselines.policies.interference import MostUrgent
from wrsn_gym.evaluation.episode import play
from wrsn_gym.flow.interference.env import MEGABYTE, InterferenceEnv
from wrsn_gym.flow.interference.layout import draw_layout
from wrsn_gym.flow.interference.scenario import InterferenceScenario
from wrsn_gym.units import DAY

FIELD = 1e6  # m2, for any number of sensors
METHODS = ("near-optimal", "TSP", "greedy")


class Run(NamedTuple):
    bound: Plan
    construction: Construction
    replay: Replay

    @property
    def ratio(self) -> float:
        """Phi, in percent."""
        return 100 * self.replay.profit / self.bound.profit


class Outcome(NamedTuple):
    lifetime_days: float
    profit: float
    ratio: float  # percent of the bound
    storage_mb: float


class Comparison(NamedTuple):
    outcomes: list[list[list[Outcome]]]  # by seed, price and method
    replays: list[Replay]


def paper_scenario(sensors: int, charging_price: float = 0.2) -> InterferenceScenario:
    """The paper has no horizon, and the drives between charges take it no time."""
    return InterferenceScenario().replace(
        sensors=sensors,
        area_per_sensor=FIELD / sensors,
        days=36_600,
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
    return Run(bound, construction, replay(construction.plan))


def many_networks(sizes: Sequence[int], count: int) -> list[Run | None]:
    return [solve(paper_scenario(size), seed) for seed, size in zip(range(count), itertools.cycle(sizes))]


def compare(sensors: int, prices: Sequence[float], seeds: int) -> Comparison:
    """On the first `seeds` networks that cannot live for ever, which does not depend on the price."""
    comparison = Comparison([], [])
    for seed in itertools.count():
        by_price = []
        for price in prices:
            scenario = paper_scenario(sensors, price)
            if (run := solve(scenario, seed)) is None:
                break
            replays = [run.replay, replay(tsp_plan(run.bound.layout))]
            greedy = play(MostUrgent(), InterferenceEnv(scenario), seed)["metrics"]
            results = [(played.lifetime / DAY, played.profit, played.storage / MEGABYTE) for played in replays]
            results.append((greedy["lifetime_days"], greedy["profit"], greedy["storage_mb"]))
            by_price.append([Outcome(days, gain, 100 * gain / run.bound.profit, mb) for days, gain, mb in results])
            comparison.replays.extend(replays)
        else:
            comparison.outcomes.append(by_price)
        if len(comparison.outcomes) == seeds:
            break
    return comparison
