"""Waste and travel when the wireless sensors farthest from the stations are switched off (Fig. 16b)."""

from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from wrsn_baselines.algorithms.switching import pareto_front
from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.self_sustaining.setting import AMPLE_CHARGERS, PAPER, Episode, max_cover
from wrsn_gym.figures import new_figure, save
from wrsn_gym.planning.composition import Source
from wrsn_gym.scenario.scenario import Scenario


def drive(scenario: Scenario, seed: int, share: float | None) -> tuple[float, float, float]:
    """The share switched on, which None leaves to the Pareto choice, and its travel by P3 and on the engine."""
    episode = Episode(scenario, seed)
    wireless = np.flatnonzero(episode.sources == Source.WIRELESS)
    distance = cdist(episode.sensors[wireless], episode.network.station_position).min(axis=1)
    front = pareto_front(distance, scenario.harvesting.prices[Source.WIRELESS])
    on, duty = front.switched_on(None if share is None else round(share * len(wireless))), np.ones(scenario.sensors)
    duty[wireless] = on
    episode.simulation.set_duty(duty)
    return float(on.mean()), float(front.travel[on.sum()]), episode.finish(max_cover())["travel"]


def joint_optimisation(out: Path, quick: bool) -> list[Claim]:
    """Costs are in percent of the travel with all on, which equal weights make the waste with all off."""
    scenario = PAPER.replace(chargers=AMPLE_CHARGERS, days=2.0 if quick else 5.0)
    shares, seeds = np.linspace(0, 1, 3 if quick else 6).tolist(), range(2 if quick else 6)
    on, planned, driven = np.array([[drive(scenario, seed, share) for seed in seeds] for share in (None, *shares)]).T
    waste, percent_on, saved = 100 * (1 - on), 100 * on.mean(axis=0), {}
    figure, (axes,) = new_figure(panel=(5.6, 3.6))
    axes.plot(percent_on[1:], waste.mean(axis=0)[1:], label="waste alone")
    for name, travel in (("as P3 reckons travel", planned), ("with travel measured on the engine", driven)):
        cost = waste + 100 * travel / travel[:, -1:]
        axes.plot(percent_on[1:], cost.mean(axis=0)[1:], "o-", label=f"waste and travel, {name}")
        saved[name] = 100 - cost[:, 0]
    axes.axvline(percent_on[0], color="black", linestyle=":", label="Pareto choice")
    axes.set(xlabel="wireless sensors switched on (%)", ylabel="cost (% of that with all on)")
    axes.legend(fontsize="small", frameon=False)
    save(figure, out / "fig16b-switching.png")
    return [
        Claim("Wireless sensors that joint optimisation keeps on", 70, 100 * on[:, 0], "%", no_effect=100),
        *(Claim(f"Cost saved by joint optimisation, {name}", 28, saved[name], "%", no_effect=0) for name in saved),
    ]
