"""Greedy against adaptive with one to five chargers (Section 7.2; Figs. 9, 11, 12 and 14a)."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.controlled import CONTROLS, controlled, ratio
from wrsn_baselines.experiments.fleet.network import (
    ADAPTIVE,
    FULL_FLEET,
    GREEDY,
    SMALL_FLEETS,
    Episode,
    fleet_needed,
    paper_scenario,
    scheduler,
    watch,
)
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import new_figure, save

POLICIES = (GREEDY, ADAPTIVE)
FLEETS = range(1, FULL_FLEET + 1)

Episodes: TypeAlias = dict[tuple[str, int], list[Episode]]  # by policy and number of chargers, one for each seed
Summary: TypeAlias = Callable[[Episode], float]


def simulate(seeds: range, control_seeds: range, days: float) -> Episodes:
    return {
        (name, fleet): [
            watch(scheduler(name), paper_scenario(chargers=fleet, days=days), seed)
            for seed in (control_seeds if name in CONTROLS else seeds)
        ]
        for name in (*POLICIES, *CONTROLS)
        for fleet in FLEETS
    }


def claims(episodes: Episodes) -> list[Claim]:
    fairness = [_total(episodes, ADAPTIVE, [fleet], lambda e: _settled(e.fairness).mean()) for fleet in (4, 5)]
    return [
        Claim(
            "Proposition 1's fleet, for the drain of the simulated routes",
            4.72,
            fleet_needed("dedicated", range(len(episodes[ADAPTIVE, FULL_FLEET]))),
            "chargers",
            set_aside="the packet energy was scaled to this figure",
        ),
        *level_claims(episodes),
        *comparison_claims(episodes),
        Claim(
            "Fairness index, adaptive, fleets of 4 and 5",
            1,
            np.mean(fairness, axis=0),
            set_aside="Eq. 29 is the share of sensors alive",
        ),
    ]


def level_claims(episodes: Episodes) -> list[Claim]:
    def level(text: str, policy: str, fleet: int, paper: float, summary: Summary) -> Claim:
        text = f"{text}, {_label(policy)}, fleet of {fleet}"
        return controlled(text, paper, lambda name: _total(episodes, name, [fleet], summary), policy, "%")

    return [
        level("Dead sensors at the peak", GREEDY, 1, 80, _peak_dead),
        level("Dead sensors once settled", GREEDY, 1, 55, _settled_dead),
        level("Dead sensors once settled", GREEDY, 2, 20, _settled_dead),
        level("Dead sensors once settled", GREEDY, 3, 10, _settled_dead),
        level("Dead sensors on average", ADAPTIVE, 1, 42, _mean_dead),
        level("Dead sensors on average", ADAPTIVE, 2, 12, _mean_dead),
        level("Dead sensors once settled", ADAPTIVE, 3, 10, _settled_dead),
        level("Most dead sensors once settled", ADAPTIVE, 4, 5, lambda e: _settled(e.dead).max()),
        level("Dead sensors once settled, to a whole percent", ADAPTIVE, 5, 0, lambda e: round(_settled_dead(e))),
        level("Time dead of the worst sensor", GREEDY, 4, 22.47, lambda e: e.time_dead.max()),
        level("Time dead of the worst sensor", ADAPTIVE, 4, 6.02, lambda e: e.time_dead.max()),
    ]


def comparison_claims(episodes: Episodes) -> list[Claim]:
    def saving(text: str, paper: tuple[float, float], fleets: Iterable[int], summary: Summary) -> Claim:
        rival = _total(episodes, GREEDY, fleets, summary)

        def measure(name: str) -> Floats:
            return 100 * (1 - ratio(_total(episodes, name, fleets, summary), rival))

        return controlled(text, paper, measure, ADAPTIVE, "%", no_effect=0)

    def small_travel(name: str) -> Floats:
        return ratio(*(_total(episodes, each, SMALL_FLEETS, _driving) for each in (name, GREEDY)))

    return [
        saving("Fewer dead than greedy on average, fleets of 1 to 5", (30, 50), FLEETS, _mean_dead),
        saving("Fewer dead than greedy at the peak, fleets of 1 to 5", (30, 50), FLEETS, _peak_dead),
        controlled("Travel over greedy's, fleets of 1 to 3", "higher", small_travel, ADAPTIVE, "times", no_effect=1),
        saving("Travel saved on greedy's, fleet of 4", (10, 20), [4], _driving),
        saving("Travel saved on greedy's, fleet of 5", (10, 20), [5], _driving),
    ]


def measurements(episodes: Episodes) -> dict[str, ArrayLike]:
    summaries: dict[str, Summary] = {
        "Dead sensors once settled (%)": _settled_dead,
        "Day of the most dead sensors": lambda episode: episode.days[episode.dead.argmax()],
        "Service (%)": lambda episode: episode.service,
    }
    return {
        f"{text}: {_label(name)}, fleet of {fleet}": _total(episodes, name, [fleet], summary)
        for text, summary in summaries.items()
        for name, fleet in episodes
    }


def without_buffers(seeds: range, days: float) -> dict[str, ArrayLike]:
    """The dead shares if stranded data were dropped, so that nobody relayed it later. The paper buffers it."""

    def dead(name: str, fleet: int) -> list[float]:
        scenario = paper_scenario(chargers=fleet, days=days, sensor={"backlog_packets": 0.0})
        return [_settled_dead(watch(scheduler(name), scenario, seed)) for seed in seeds]

    return {
        f"Dead sensors once settled, stranded data dropped (%): {_label(name)}, fleet of {fleet}": dead(name, fleet)
        for name in (*POLICIES, "random")
        for fleet in SMALL_FLEETS
    }


def draw(out: Path, episodes: Episodes) -> None:
    _draw_series(out / "fig09-dead.png", episodes, lambda episode: episode.dead, "dead sensors (%)")
    _draw_series(out / "fig11-fairness.png", episodes, lambda episode: episode.fairness, "fairness index")
    _draw_time_dead(out / "fig12-time-dead.png", episodes)
    _draw_driving(out / "fig14a-driving.png", episodes)


def _total(episodes: Episodes, name: str, fleets: Iterable[int], summary: Summary) -> Floats:
    """Summed over the fleets, for each seed."""
    return np.asarray(np.sum([list(map(summary, episodes[name, fleet])) for fleet in fleets], axis=0, dtype=float))


def _settled(series: Floats) -> Floats:
    """Without the first third: the paper's curves level off at about 37 of 120 days."""
    return series[len(series) // 3 :]


def _settled_dead(episode: Episode) -> float:
    return float(_settled(episode.dead).mean())


def _mean_dead(episode: Episode) -> float:
    return float(episode.dead.mean())


def _peak_dead(episode: Episode) -> float:
    return float(episode.dead.max())


def _driving(episode: Episode) -> float:
    return episode.charger_driving


def _label(name: str) -> str:
    return "adaptive" if name == ADAPTIVE else name


def _draw_series(path: Path, episodes: Episodes, series: Callable[[Episode], Floats], label: str) -> None:
    figure, panels = new_figure(columns=2)
    panels[1].sharey(panels[0])
    for axes, name in zip(panels, POLICIES, strict=True):
        for fleet in FLEETS:
            first = episodes[name, fleet][0]
            axes.plot(first.days, series(first), linewidth=1, label=str(fleet))
        axes.set(title=f"{_label(name)}, first seed", xlabel="day", ylabel=label)
    figure.legend(*panels[0].get_legend_handles_labels(), title="chargers", loc="outside right center")
    save(figure, path)


def _draw_time_dead(path: Path, episodes: Episodes) -> None:
    figure, panels = new_figure(columns=2)
    for axes, name in zip(panels, POLICIES, strict=True):
        first = episodes[name, 4][0]
        sensors, anchors = np.split(first.position, [len(first.time_dead)])
        dots = axes.scatter(*sensors.T, c=first.time_dead, s=14, vmin=0, vmax=100, cmap="viridis")
        axes.scatter(*anchors.T, marker="^", s=60, color="red", edgecolor="white")
        title = f"{_label(name)}, 4 chargers (\N{BLACK UP-POINTING TRIANGLE} anchor)"
        axes.set(title=title, xlabel="m", ylabel="m", aspect=1)
    figure.colorbar(dots, ax=panels, label="time dead (%)")
    save(figure, path)


def _draw_driving(path: Path, episodes: Episodes) -> None:
    figure, (axes,) = new_figure()
    for shift, name in enumerate((*POLICIES, "random"), -1):
        each = [np.mean([episode.charger_driving for episode in episodes[name, fleet]]) / fleet for fleet in FLEETS]
        axes.bar(np.array(FLEETS) + shift / 4, np.array(each) / 1e3, width=0.25, label=_label(name))
    axes.set(xlabel="chargers", ylabel="moving energy per charger (kJ)")
    axes.legend()
    save(figure, path)
