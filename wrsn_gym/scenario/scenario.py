"""The whole of what is simulated."""

import math
import os
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from wrsn_gym.inputs.climate import CLIMATES
from wrsn_gym.scenario import parts
from wrsn_gym.scenario.validation import MAX_SENSORS, Positive, WholeScenario
from wrsn_gym.units import MINUTE

MAX_CHARGERS = 1_000
MAX_DAYS = 3_660
MAX_NEGOTIATING = 2_000  # every pair of sensors exchanges offers


class Scenario(WholeScenario):
    """A network, its chargers, its weather and its score. The defaults are `WRSNHybrid-v0`.

    Tables are given as dicts: `Scenario(sensors=200, charger={"speed": 2.0})`. docs/scenario.md lists every key.
    """

    env_keywords = ("scenario", "view", "candidates", "reward", "render_mode")

    sensors: Annotated[int, Field(ge=1, le=MAX_SENSORS)] = 500
    chargers: Annotated[int, Field(ge=1, le=MAX_CHARGERS)] = 3
    days: Annotated[float, Field(gt=0, le=MAX_DAYS)] = 30.0
    start_day: Annotated[int | None, Field(ge=0, le=364)] = None
    until: Literal["horizon", "first_death"] = "horizon"
    area_per_sensor: Positive = 45.0
    positions: Annotated[tuple[tuple[float, float], ...] | None, Field(repr=False)] = None
    radio_range: Annotated[float, Field(gt=0, le=1e6)] = 12.0
    routing: Literal["adaptive", "fixed"] = "adaptive"
    weather: str = "long-island"

    sensor: parts.Sensor = parts.Sensor()
    harvesting: parts.Harvesting = parts.Harvesting()
    traffic: parts.Traffic = parts.Traffic()
    head: parts.Head = parts.Head()
    charger: parts.Charger = parts.Charger()
    courier: parts.Courier = parts.Courier()
    station: parts.Station = parts.Station()
    terrain: parts.Terrain = parts.Terrain()
    stress: parts.Stress = parts.Stress()
    score: parts.Score = parts.Score()

    @property
    def field(self) -> tuple[float, float, float, float]:
        """Left, bottom, width and height of the field, in metres."""
        if self.positions is None:
            side = math.sqrt(self.sensors * self.area_per_sensor)
            return 0.0, 0.0, side, side
        (left, bottom), (width, height) = np.min(self.positions, axis=0), np.ptp(self.positions, axis=0)
        return float(left), float(bottom), float(width), float(height)

    @property
    def packet_rate(self) -> float:
        """Mean packets a second from one sensor."""
        return self.traffic.packets_per_minute / MINUTE

    @property
    def charger_reserve(self) -> float:
        """Joules to cross the field, fill any sensor and come back."""
        return self.sensor.capacity + 2 * math.hypot(*self.field[2:]) * self.charger.move_energy

    @property
    def needs_wind(self) -> bool:
        return self.harvesting.wind_share > 0 or (self.station.kind == "harvesting" and self.station.rotor_area > 0)

    @field_validator("weather", mode="before")
    @classmethod
    def _climate_or_file(cls, weather: Any) -> Any:
        if not isinstance(weather, str | os.PathLike) or weather in CLIMATES:
            return weather
        if not os.path.isfile(weather):  # noqa: PTH113 - Path.is_file raises on an overlong name
            raise ValueError(f"no such file {os.fspath(weather)!r}; allowed: a weather file, {', '.join(CLIMATES)}")
        return os.path.realpath(weather)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.head.count is not None and self.head.count > self.sensors:
            raise ValueError(f"head.count must be at most sensors ({self.sensors}), got {self.head.count}")
        if self.head.placement == "distributed" and self.sensors > MAX_NEGOTIATING:
            raise ValueError(
                f"head.placement 'distributed' takes at most {MAX_NEGOTIATING} sensors, got {self.sensors}"
            )
        if self.charger.interference_radius > 0 and self.sensor.backlog_packets == 0:
            raise ValueError(
                "charger.interference_radius needs sensor.backlog_packets above 0, to store what is jammed"
            )
        _, _, width, height = self.field
        needed = math.hypot(width, height) * self.charger.move_energy + self.sensor.capacity / 20
        if self.charger.capacity < needed:
            raise ValueError(
                f"charger.capacity must be at least {needed:.0f} J, to reach a corner of this {width:.0f} x"
                f" {height:.0f} m field, charge there and return; got {self.charger.capacity:g}"
            )
        return self
