"""One decision's facts, each read from the network at most once, and the actions that answer them."""

import math
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from wrsn_baselines.algorithms.forecast import Spending, first_request
from wrsn_gym.arrays import Bools, Floats, Ints
from wrsn_gym.sim.network import Network
from wrsn_gym.sim.orders import BEARINGS, FULL

Value = TypeVar("Value")

POLL, LONGEST_WAIT = 2, 20  # in wait units. Every wait is a whole number of polls
TRAFFIC_MARGIN = 1.25  # on the drains and the data of the epochs to come


class cached_property(Generic[Value]):
    """As in functools, but without the lock that makes that one slow before Python 3.12."""

    def __init__(self, read: Callable[[Any], Value]) -> None:
        self._read = read

    def __get__(self, situation: Any, owner: type) -> Value:
        value = situation.__dict__[self._read.__name__] = self._read(situation)
        return value


class Situation:
    def __init__(self, network: Network, legal: Bools) -> None:
        self.network, self.scenario, self.legal = network, network.scenario, legal
        self.charger, self.time = network.charger, network.time

    @cached_property
    def position(self) -> Floats:
        return self.network.position

    @cached_property
    def capacity(self) -> Floats:
        return self.network.capacity

    @cached_property
    def charger_position(self) -> Floats:
        return self.network.charger_position

    @property
    def here(self) -> Floats:
        return self.charger_position[self.charger]  # type: ignore[no-any-return]

    @cached_property
    def charger_energy(self) -> float:
        return float(self.network.charger_energy[self.charger])

    @cached_property
    def energy(self) -> Floats:
        return self.network.energy

    @cached_property
    def demand(self) -> Floats:
        return self.capacity - self.energy

    @cached_property
    def lifetime(self) -> Floats:
        return self.network.lifetime

    @cached_property
    def buffer(self) -> Floats:
        return self.network.buffer

    @cached_property
    def fullest_buffer(self) -> float:
        return float(self.buffer.max())

    @cached_property
    def rechargeable(self) -> Bools:
        return self.network.rechargeable

    @cached_property
    def chargeable(self) -> Bools:
        has_room = self.demand >= self.capacity / FULL
        return self.legal[: len(has_room)] & has_room & self.rechargeable

    def requests(self, threshold: float | Floats, dying_within: float) -> Ints:
        """The nodes that can be charged now and are below `threshold` of their capacity, or dying."""
        asking = (self.energy <= threshold * self.capacity) | (self.lifetime < dying_within)
        return (asking & self.chargeable).nonzero()[0]

    @cached_property
    def spending(self) -> Spending:
        """Traffic is drawn anew for each epoch."""
        traffic, drain = self.scenario.traffic, self.network.drain
        steady = traffic.epoch - self.time % traffic.epoch
        return Spending(drain, self.network.planned_drain, steady, TRAFFIC_MARGIN if traffic.poisson else 1.0)

    def time_to_request(self, threshold: float | Floats, dying_within: float, among: Bools) -> float:
        """Seconds until `requests` may have one of the nodes `among`."""
        level, full = threshold * self.capacity, (1 - 1 / FULL) * self.capacity
        watched = among.copy()  # always writable, so that the kernel is compiled for one type
        return first_request(watched, self.energy, self.lifetime, level, full, float(dying_within), self.spending)

    def distance(self, nodes: Ints | slice) -> Floats:
        x, y = self.here.tolist()
        return np.asarray(np.hypot(self.position[:, 0][nodes] - x, self.position[:, 1][nodes] - y))

    def nearest_station(self, point: Floats) -> int:
        """Its index among the stations."""
        return int(np.hypot(*(self.network.station_position - point).T).argmin())

    def charge(self, node: int, level: int = FULL) -> Ints:
        return np.array([node, level, 0])

    def collect(self, node: int, towards: Floats | None) -> Ints:
        """From the point of its radio disk that faces `towards`, or from the node itself."""
        if towards is None:
            return np.array([node, 0, 0])
        dx, dy = towards - self.position[node]
        return np.array([node, 0, 1 + round(math.atan2(dy, dx) / (2 * math.pi) * BEARINGS) % BEARINGS])

    def dock(self) -> Ints | None:
        """At the nearest station where the charger has business."""
        first = self.network.station_sites.start
        open_stations = np.flatnonzero(self.legal[first : self.network.wait_site])
        if len(open_stations) == 0:
            return None
        distance = np.hypot(*(self.network.station_position[open_stations] - self.here).T)
        return np.array([first + open_stations[distance.argmin()], 0, 0])

    def wait(self, seconds: float = 0.0) -> Ints:
        """Until the first poll that is at least so far off, or for as long as one wait can last."""
        polls = min(seconds / self.scenario.charger.wait_unit, LONGEST_WAIT) / POLL
        return np.array([self.network.wait_site, POLL * max(math.ceil(polls - 1e-9), 1) - 1, 0])
