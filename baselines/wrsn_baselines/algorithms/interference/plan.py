"""A plan for a network's whole life."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.flow.interference.layout import Layout

NOBODY = -1


class Stay(NamedTuple):
    """A charge and the silence after it; with `sensor` NOBODY, only a silence.

    A flow holds the bit/s from each sensor to each node, (n, n + 1), with the sink last.
    """

    sensor: int
    radius: float
    charging: float  # seconds
    silence: float
    charging_flow: Floats
    silence_flow: Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """Buy equal batteries, top some up, then go through `stays` in order, `rounds` times."""

    layout: Layout
    battery: float  # joules: h_0, and the reserve h_1 if there is one
    precharge: Floats  # seconds at full power: tau_i
    stays: tuple[Stay, ...]
    rounds: int = 1

    @property
    def lifetime(self) -> float:
        return self.rounds * sum(stay.charging + stay.silence for stay in self.stays)

    @property
    def visit_seconds(self) -> Floats:
        """What the charger decides of each stay in a round: the length of its charge, or of its wait."""
        return np.array([stay.silence if stay.sensor == NOBODY else stay.charging for stay in self.stays])

    @property
    def start_energy(self) -> Floats:
        """Eq. (6)."""
        scenario = self.layout.scenario
        interval = scenario.charger.tour_time + float(self.precharge.sum())
        return self.battery + scenario.charger.power * self.precharge - scenario.radio.initial_power * interval

    @property
    def charged(self) -> Floats:
        """Joules given to each sensor after the start."""
        joules = np.zeros(len(self.precharge))
        for stay in self.stays:
            joules[stay.sensor] += self.rounds * self.layout.power(stay.radius) * stay.charging
        return joules

    @property
    def consumed(self) -> Floats:
        """Joules used by each sensor after the start."""
        bits = np.zeros_like(self.layout.send_energy)
        for stay in self.stays:
            bits += self.rounds * (stay.charging * stay.charging_flow + stay.silence * stay.silence_flow)
        receiving = self.layout.scenario.radio.receive_energy * bits.sum(axis=0)[:-1]
        return np.asarray((bits * self.layout.send_energy).sum(axis=1) + receiving)

    @property
    def operating_profit(self) -> float:
        """Income less the charging after the start."""
        money = self.layout.scenario.money
        return money.income * self.lifetime - money.charging_price * float(self.charged.sum())

    @property
    def profit(self) -> float:
        scenario, money = self.layout.scenario, self.layout.scenario.money
        deployment = scenario.sensors * (money.fixed_cost_per_sensor + money.battery_price * self.battery)
        initial = money.charging_price * scenario.charger.power * float(self.precharge.sum())
        return self.operating_profit - deployment - initial

    @property
    def storage(self) -> float:
        """The most bits that one sensor ever holds."""
        layout = self.layout
        charges = [stay for stay in self.stays if stay.sensor != NOBODY]
        rates = [float(layout.rate[layout.silenced(stay.sensor, stay.radius)].max()) for stay in charges]
        return max((rate * stay.charging for rate, stay in zip(rates, charges, strict=True)), default=0.0)
