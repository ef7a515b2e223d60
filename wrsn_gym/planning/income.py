"""The mean watts that a planner can expect from sun and wind, by spot and month. January is month 0."""

import functools
import math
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
MEAN_TRIP = 0.369  # between two random points of a square, in diagonals
MOST_DAYS = 31  # of a month's survey that a composition must get through


def station_income(scenario: Scenario, points: Floats, terrain: Terrain, month: int) -> Floats:
    """Of a harvesting station at each of `points`, leaving aside `most_power`, which is seldom reached."""
    station, harvesting = scenario.station, scenario.harvesting
    sun, wind = survey(scenario.weather)[month].mean(axis=1)
    solar = station.panel_area * harvesting.panel_efficiency * sun * terrain.exposure(points, month)
    turbine = station.rotor_area * harvesting.rotor_efficiency * wind * terrain.windiness(points, month) ** 3
    return np.asarray(solar + turbine)


def daily_income(scenario: Scenario, exposure: float, windiness: float, month: int) -> Floats:
    """Of a solar sensor (row 0) and a wind sensor (row 1) on such terrain, on each day of one surveyed month."""
    harvesting, (sun, wind) = scenario.harvesting, survey(scenario.weather)[month][:, : 24 * MOST_DAYS]
    solar = np.minimum(
        harvesting.panel_area * harvesting.panel_efficiency * exposure * sun, harvesting.most_solar_power
    )
    rotor = harvesting.rotor_area * harvesting.rotor_efficiency * windiness**3
    hourly = np.array([solar, np.minimum(rotor * wind, harvesting.most_wind_power)])
    days = max(len(sun) // 24, 1)
    return np.asarray(hourly[:, : 24 * days].reshape(2, days, -1).mean(axis=2))


def wireless_income(scenario: Scenario) -> float:
    """What the chargers can promise every sensor, after a random trip to each charge and the refills for both."""
    charger, given = scenario.charger, scenario.sensor.capacity
    trip = MEAN_TRIP * math.hypot(*scenario.field[2:])
    refill = (given + trip * charger.move_energy) / (scenario.station.refill_power or math.inf)
    errand = trip / charger.speed + charger.docking_time + given / charger.power + refill
    return scenario.chargers * given / errand / scenario.sensors


def sensor_drain(scenario: Scenario) -> float:
    """Watts to sense and send at full duty, without relaying."""
    return scenario.packet_rate * (scenario.sensor.sense_energy + scenario.sensor.send_energy)


def survey(weather: str) -> list[Floats]:
    """For each month, hourly sun (row 0) and wind (row 1) in W/m2: the climate, not any episode's weather.

    A file's climate is that of its whole record, which also stands in for any month that it lacks.
    """
    return _survey(weather, 0 if weather in CLIMATES else Path(weather).stat().st_mtime_ns)


@functools.lru_cache(maxsize=8)
def _survey(weather: str, _version: int) -> list[Floats]:
    if weather in CLIMATES:
        record = generate_weather(weather, np.random.default_rng(0), SURVEY_YEARS * DAYS_PER_YEAR, 0)
    else:
        record = read_weather(weather)
    power = np.array([record.irradiance, 0 * record.irradiance if record.wind is None else wind_power(record.wind)])
    calendar = month_of_hour(record.first_hour + np.arange(power.shape[1]))
    return [power[:, calendar == month] if month in calendar else power for month in range(12)]
