"""The mean watts that a planner can expect from sun and wind, by spot and month. January is month 0."""

import functools
from pathlib import Path

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.inputs.climate import CLIMATES, generate_weather
from wrsn_gym.inputs.weather import DAYS_PER_YEAR, month_of_hour
from wrsn_gym.inputs.weather_files import read_weather
from wrsn_gym.planning.terrain import Terrain
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.units import wind_power

SURVEY_YEARS = 10
STRATA = 32


def station_income(scenario: Scenario, points: Floats, terrain: Terrain, month: int) -> Floats:
    """Of a harvesting station at each of `points`, leaving aside `most_power`, which is seldom reached."""
    station, harvesting = scenario.station, scenario.harvesting
    sun, wind = survey(scenario.weather)[month].mean(axis=1)
    solar = station.panel_area * harvesting.panel_efficiency * sun * terrain.exposure(points, month)
    turbine = station.rotor_area * harvesting.rotor_efficiency * wind * terrain.windiness(points, month) ** 3
    return np.asarray(solar + turbine)


def sensor_income(scenario: Scenario, points: Floats, terrain: Terrain, month: int) -> Floats:
    """Of a solar sensor (row 0) and of a wind sensor (row 1) at each of `points`."""
    harvesting, (sun, wind) = scenario.harvesting, survey(scenario.weather)[month]
    panel = harvesting.panel_area * harvesting.panel_efficiency * terrain.exposure(points, month)
    rotor = harvesting.rotor_area * harvesting.rotor_efficiency * terrain.windiness(points, month) ** 3
    solar = np.minimum(np.outer(panel, sun), harvesting.most_solar_power)
    return np.array([solar, np.minimum(np.outer(rotor, wind), harvesting.most_wind_power)]).mean(axis=2)


def sensor_drain(scenario: Scenario) -> float:
    """Watts to sense and send at full duty, without relaying."""
    return scenario.packet_rate * (scenario.sensor.sense_energy + scenario.sensor.send_energy)


def survey(weather: str) -> Floats:
    """Month by sun and wind by `STRATA` equally likely levels, in W/m2: the climate, not any episode's weather.

    A file's climate is that of its whole record, which also stands in for any month that it lacks.
    """
    return _survey(weather, 0 if weather in CLIMATES else Path(weather).stat().st_mtime_ns)


@functools.lru_cache(maxsize=8)
def _survey(weather: str, _version: int) -> Floats:
    if weather in CLIMATES:
        record = generate_weather(weather, np.random.default_rng(0), SURVEY_YEARS * DAYS_PER_YEAR, 0)
    else:
        record = read_weather(weather)
    power = np.array([record.irradiance, 0 * record.irradiance if record.wind is None else wind_power(record.wind)])
    calendar = month_of_hour(record.first_hour + np.arange(power.shape[1]))
    months = [power[:, calendar == month] if month in calendar else power for month in range(12)]
    levels = np.array([np.repeat(np.sort(hours), STRATA, axis=1).reshape(2, STRATA, -1).mean(2) for hours in months])
    levels.setflags(write=False)
    return levels
