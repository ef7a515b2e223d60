"""More heads against more chargers (Fig. 8d)."""

from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.controlled import CONTROLS, controlled
from wrsn_baselines.experiments.hybrid.history import record_history, settled
from wrsn_baselines.experiments.hybrid.setting import FULL_CHARGE, scheduler, with_heads
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import new_figure, save

FLEETS = {1: (1, 2, 6, 8), 2: (1,), 8: (1, 2)}  # by heads: the points that the paper's text names

Grid: TypeAlias = dict[tuple[str, int, int], Floats]  # by policy, heads and chargers: the dead share on each seed


def simulate(seeds: range, control_seeds: range, days: int) -> Grid:
    def dead(name: str, heads: int, chargers: int) -> Floats:
        scenario = with_heads(heads).replace(chargers=chargers, days=days)
        chosen = control_seeds if name in CONTROLS else seeds
        return np.array([settled(record_history(scenario, scheduler(name), seed).dead) for seed in chosen])

    points = [(name, heads, m) for name in (FULL_CHARGE, *CONTROLS) for heads in FLEETS for m in FLEETS[heads]]
    return {point: dead(*point) for point in points}


def claims(grid: Grid) -> list[Claim]:
    def level(text: str, heads: int, chargers: int, paper: float) -> Claim:
        return controlled(f"Dead sensors: {text}", paper, lambda name: grid[name, heads, chargers], FULL_CHARGE, "%")

    def exchange(name: str) -> Floats:
        return (grid[name, 1, 6] + grid[name, 1, 8]) / (grid[name, 8, 1] + grid[name, 8, 2])

    return [
        level("1 head, 1 charger", 1, 1, 23),
        level("2 heads, 1 charger", 2, 1, 13),
        level("1 head, 2 chargers", 1, 2, 20),
        controlled("Dead sensors: 1 head, 6-8 chargers over 8 heads, 1-2 chargers", 1, exchange, FULL_CHARGE, "times"),
    ]


def measurements(grid: Grid) -> dict[str, ArrayLike]:
    return {
        f"Dead sensors (%): heads {heads}, chargers {chargers}": dead
        for (name, heads, chargers), dead in grid.items()
        if name == FULL_CHARGE
    }


def draw(grid: Grid, path: Path) -> None:
    figure, (axes,) = new_figure()
    for heads, fleets in FLEETS.items():
        axes.plot(fleets, [grid[FULL_CHARGE, heads, m].mean() for m in fleets], "o-", label=f"heads: {heads}")
    axes.set(title="Heads against chargers", xlabel="chargers", ylabel="dead sensors (%)")
    axes.legend()
    save(figure, path)
