"""The lifetime under daily stochastic mode adjustment, by the forecast that guides it (Fig. 16a)."""

from pathlib import Path

import numpy as np

from wrsn_baselines.algorithms.forecasts import Forecaster
from wrsn_baselines.algorithms.modes import kind_in_cell, planned_modes, share_growth, stochastic_modes
from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.self_sustaining.forecasting import forecasters, harvests
from wrsn_baselines.experiments.self_sustaining.lifetime import ALL_KINDS, ratio_of_means
from wrsn_baselines.experiments.self_sustaining.setting import Episode, max_cover
from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.figures import new_figure, save
from wrsn_gym.inputs.climate import generate_weather
from wrsn_gym.inputs.weather import DAYS_PER_YEAR
from wrsn_gym.planning.composition import Source, task_cells
from wrsn_gym.planning.income import wireless_income
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.units import DAY, wind_power

MODES = np.linspace(0, 1, 5)
USUAL = 2  # the mode that does the cell's task when all work alike
HISTORY_YEARS = 5
PAPER_LOSSES = {"LSTM": 7.9, "ARIMA": 25.5, "moving average": 30.8}


def daily(irradiance: Floats, wind: Floats) -> Floats:
    return np.asarray(harvests(irradiance, wind).reshape(2, -1, 24).mean(axis=2))


def adjusted_run(scenario: Scenario, forecasts: list[Forecaster] | None, seed: int) -> dict[str, float]:
    """With a forecaster for sun and one for wind. None stands for the paper's yardstick, a forecast without error."""
    episode, rng = Episode(scenario, seed), np.random.default_rng(seed)
    world, kind, cell = episode.simulation.world, episode.sources, task_cells(scenario, episode.sensors)
    actual = expected = daily(world.weather["irradiance"], world.weather["wind_power"])
    if forecasts:
        expected = np.array([forecast(series) for forecast, series in zip(forecasts, actual, strict=True)])
    in_the_open = harvests(np.ones(1), np.ones(1))[:, 0]

    def modes_for(day: int, sun: float, wind: float) -> Ints:
        places = world.places[world.weather["month"][24 * day], : len(kind)]
        income = places["solar_gain"] * sun / in_the_open[0] + places["wind_gain"] * wind / in_the_open[1]
        growth = share_growth(np.where(kind == Source.WIRELESS, wireless_income(scenario), income), kind, cell)
        return planned_modes(MODES, USUAL, growth, kind_in_cell(kind, cell), episode.network.energy[: len(kind)])

    for day in episode.periods(max_cover(), DAY):
        offline = modes_for(day, *expected[:, day])
        online = modes_for(day, *actual[:, day - 1]) if day else offline
        episode.simulation.set_duty(MODES[stochastic_modes(offline, online, rng)])
    return episode.metrics


def static_run(scenario: Scenario, seed: int) -> dict[str, float]:
    episode = Episode(scenario, seed)
    episode.simulation.set_duty(np.full(scenario.sensors, MODES[USUAL]))
    return episode.finish(max_cover())


def forecast_losses(out: Path, quick: bool) -> list[Claim]:
    scenario = ALL_KINDS.replace(days=12.0) if quick else ALL_KINDS
    past = generate_weather(scenario.weather, np.random.default_rng(10_000), HISTORY_YEARS * DAYS_PER_YEAR, 0)
    assert past.wind is not None
    sun, wind = (forecasters(series, quick) for series in daily(past.irradiance, wind_power(past.wind)))
    guides = {"no error": None} | {name: [sun[name], wind[name]] for name in sun}
    seeds = range(2 if quick else 12)
    runs = {name: [adjusted_run(scenario, guide, seed) for seed in seeds] for name, guide in guides.items()}
    runs["static"] = [static_run(scenario, seed) for seed in seeds]
    days = {name: np.array([run["first_death_days"] for run in metrics]) for name, metrics in runs.items()}
    figure, (lifetime, work) = new_figure(2, panel=(5.4, 3.6))
    for name, metrics in runs.items():
        lifetime.bar(name, days[name].mean())
        work.bar(name, sum(run["service"] for run in metrics) * scenario.days / days[name].sum())
    lifetime.set(ylabel="lifetime (days)")
    work.set(ylabel="mean duty while alive (%)")
    save(figure, out / "fig16a-mode-adjustment.png")
    return [
        Claim(
            f"Lifetime lost when modes follow {name} forecasts, against forecasts without error",
            loss,
            100 * (1 - ratio_of_means(days[name], days["no error"])),
            "%",
            no_effect=0,
        )
        for name, loss in PAPER_LOSSES.items()
    ]
