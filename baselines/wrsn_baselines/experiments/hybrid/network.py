"""Whole networks over time: dead sensors (Fig. 7), costs (Fig. 8a-c) and interruptions (Fig. 10)."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wrsn_baselines.experiments.claims import Claim, Limit, Stated
from wrsn_baselines.experiments.controlled import CONTROLS, controlled, paired, ratio
from wrsn_baselines.experiments.hybrid.history import History, record_history, settled
from wrsn_baselines.experiments.hybrid.setting import FULL_CHARGE, HYBRID, PARTIAL_CHARGE, WIRELESS_ONLY, scheduler
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import new_figure, save

SOLAR, WIRELESS = "hybrid", "wireless-only"
FLEETS = {SOLAR: (2, 3, 4), WIRELESS: (2, 4, 6)}


class Setup(NamedTuple):
    network: str
    chargers: int
    policy: str = FULL_CHARGE

    def __str__(self) -> str:
        how = {FULL_CHARGE: "", PARTIAL_CHARGE: ", partial recharge"}.get(self.policy, f", {self.policy}")
        return f"{self.network}, {self.chargers} chargers{how}"


PARTIAL = Setup(SOLAR, 2, PARTIAL_CHARGE)
PAPER_SETUPS = (*(Setup(network, chargers) for network in FLEETS for chargers in FLEETS[network]), PARTIAL)
CONTROL_SETUPS = tuple(Setup(network, m, name) for network in FLEETS for m in (2, 4) for name in CONTROLS)

Runs: TypeAlias = dict[Setup, list[History]]  # by seed


def simulate_setup(setup: Setup, seeds: range, days: int) -> list[History]:
    scenario = (WIRELESS_ONLY if setup.network == WIRELESS else HYBRID).replace(chargers=setup.chargers, days=days)
    return [record_history(scenario, scheduler(setup.policy), seed) for seed in seeds]


def simulate(seeds: range, control_seeds: range, days: int) -> Runs:
    return {
        setup: simulate_setup(setup, control_seeds if setup.policy in CONTROLS else seeds, days)
        for setup in (*PAPER_SETUPS, *CONTROL_SETUPS)
    }


def dead_claims(runs: Runs) -> list[Claim]:
    """Dead means an empty battery, as in the paper: a live sensor behind a dead one does not count."""

    def dead(network: str, chargers: int, name: str = FULL_CHARGE) -> Floats:
        return _dead(runs[Setup(network, chargers, name)])

    def level(network: str, chargers: int, paper: Stated) -> Claim:
        text = f"Dead sensors: {Setup(network, chargers)}"
        return controlled(text, paper, lambda name: dead(network, chargers, name), FULL_CHARGE, "%")

    def gap(name: str) -> Floats:
        return np.asarray(np.mean([np.subtract(*paired(dead(WIRELESS, m), dead(SOLAR, m, name))) for m in (2, 4)], 0))

    def change(name: str) -> Floats:
        return np.asarray(np.subtract(*paired(dead(SOLAR, 2, name), dead(SOLAR, 2))))

    return [
        level(SOLAR, 2, 10),
        level(SOLAR, 4, Limit("at most", 1)),  # the goal of Fig. 8b
        level(WIRELESS, 2, 30),
        level(WIRELESS, 4, 16),
        controlled(
            "Dead sensors: wireless-only less hybrid, 2 and 4 chargers", "higher", gap, FULL_CHARGE, "points", 0
        ),
        controlled("Partial recharge: change in dead sensors", "lower", change, PARTIAL_CHARGE, "points", 0),
    ]


def cost_claims(runs: Runs) -> list[Claim]:
    def travel(chargers: int, name: str = FULL_CHARGE) -> Floats:
        return _moving(runs[Setup(SOLAR, chargers, name)])

    def extra(name: str) -> Floats:
        return 100 * (ratio(travel(2, name), travel(2)) - 1)

    def rival(chargers: int, against: int, paper: float) -> Claim:
        text, theirs = f"Travel: wireless-only with {chargers} over hybrid with {against}", Setup(WIRELESS, chargers)
        return controlled(
            text, paper, lambda name: ratio(_moving(runs[theirs]), travel(against, name)), FULL_CHARGE, "times", 1
        )

    def efficiency(name: str, network: str = SOLAR) -> Floats:
        return np.asarray(np.mean([_metric(runs[Setup(network, m, name)], "efficiency") for m in (2, 4)], axis=0))

    def lead(name: str) -> Floats:
        return np.asarray(np.subtract(*paired(efficiency(name), efficiency(FULL_CHARGE, WIRELESS))))

    return [
        controlled("Partial recharge: extra travel", round(100 * (3.57 / 3.49 - 1), 1), extra, PARTIAL_CHARGE, "%", 0),
        rival(4, 2, 2),
        rival(6, 4, 3),
        controlled("Chargers' efficiency: hybrid, 2 and 4 chargers", 90, efficiency, FULL_CHARGE, "%"),
        controlled("Chargers' efficiency: hybrid less wireless-only", "higher", lead, FULL_CHARGE, "points", 0),
    ]


def measurements(runs: Runs) -> dict[str, ArrayLike]:
    quantities: dict[str, Callable[[list[History]], Floats]] = {
        "Dead sensors (%)": _dead,
        "Service (%)": lambda histories: _metric(histories, "service"),
        "Moving energy (kJ a day)": lambda histories: _moving(histories) / 1000,
    }
    return {f"{text}: {setup}": measure(runs[setup]) for text, measure in quantities.items() for setup in runs}


def draw_dead(runs: Runs, path: Path) -> None:
    """The paper's two panels, and below them what its metric leaves out."""
    figure, panels = new_figure(2, 2, panel=(5.4, 3.6))
    for setup in PAPER_SETUPS:
        column, histories = int(setup.network == WIRELESS), runs[setup]
        panels[column].plot(_weekly([history.dead for history in histories]), label=str(setup))
        panels[2 + column].plot(_weekly([history.dead + history.cut_off for history in histories]))
    for axes, title in zip(panels[:2], ("(a) Hybrid", "(b) Wireless-only"), strict=True):
        axes.set(title=title, ylabel="dead sensors (%)", ylim=(0, 60))
        axes.legend(fontsize="small")
    for axes in panels[2:]:
        axes.set(xlabel="days from 1 December", ylabel="dead or cut off (%)", ylim=(0, 100))
    save(figure, path)


