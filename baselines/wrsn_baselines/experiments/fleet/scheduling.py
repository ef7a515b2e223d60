"""Greedy against adaptive with one to five chargers (Section 7.2; Figs. 9, 11, 12 and 14a)."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.fleet.network import FULL_FLEET, Episode, adaptive, greedy, paper_scenario, watch
from wrsn_gym.arrays import Floats
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.figures import new_figure, save
from wrsn_gym.theory.fleet_size import minimum_fleet

POLICIES = {"greedy": greedy, "adaptive": adaptive}
FLEETS = range(1, FULL_FLEET + 1)
PAPER_DAYS = 120
ONE_SENSOR = 100 / 500  # percent: "no dead sensors" is read as fewer than one on average

Episodes = dict[tuple[str, int], list[Episode]]  # by policy and number of chargers, one for each seed


def run(out: Path, seeds: range, days: float) -> list[Claim]:
    episodes = {
        (name, fleet): [watch(policy(), paper_scenario(chargers=fleet, days=days), seed) for seed in seeds]
        for name, policy in POLICIES.items()
        for fleet in FLEETS
    }
    _draw_series(out / "fig09-dead.png", episodes, lambda episode: episode.dead, "dead sensors (%)")
    _draw_series(out / "fig11-fairness.png", episodes, lambda episode: episode.fairness, "fairness index")
    _draw_time_dead(out / "fig12-time-dead.png", episodes)
    _draw_driving(out / "fig14a-driving.png", episodes)
    return [_fleet_claim(seeds), *_death_claims(episodes), *_driving_claims(episodes), *_fairness_claims(episodes)]


def _fleet_claim(seeds: range) -> Claim:
    env, fleets = WRSNEnv(scenario=paper_scenario(days=PAPER_DAYS)), []
    for seed in seeds:
        env.reset(seed=seed)
        fleets.append(minimum_fleet(env.scenario, env.network.planned_drain[: env.scenario.sensors].sum()))
    return Claim("Proposition 1's fleet, for the drain of the simulated routes", 4.72, fleets, "chargers")


def _death_claims(episodes: Episodes) -> list[Claim]:
    def dead(name: str, fleet: int) -> list[float]:
        return [_settled(episode.dead) for episode in episodes[name, fleet]]

    def fewer(summary: Callable[[Floats], float]) -> Floats:
        rival, ours = (
            np.sum([[summary(episode.dead) for episode in episodes[name, fleet]] for fleet in FLEETS], axis=0)
            for name in POLICIES
        )
        return np.asarray(100 * (1 - ours / rival))

    return [
        *(
            Claim(f"Dead sensors, greedy, fleet of {fleet}", (least, math.inf), dead("greedy", fleet), "%")
            for fleet, least in ((1, 50), (2, 20), (3, 10))
        ),
        *(
            Claim(f"Dead sensors, adaptive, fleet of {fleet}", (-math.inf, most), dead("adaptive", fleet), "%")
            for fleet, most in ((3, 10), (4, 10), (5, ONE_SENSOR))
        ),
        Claim("Fewer dead than greedy on average, fleets of 1 to 5", (30, 50), fewer(np.mean), "%", no_effect=0),
        Claim("Fewer dead than greedy at the peak, fleets of 1 to 5", (30, 50), fewer(np.max), "%", no_effect=0),
    ]


def _driving_claims(episodes: Episodes) -> list[Claim]:
    return [
        Claim(
            f"Less travel than greedy, fleet of {fleet}",
            (10, 20),
            [100 * (1 - ours.charger_driving / rival.charger_driving) for rival, ours in _pairs(episodes, fleet)],
            "%",
            no_effect=0,
        )
        for fleet in (4, 5)
    ]


def _fairness_claims(episodes: Episodes) -> list[Claim]:
    """The paper's F = 1 is read to two decimals."""
    gains = [
        [ours.fairness.mean() - rival.fairness.mean() for rival, ours in _pairs(episodes, fleet)] for fleet in FLEETS
    ]
    return [
        *(
            Claim(
                f"Fairness index, adaptive, fleet of {fleet}",
                (0.995, math.inf),
                [_settled(episode.fairness) for episode in episodes["adaptive", fleet]],
            )
            for fleet in (4, 5)
        ),
        Claim("Fairness index above greedy's, fleets of 1 to 5", (0, math.inf), np.mean(gains, axis=0)),
    ]


def _settled(series: Floats) -> float:
    """The mean after the first third: the paper's curves level off at about 37 of 120 days."""
    return float(series[len(series) // 3 :].mean())


def _pairs(episodes: Episodes, fleet: int) -> list[tuple[Episode, Episode]]:
    return list(zip(episodes["greedy", fleet], episodes["adaptive", fleet], strict=True))


def _draw_series(path: Path, episodes: Episodes, series: Callable[[Episode], Floats], label: str) -> None:
    figure, panels = new_figure(columns=2)
    panels[1].sharey(panels[0])
    for axes, name in zip(panels, POLICIES, strict=True):
        for fleet in FLEETS:
            first = episodes[name, fleet][0]
            axes.plot(first.days, series(first), linewidth=1, label=str(fleet))
        axes.set(title=f"{name}, first seed", xlabel="day", ylabel=label)
    figure.legend(*panels[0].get_legend_handles_labels(), title="chargers", loc="outside right center")
    save(figure, path)


def _draw_time_dead(path: Path, episodes: Episodes) -> None:
    figure, panels = new_figure(columns=2)
    for axes, name in zip(panels, POLICIES, strict=True):
        first = episodes[name, 4][0]
        sensors, anchors = np.split(first.position, [len(first.time_dead)])
        dots = axes.scatter(*sensors.T, c=first.time_dead, s=14, vmin=0, vmax=100, cmap="viridis")
        axes.scatter(*anchors.T, marker="^", s=60, color="red", edgecolor="white")
        axes.set(title=f"{name}, 4 chargers (\N{BLACK UP-POINTING TRIANGLE} anchor)", xlabel="m", ylabel="m", aspect=1)
    figure.colorbar(dots, ax=panels, label="time dead (%)")
    save(figure, path)


def _draw_driving(path: Path, episodes: Episodes) -> None:
    figure, (axes,) = new_figure()
    for shift, name in zip((-0.2, 0.2), POLICIES, strict=True):
        each = [np.mean([episode.charger_driving for episode in episodes[name, fleet]]) / fleet for fleet in FLEETS]
        axes.bar(np.array(FLEETS) + shift, np.array(each) / 1e3, width=0.4, label=name)
    axes.set(xlabel="chargers", ylabel="moving energy per charger (kJ)")
    axes.legend()
    save(figure, path)
