"""The paper's network and policies, and what is kept of one episode in it."""

from typing import Any, NamedTuple

import numpy as np

from wrsn_baselines.algorithms.thresholds import ring_thresholds
from wrsn_baselines.policies.adaptive import AdaptiveCMST
from wrsn_baselines.policies.dispatcher import Dispatcher
from wrsn_baselines.policies.one_at_a_time import Greedy
from wrsn_baselines.policies.situation import Situation
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.evaluation.episode import steps
from wrsn_gym.scenario.files import PRESETS, resolve
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.theory.fairness import fairness_index
from wrsn_gym.units import DAY, HOUR

CLUSTERS = 5
FULL_FLEET = 5
FIRST_THRESHOLD = 0.75
TOUR_HOURS = 32.0  # a charger's battery lasts this long, so a combined vehicle brings data home this often
SAMPLE_HOURS = 2.0


class Episode(NamedTuple):
    """The first four are sampled every `SAMPLE_HOURS`, at the next decision."""

    days: Floats
    dead: Floats  # percent of the sensors
    fairness: Floats
    waiting_minutes: Floats  # the data on its way, in minutes of traffic, since the last sample
    time_dead: Floats  # percent of the samples, by sensor
    position: Floats  # the sensors, then the anchors
    charged: float  # joules, like the next two
    charger_driving: float
    courier_driving: float
    delivered: float  # packets
    delay_minutes: float


def paper_scenario(scheme: str = "dedicated", **changes: Any) -> Scenario:
    """`WRSNFleet-v0` with the five clusters and the unlimited buffers of the paper's Section 7.

    `scheme` is "dedicated", "static-sink" or "combined-vehicle".
    """
    scenario = resolve(Scenario, "fleet", None if scheme == "dedicated" else PRESETS / f"{scheme}.toml")
    if scenario.head.kind != "wired":
        # The buffers hold several tours' data. Without shade, only distance places the anchors.
        anchors = {"placement": "facility", "count": CLUSTERS, "buffer_packets": 2e6}
        scenario = scenario.replace(head=anchors, terrain={"shade_cover": 0.0})
    return scenario.replace(sensor={"backlog_packets": 1e12}).replace(**changes)


class _PaperRequests(Dispatcher):
    """Sensors ask by Eq. 17 alone. The benchmark's policies also hear any sensor with under a day to live."""

    def requests(self, now: Situation) -> Ints:
        rings = now.scenario.head.cluster_hops
        share = FIRST_THRESHOLD * ring_thresholds(rings)[np.clip(now.network.planned_hops, 1, rings) - 1]
        return np.flatnonzero(now.chargeable & (now.energy <= share * now.capacity))


class _PaperGreedy(_PaperRequests, Greedy):
    pass


class _PaperAdaptive(_PaperRequests, AdaptiveCMST):
    pass


def greedy() -> Dispatcher:
    return _PaperGreedy(data_period_hours=TOUR_HOURS)


def adaptive() -> Dispatcher:
    return _PaperAdaptive(data_period_hours=TOUR_HOURS, replan_hours=12.0, reinsertions=0)


def watch(policy: Dispatcher, scenario: Scenario, seed: int) -> Episode:
    env = WRSNEnv(scenario=scenario)
    times, alive, latency_points, points = [], [], [], 0.0
    due = interval = SAMPLE_HOURS * HOUR
    for info in steps(policy, env, seed):
        points -= info["reward_latency"]
        if (time := env.network.time) >= due:
            due = (time // interval + 1) * interval
            times.append(time)
            alive.append(env.network.alive[: scenario.sensors])
            latency_points.append(points)
    metrics, horizon = info["metrics"], scenario.days * DAY
    waiting_hours = np.diff([0.0, *latency_points]) / np.diff([0.0, *times]) * horizon / scenario.score.latency_weight
    return Episode(
        days=np.array(times) / DAY,
        dead=100 * (1 - np.mean(alive, axis=1)),
        fairness=np.array([fairness_index(sample) for sample in alive]),
        waiting_minutes=60 * waiting_hours,
        time_dead=100 * (1 - np.mean(alive, axis=0)),
        position=env.network.position,
        charged=info["ledger"]["charged"],
        charger_driving=metrics["travel"] / 100 * scenario.chargers * scenario.charger.power * horizon,
        courier_driving=metrics["courier_distance"] * scenario.charger.move_energy,
        delivered=info["packets"]["delivered"],
        delay_minutes=60 * metrics["packet_delay_hours"],
    )