def draw_costs(runs: Runs, path: Path) -> None:
    figure, panels = new_figure(3, panel=(4.8, 3.6))
    _draw_moving(panels[0], "(a) Small fleets", runs, [Setup(SOLAR, 2), PARTIAL, Setup(WIRELESS, 4)])
    _draw_moving(panels[1], "(b) Large fleets", runs, [Setup(SOLAR, 4), Setup(WIRELESS, 6)])
    for network, fleets in FLEETS.items():
        efficiency = [_metric(runs[Setup(network, m)], "efficiency").mean() for m in fleets]
        panels[2].plot(fleets, efficiency, "o-", label=network)
    panels[2].plot(PARTIAL.chargers, _metric(runs[PARTIAL], "efficiency").mean(), "x", label="partial recharge")
    panels[2].set(title="(c) Efficiency", xlabel="chargers", ylabel="energy that charges (%)", xticks=range(2, 7))
    for axes in panels:
        axes.legend(fontsize="small")
    save(figure, path)


def draw_outages(runs: Runs, path: Path) -> None:
    figure, panels = new_figure(2, panel=(5.0, 4.8))
    for axes, setup in zip(panels, (Setup(SOLAR, 2), Setup(WIRELESS, 4)), strict=True):
        history = runs[setup][0]
        sensors, heads = np.split(history.position, [HYBRID.sensors])
        dots = axes.scatter(*sensors.T, c=history.outage[: len(sensors)], s=16, vmin=0, vmax=100, cmap="viridis_r")
        axes.plot(*heads.T, "^", color="white", markeredgecolor="black", markersize=9)
        axes.set(title=str(setup), xlabel="x (m)", ylabel="y (m)", aspect="equal")
    figure.colorbar(dots, ax=panels, label="time dead or cut off (%)")
    save(figure, path)


def _draw_moving(axes: Any, title: str, runs: Runs, setups: list[Setup]) -> None:
    for setup in setups:
        axes.plot(_weekly([history.moving_energy / 1000 for history in runs[setup]]), label=str(setup))
    axes.set(title=title, xlabel="days from 1 December", ylabel="moving energy (kJ a day)", ylim=(0, None))


def _dead(histories: list[History]) -> Floats:
    return np.array([settled(history.dead) for history in histories])


def _moving(histories: list[History]) -> Floats:
    """Joules a day, of the whole fleet, over the whole run."""
    return np.array([history.moving_energy.mean() for history in histories])


def _metric(histories: list[History], name: str) -> Floats:
    return np.array([history.metrics[name] for history in histories])


def _weekly(by_seed: list[Floats]) -> Floats:
    """The mean over the seeds and the last seven days."""
    daily = np.mean(by_seed, axis=0)
    return np.array([daily[max(day - 6, 0) : day + 1].mean() for day in range(len(daily))])
