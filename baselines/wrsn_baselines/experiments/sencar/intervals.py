"""Section V-B and Fig. 5: the length of the interval."""

import math
from pathlib import Path

import numpy as np

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.sencar.day import Day, charged_day
from wrsn_gym.arrays import Ints
from wrsn_gym.figures import new_figure, save

HOURS = (1, 2, 3, 6)
SHOWN_SENSORS = (0, 7)


def run(out: Path, seeds: range) -> list[Claim]:
    days = {hours: [charged_day(seed, hours) for seed in seeds] for hours in HOURS}
    _draw(days, out / "fig5_interval.png")
    utility = {hours: np.array([day.utility.sum() for day in days[hours]]) for hours in HOURS}
    recharges = {
        hours: [_recharges(day).sum() / day.network.scenario.sensors for day in days[hours]] for hours in HOURS
    }
    return [
        Claim("utility of a one-hour interval", 11_500, utility[1] / 24),
        Claim("a day's utility with 1 h intervals over that with 6 h", (1, math.inf), utility[1] / utility[6], "", 1),
        Claim("recharges of a sensor in a day of 1 h intervals", 9, recharges[1]),
        Claim("recharges of a sensor in a day of 6 h intervals", 2, recharges[6]),
    ]


def _recharges(day: Day) -> Ints:
    return np.array([len(tour.anchors) for tour in day.tours])


def _draw(days: dict[int, list[Day]], path: Path) -> None:
    figure, (utility, recharges, *batteries) = new_figure(2, 2)
    for hours, runs in days.items():
        time, label = np.arange(0, 25, hours), f"T = {hours} h"
        utility.plot(time, np.cumsum([0, *np.mean([day.utility for day in runs], axis=0)]), ".-", label=label)
        recharges.plot(time, np.cumsum([0, *np.mean([_recharges(day) for day in runs], axis=0)]), ".-")
        for axes, sensor in zip(batteries, SHOWN_SENSORS, strict=True):
            axes.plot(time, [100, *runs[0].charge[:, sensor]], ".-")
            axes.set(xlabel="hour", ylabel=f"battery of sensor {sensor + 1}, first seed (%)")
    utility.set(xlabel="hour", ylabel="cumulative network utility")
    recharges.set(xlabel="hour", ylabel="cumulative recharges")
    utility.legend()
    save(figure, path)
