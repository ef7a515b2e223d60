"""The lifetime under daily stochastic mode adjustment, by the forecast that guides it (Fig. 16a)."""

from pathlib import Path

import numpy as np

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.self_sustaining.lifetime import (
    ALL_KINDS,
    percent_lost,
    ratio_of_means,
    runs_round_the_year,
)
from wrsn_baselines.experiments.self_sustaining.setting import with_controls
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import new_figure, save
from wrsn_gym.units import DAY

PAPER_LOSSES = {"lstm": 7.9, "arima": 25.5, "moving-average": 30.8}
GUIDES = {name: {"duty": "forecast", "forecast": name} for name in ("oracle", *PAPER_LOSSES)}
GUIDES["static"] = {"duty": "even"}


def forecast_losses(out: Path, quick: bool) -> list[Claim]:
    base, count = (ALL_KINDS.replace(days=12.0, sensors=80), 2) if quick else (ALL_KINDS, 12)
    base = base.replace(traffic={"epoch": DAY})  # the time slot of the composition, which Algorithm 4 adjusts

    def measure(scheduler: str) -> dict[str, tuple[Floats, float]]:
        """For each guide, the days of each run, and the percent of the offered sensing that was served in them."""
        results = {}
        for name, adaptation in GUIDES.items():
            runs = runs_round_the_year(base.replace(adaptation=adaptation), count, scheduler)
            days = np.array([run["first_death_days"] for run in runs])
            results[name] = days, sum(run["service"] for run in runs) * base.days / days.sum()
        return results

    ours, controls = with_controls(measure)
    figure, (lifetime, work) = new_figure(2, panel=(6.2, 3.6))
    for name, (days, duty) in ours.items():
        lifetime.bar_label(lifetime.bar(name, days.mean()), fmt="%.1f")
        work.bar_label(work.bar(name, duty), fmt="%.1f")
    lifetime.set(ylabel="lifetime (days)")
    work.set(ylabel="mean duty while alive (%)")
    save(figure, out / "fig16a-mode-adjustment.png")
    gain = Claim(
        "Lifetime with modes by the lstm forecast over static modes",
        "higher",
        ratio_of_means(ours["lstm"][0], ours["static"][0]),
        "times",
        no_effect=1,
        controls={name: ratio_of_means(each["lstm"][0], each["static"][0]) for name, each in controls.items()},
    )
    losses = [
        Claim(
            f"Lifetime lost with the {guide} forecast, against one without error",
            loss,
            percent_lost(ours[guide][0], ours["oracle"][0]),
            "%",
            no_effect=0,
            controls={name: percent_lost(each[guide][0], each["oracle"][0]) for name, each in controls.items()},
        )
        for guide, loss in PAPER_LOSSES.items()
    ]
    return [gain, *losses]
