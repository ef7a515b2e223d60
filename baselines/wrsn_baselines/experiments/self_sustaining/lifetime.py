"""Days until the first battery is empty: by the sources used (Fig. 11), and under dark days (Fig. 17a)."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from wrsn_baselines.algorithms.modes import share_task
from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.self_sustaining.setting import PAPER, THRESHOLD, Episode, max_cover
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import new_figure, save
from wrsn_gym.inputs.weather import DAYS_PER_YEAR
from wrsn_gym.planning.composition import Source, task_cells
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.units import HOUR

LEAST_COST = {"composition": "least-cost", "solar_share": 1.0, "wind_share": 1.0}
ALL_KINDS = PAPER.replace(
    chargers=1, days=360.0, until="first_death", harvesting=LEAST_COST, sensor={"initial_charge": (1.0, 1.0)}
)
MIXES: dict[str, dict[str, Any]] = {
    "all kinds": {},
    "solar + wireless": {"wind_share": 0.0},
    "wind + wireless": {"solar_share": 0.0},
    "wireless": {"solar_share": 0.0, "wind_share": 0.0},
    "solar": {"composition": "best-spots", "wind_share": 0.0},
    "wind": {"composition": "best-spots", "solar_share": 0.0},
}
SPELLS = ((1, 20), (1, 10), (2, 20), (1, 5), (2, 10), (2, 5))  # dark days, in every so many


def days_alive(scenario: Scenario, seed: int) -> float:
    """Each hour a cell's task goes to sensors that can afford it, so the first death shows a cell out of energy."""
    episode, sensors = Episode(scenario, seed), slice(scenario.sensors)
    cell, network = task_cells(scenario, episode.sensors), episode.network
    capacity, wireless = network.capacity[sensors], network.rechargeable[sensors]
    for _ in episode.periods(max_cover() if wireless.any() else None, HOUR):
        duty = share_task(network.energy[sensors] / capacity, wireless, cell, scenario.harvesting.task_share, THRESHOLD)
        episode.simulation.set_duty(duty)
    return episode.metrics["first_death_days"]


def lifetimes(scenarios: list[Scenario], runs: int) -> Floats:
    """Runs by scenarios. The season of the start matters most, so the runs start evenly round the year."""
    starts = enumerate(np.arange(runs) * DAYS_PER_YEAR // runs)
    return np.array([[days_alive(each.replace(start_day=day), seed) for each in scenarios] for seed, day in starts])


def ratio_of_means(ours: Floats, rival: Floats) -> Floats:
    """One value for each paired run, with that mean and, to first order, its spread. Short lives skew plain ratios."""
    ratio = ours.mean() / rival.mean()
    return np.asarray(ratio + (ours - ratio * rival) / rival.mean())


def sources(out: Path, quick: bool) -> list[Claim]:
    areas, runs = ((1.1, 4.0), 2) if quick else ((1.1, 4.0, 20.8), 4)  # km2
    base = ALL_KINDS.replace(days=8.0) if quick else ALL_KINDS
    fields = [base.replace(sensors=round(area * 1e6 / base.area_per_sensor)) for area in areas]
    days = {name: lifetimes([field.replace(harvesting=mix) for field in fields], runs) for name, mix in MIXES.items()}
    figure, (ground, by_size) = new_figure(2)
    _draw_composition(ground, Episode(base, 0))
    for name, values in days.items():
        by_size.plot(areas, values.mean(axis=0), "o-", label=name)
    by_size.set(xlabel="field (km²)", ylabel=f"lifetime (days, up to {base.days:g})", yscale="log")
    figure.legend(loc="outside right center", fontsize="small", frameon=False)
    save(figure, out / "fig11-composition-lifetime.png")
    return [
        Claim(
            f"Lifetime with three sources over {name} alone, all field sizes together",
            (3, math.inf),
            ratio_of_means(days["all kinds"].sum(axis=1), days[name].sum(axis=1)),
            "times",
            no_effect=1,
        )
        for name in ("wireless", "solar", "wind")
    ]


def dark_days(out: Path, quick: bool) -> list[Claim]:
    base, runs = (ALL_KINDS.replace(days=20.0), 2) if quick else (ALL_KINDS, 6)
    stressed = [base.replace(stress={"dark_days": float(dark), "every_days": float(every)}) for dark, every in SPELLS]
    days = lifetimes([base, *stressed], runs)
    figure, (axes,) = new_figure(panel=(5.6, 3.6))
    axes.bar(["none", *(f"{dark} in {every}" for dark, every in SPELLS)], days.mean(axis=0))
    axes.set(xlabel="days without sun or wind", ylabel=f"lifetime (days, up to {base.days:g})")
    save(figure, out / "fig17-dark-days.png")
    mildest, harshest = (100 * (1 - ratio_of_means(days[:, spell], days[:, 0])) for spell in (1, -1))
    return [
        Claim("Lifetime lost to 2 dark days in 5, the harshest case", 70, harshest, "%", no_effect=0),
        Claim("Lifetime lost to 1 dark day in 20", 10, mildest, "%", no_effect=0),
    ]


def _draw_composition(axes: Any, episode: Episode) -> None:
    side, scenario = episode.scenario.field[2], episode.scenario
    bins = round(side / (scenario.harvesting.cell_side_hops * scenario.radio_range))
    kinds = [episode.sensors[episode.sources == kind] for kind in (Source.SOLAR, Source.WIND, Source.WIRELESS)]
    counts = np.array([np.histogramdd(points, bins, [(0, side)] * 2)[0] for points in kinds]).T
    axes.imshow(counts / np.maximum(counts.max(axis=2, keepdims=True), 1), origin="lower", extent=(0, side, 0, side))
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_title("red: solar, green: wind, blue: wireless", fontsize="small")
