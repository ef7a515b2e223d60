"""Whole networks over time: dead sensors (Fig. 7), costs (Fig. 8) and interruptions (Fig. 10)."""

import math
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.hybrid.history import History, record_history
from wrsn_baselines.experiments.hybrid.setting import HYBRID, WIRELESS_ONLY, scheduler, with_heads
from wrsn_gym.arrays import Floats
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.evaluation.episode import play
from wrsn_gym.figures import new_figure, save

FULL, PARTIAL, WIRELESS = "hybrid", "hybrid with partial recharge", "wireless-only"
FLEETS = {FULL: (2, 3, 4), PARTIAL: (2,), WIRELESS: (2, 4, 6)}
GRID_HEADS, GRID_CHARGERS = (1, 8), (1, 2, 6, 8)


class Setup(NamedTuple):
    kind: str
    chargers: int

    def __str__(self) -> str:
        return f"{self.kind}, {self.chargers} chargers"


Runs: TypeAlias = dict[Setup, list[History]]  # by seed
Grid: TypeAlias = dict[tuple[int, int], Floats]  # by heads and chargers: the dead share on each seed


def simulate_setup(setup: Setup, seed: int, days: int) -> History:
    scenario = WIRELESS_ONLY if setup.kind == WIRELESS else HYBRID
    return record_history(scenario.replace(chargers=setup.chargers, days=days), scheduler(setup.kind == PARTIAL), seed)


def simulate_all(seeds: range, days: int) -> Runs:
    setups = [Setup(kind, chargers) for kind, fleets in FLEETS.items() for chargers in fleets]
    return {setup: [simulate_setup(setup, seed, days) for seed in seeds] for setup in setups}


def simulate_grid(seeds: range, days: int) -> Grid:
    grid = {}
    for heads in GRID_HEADS:
        for chargers in GRID_CHARGERS:
            env = WRSNEnv(scenario=with_heads(heads), chargers=chargers, days=days)
            ends = [play(scheduler(partial=False), env, seed) for seed in seeds]
            grid[heads, chargers] = np.array([end["metrics"]["nonfunctional"] for end in ends])
    return grid


def dead_claims(runs: Runs) -> list[Claim]:
    """Dead means an empty battery, as in the paper: a live sensor behind a dead one does not count."""
    dead = {setup: _metric(histories, "nonfunctional") for setup, histories in runs.items()}
    hybrid, wireless = dead[Setup(FULL, 2)], dead[Setup(WIRELESS, 2)]
    return [
        Claim("Dead sensors: hybrid, 2 chargers", 10, hybrid, "%"),
        Claim("Dead sensors: hybrid, 4 chargers", (-math.inf, 1), dead[Setup(FULL, 4)], "%"),
        Claim("Dead sensors: wireless-only, 2 chargers", 30, wireless, "%"),
        Claim("Dead sensors: wireless-only over hybrid, 2 chargers", 3, wireless / hybrid, "times", no_effect=1),
        Claim("Partial recharge: fall in dead sensors", (0, math.inf), hybrid - dead[Setup(PARTIAL, 2)], "points"),
    ]


def cost_claims(runs: Runs, grid: Grid) -> list[Claim]:
    extra_travel = 100 * (_metric(runs[Setup(PARTIAL, 2)], "travel") / _metric(runs[Setup(FULL, 2)], "travel") - 1)
    efficiency = [_metric(histories, "efficiency") for setup, histories in runs.items() if setup.kind != WIRELESS]
    one_head, eight_heads = grid[1, 6] + grid[1, 8], grid[8, 1] + grid[8, 2]
    return [
        Claim("Partial recharge: extra travel", round(100 * (3.57 / 3.49 - 1), 1), extra_travel, "%", no_effect=0),
        Claim("Chargers' efficiency: least of the hybrid networks", (90, math.inf), np.min(efficiency, axis=0), "%"),
        Claim("Dead sensors: 1 head, 6-8 chargers over 8 heads, 1-2 chargers", 1, one_head / eight_heads, "times"),
    ]


def measurements(runs: Runs) -> dict[str, ArrayLike]:
    names = {"nonfunctional": "Dead sensors", "service": "Service"}
    return {f"{names[name]} (%): {setup}": _metric(runs[setup], name) for name in names for setup in runs}


def draw_dead(runs: Runs, path: Path) -> None:
    """The paper's two panels, and below them what its metric leaves out."""
    figure, panels = new_figure(2, 2, panel=(5.4, 3.6))
    for setup, histories in runs.items():
        column = int(setup.kind == WIRELESS)
        panels[column].plot(_weekly([history.dead for history in histories]), label=str(setup))
        panels[2 + column].plot(_weekly([history.dead + history.cut_off for history in histories]))
    for axes, title in zip(panels[:2], ("(a) Hybrid", "(b) Wireless-only"), strict=True):
        axes.set(title=title, ylabel="dead sensors (%)", ylim=(0, 60))
        axes.legend(fontsize="small")
    for axes in panels[2:]:
        axes.set(xlabel="days from 1 December", ylabel="dead or cut off (%)", ylim=(0, 100))
    save(figure, path)


def draw_costs(runs: Runs, grid: Grid, path: Path) -> None:
    figure, panels = new_figure(2, 2, panel=(5.4, 3.6))
    _draw_moving(panels[0], "(a) Small fleets", runs, [Setup(FULL, 2), Setup(PARTIAL, 2), Setup(WIRELESS, 4)])
    _draw_moving(panels[1], "(b) Large fleets", runs, [Setup(FULL, 4), Setup(WIRELESS, 6)])
    for kind, fleets in FLEETS.items():
        panels[2].plot(fleets, [_metric(runs[Setup(kind, m)], "efficiency").mean() for m in fleets], "o-", label=kind)
    panels[2].set(title="(c) Efficiency", xlabel="chargers", ylabel="energy that charges (%)", xticks=range(2, 7))
    for heads in GRID_HEADS:
        panels[3].plot(GRID_CHARGERS, [grid[heads, m].mean() for m in GRID_CHARGERS], "o-", label=f"heads: {heads}")
    panels[3].set(title="(d) Heads against chargers", xlabel="chargers", ylabel="dead sensors (%)")
    for axes in panels:
        axes.legend(fontsize="small")
    save(figure, path)


def draw_outages(runs: Runs, path: Path) -> None:
    figure, panels = new_figure(2, panel=(5.0, 4.8))
    for axes, setup in zip(panels, (Setup(FULL, 2), Setup(WIRELESS, 4)), strict=True):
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


def _metric(histories: list[History], name: str) -> Floats:
    return np.array([history.metrics[name] for history in histories])


def _weekly(by_seed: list[Floats]) -> Floats:
    """The mean over the seeds and the last seven days."""
    daily = np.mean(by_seed, axis=0)
    return np.array([daily[max(day - 6, 0) : day + 1].mean() for day in range(len(daily))])
