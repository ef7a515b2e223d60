"""The tables of a scenario. Units are SI unless a name says otherwise; defaults are the hybrid paper's."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wrsn_gym.scenario.validation import Fraction, NonNegative, Parameters, Positive


class Sensor(Parameters):
    """A wirelessly charged sensor."""

    capacity: Positive = 3369.6  # 780 mAh at 1.2 V
    initial_charge: tuple[Fraction, Fraction] = (0.05, 0.5)
    sense_energy: NonNegative = 0.05  # per packet, like the next two
    send_energy: NonNegative = 0.02
    receive_energy: NonNegative = 0.02

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.initial_charge[0] > self.initial_charge[1]:
            raise ValueError(f"initial_charge must be [lowest, highest], got {list(self.initial_charge)}")
        return self


class Traffic(Parameters):
    """The Poisson packets of each sensor."""

    packets_per_minute: Annotated[float, Field(gt=0, le=6000)] = 3.0
    epoch: Annotated[float, Field(ge=60, le=86400)] = 3600.0
    packet_bits: Positive = 80.0
    bit_rate: Positive = 250e3


class Head(Parameters):
    """A cluster head: where data gathers until a charger collects it."""

    opening_cost_hops: Positive = 35.0
    count: Annotated[int | None, Field(ge=1, le=5000)] = None
    capacity: Positive = 23220.0  # 2,150 mAh at 3 V
    initial_charge: Fraction = 0.8
    panel_area: NonNegative = 0.01
    panel_efficiency: Fraction = 0.15
    buffer_packets: Positive = 200e3
    rest_below: Fraction = 0.3
    resume_at: Fraction = 0.5
    reselect: bool = True
    stand_in_charge: Fraction = 0.25

    @model_validator(mode="after")
    def _rests_before_it_resumes(self) -> Self:
        if self.resume_at < self.rest_below + 0.01:
            raise ValueError(
                f"resume_at must be at least 0.01 above rest_below ({self.rest_below}), got {self.resume_at}"
            )
        return self


class Charger(Parameters):
    """A mobile charger."""

    capacity: Positive = 216e3  # the fleet paper's 12 Ah at 5 V
    power: Positive = 0.72  # fills a sensor in 78 minutes
    speed: Positive = 1.0
    move_energy: NonNegative = 5.0  # per metre
    docking_time: Annotated[float, Field(ge=1, le=86400)] = 60.0


class Shade(Parameters):
    """Patches of shade that shift with the season."""

    cover: Fraction = 0.25
    depth: Annotated[float, Field(ge=0, le=0.99)] = 0.7
    patch_size_hops: Positive = 2.0


class Score(Parameters):
    """score = service - travel_weight * travel - latency_weight * latency_hours."""

    travel_weight: NonNegative = 0.5
    latency_weight: NonNegative = 0.5


Routing = Literal["adaptive", "fixed"]
Until = Literal["horizon", "first_death"]
