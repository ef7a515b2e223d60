"""SIF against the exact program, and the area that chargers cover with it and with all-cover (Fig. 13)."""

from pathlib import Path

import numpy as np

from wrsn_baselines.algorithms.intervals import (
    best_intervals,
    charging_budget,
    earliest_finish_first,
    shortest_interval_first,
)
from wrsn_baselines.experiments.claims import Claim, Limit
from wrsn_baselines.experiments.self_sustaining.setting import CONTROLS, MAX_COVER, PAPER, PERIOD_HOURS, Episode
from wrsn_baselines.policies.intervals import cells
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.figures import new_figure, save
from wrsn_gym.units import DAY, HOUR, MINUTE

CELL_SIDES_HOPS = (1.0, 1.25, 2.0, 2.5)  # each divides the field evenly
FLEETS = (1, 2, 3, 4, 5)


def random_requests(seed: int) -> tuple[Floats, Floats, Ints, float]:
    """A day of requests of 30 to 90 minutes, for an empty charger whose refills take from a tenth to most of it."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(10, 81))
    start, cell = rng.uniform(0, DAY, count), rng.integers(0, rng.integers(5, 41), count)
    budget = charging_budget(DAY, 0.0, 1.0, 10 ** rng.uniform(-0.5, 1))
    return start, start + rng.uniform(30, 90, count) * MINUTE, cell, budget


def as_they_come(start: Floats, end: Floats, cell: Ints, budget: float) -> Ints:
    """The control: take every request that still fits, in their random order and whatever its cell."""
    taken: list[int] = []
    for index in range(len(cell)):
        length = end[index] - start[index]
        if length <= budget and not ((start[taken] < end[index]) & (start[index] < end[taken])).any():
            taken.append(index)
            budget -= length
    return np.array(taken, np.int64)


def approximation(out: Path, quick: bool) -> list[Claim]:
    rules = (best_intervals, shortest_interval_first, earliest_finish_first, as_they_come)
    instances = [random_requests(seed) for seed in range(30 if quick else 200)]
    covered = np.array([[len(set(requests[2][rule(*requests)])) for rule in rules] for requests in instances])
    ratios = covered[:, :1] / covered[:, 1:]
    figure, (axes,) = new_figure()
    means = zip(("SIF", "EFF", "random"), ratios.mean(axis=0), strict=True)
    axes.hist(ratios, 12, label=[f"{name}, mean {mean:.3f}" for name, mean in means])
    axes.set(xlabel="cells of the optimum over cells covered", ylabel="instances")
    axes.legend(frameon=False)
    save(figure, out / "sif-ratio.png")
    text = f"Optimal cells over SIF's, worst of {len(instances)} random instances"
    return [Claim(text, Limit("at most", 4), ratios[:, 0].max(), "times", controls={"random": ratios[:, 2].max()})]


def area_served(scheduler: str, side_hops: float, chargers: int, days: float, seed: int) -> float:
    """Mean km2 of the cells to which a charger is sent within one period: P2's objective. The first day warms up."""
    scenario = PAPER.replace(chargers=chargers, days=days + 1, harvesting={"cell_side_hops": side_hops})
    episode, side = Episode(scenario, seed, scheduler), side_hops * PAPER.radio_range
    cell, network, period = cells(episode.sensors, side), episode.network, PERIOD_HOURS * HOUR
    orders = episode.decisions()
    served = {(network.time // period, cell[site]) for site in orders if site < len(cell) and network.time >= DAY}
    return len(served) * period / (days * DAY) * side**2 / 1e6


def area(out: Path, quick: bool) -> list[Claim]:
    seeds, days, usual = range(2 if quick else 5), 1.0 if quick else 4.0, PAPER.harvesting.cell_side_hops
    figure, (by_fleet, by_cell) = new_figure(2)
    alone = {"idle": np.array([area_served("idle", usual, 1, days, seed) for seed in seeds])}
    for name, label in ((MAX_COVER, "max-cover (sif)"), ("all-cover", "all-cover"), ("random", "random")):
        fleets = [[area_served(name, usual, chargers, days, seed) for seed in seeds] for chargers in FLEETS]
        sides = [[area_served(name, side, 1, days, seed) for seed in seeds] for side in CELL_SIDES_HOPS]
        by_fleet.plot(FLEETS, 100e6 * np.mean(fleets, axis=1) / PAPER.field[2] ** 2, "o-", label=label)
        by_cell.plot(np.array(CELL_SIDES_HOPS) * PAPER.radio_range, np.mean(sides, axis=1), "o-")
        alone[name] = np.array(fleets[0])
    by_fleet.set(xlabel="chargers", ylabel="cells served in a period (%)", ylim=(0, 100), xticks=FLEETS)
    by_fleet.legend(frameon=False)
    by_cell.set(xlabel="side of a cell (m)", ylabel="area served by one charger (km²)", ylim=0)
    save(figure, out / "fig13-coverage.png")
    ratios = {name: alone[name] / alone["all-cover"] for name in (MAX_COVER, *CONTROLS)}
    return [Claim("One charger's area with max-cover over all-cover", 2, ratios.pop(MAX_COVER), "times", 1, ratios)]
