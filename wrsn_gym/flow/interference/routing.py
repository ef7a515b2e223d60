"""Cheapest routes to the sink when each sensor's energy has a price."""

from typing import NamedTuple

import numpy as np

from wrsn_gym.arrays import Bools, Floats, Ints
from wrsn_gym.compiled import compiled
from wrsn_gym.flow.interference.layout import Layout

LEAST_PRICE = 1e-6  # of the highest, so that even the best-stocked sensors do not waste energy
CUSHION = 1e-3  # of the even battery: added to each when it is priced, so that an empty one has a finite price
PRICE_STEP = 0.25


class Routes(NamedTuple):
    """A tree into the sink. A silenced sensor is outside it, at infinite cost."""

    next_hop: Ints
    cost: Floats  # of bringing one bit to the sink
    order: Ints  # the sensors in the tree, each after its next hop


class Spending(NamedTuple):
    energy: Floats  # afterwards
    seconds: float  # without the release
    consumed: float
    emptied: bool  # a battery


def cheapest_routes(layout: Layout, price: Floats, silenced: Bools | None = None) -> Routes:
    """`price` is per joule, for each sensor."""
    count = len(layout.rate)
    silenced = np.zeros(count, dtype=np.bool_) if silenced is None else silenced
    if price.shape != (count,) or silenced.shape != (count,):
        raise ValueError(f"price and silenced must have shape ({count},), not {price.shape} and {silenced.shape}")
    return Routes(*_dijkstra(layout.send_energy, layout.scenario.radio.receive_energy, price, silenced))


def drain(layout: Layout, routes: Routes, source: Floats) -> Floats:
    """Each sensor's watts when those in the tree put `source` bit/s into it."""
    return _drain(layout.send_energy, layout.scenario.radio.receive_energy, routes.next_hop, routes.order, source)


def sparing_prices(layout: Layout, energy: Floats, start_energy: Floats, sparing: float) -> Floats:
    """Prices that steer data away from the sensors with the least share of their energy left. 0 spares nobody."""
    cushion = CUSHION * layout.scenario.even_battery
    return _prices(energy + cushion, start_energy + cushion, sparing)


def spend(
    layout: Layout, energy: Floats, start_energy: Floats, sparing: float, silenced: Bools, gain: Floats, seconds: float
) -> Spending:
    """Silence some sensors for `seconds` while each gets `gain` watts, then release what they stored.

    The data is split over several trees: each carries it until some sensor's price has risen by about a quarter, and
    the next is the cheapest at the new prices. It all stops short if a battery would not see the release through.
    """
    radio, release = layout.scenario.radio, layout.release_time(silenced)
    cushion, after = CUSHION * layout.scenario.even_battery, layout.rate * (release + silenced)
    arguments = energy, start_energy, cushion, sparing, silenced, layout.rate, after, gain, seconds
    return Spending(*_spend(layout.send_energy, radio.receive_energy, *arguments))


@compiled
def _prices(energy: Floats, start_energy: Floats, sparing: float) -> Floats:
    left = energy / start_energy
    return np.maximum((left.min() / left) ** sparing, LEAST_PRICE)  # type: ignore[no-any-return]


@compiled
def _spend(
    send: Floats,
    receive: float,
    energy: Floats,
    start_energy: Floats,
    cushion: float,
    sparing: float,
    silenced: Bools,
    rate: Floats,
    after: Floats,
    gain: Floats,
    seconds: float,
) -> tuple[Floats, float, float, bool]:
    """`after` is each sensor's own bits to send in the release, for a second of the charge."""
    left, consumed, nobody = seconds, 0.0, np.zeros_like(silenced)
    while left > 0:
        price = _prices(energy + cushion, start_energy + cushion, sparing)
        next_hop, _, order = _dijkstra(send, receive, price, silenced)
        used = _drain(send, receive, next_hop, order, rate)
        if silenced.any():
            next_hop, _, order = _dijkstra(send, receive, price, nobody)
            used += _drain(send, receive, next_hop, order, after)
        # A sensor that gains is silent meanwhile, so no battery is at its lowest before the release is over.
        net, share, to_death = used - gain, left, np.inf
        for sensor in np.flatnonzero(net > 0):
            to_death = min(to_death, energy[sensor] / net[sensor])
            share = min(share, PRICE_STEP / max(sparing, PRICE_STEP) * (energy[sensor] + cushion) / net[sensor])
        share = min(share, to_death)
        energy = np.maximum(energy - net * share, 0.0)  # rounding only
        left, consumed = left - share, consumed + used.sum() * share
        if share == to_death:
            return energy, seconds - left, consumed, True
    return energy, seconds, consumed, False


@compiled
def _dijkstra(send: Floats, receive: float, price: Floats, silenced: Bools) -> tuple[Ints, Floats, Ints]:
    count = len(price)
    next_hop, cost = np.full(count, count), np.full(count, np.inf)
    order = np.flatnonzero(~silenced)  # the settled sensors gather at its front
    newest, onward = count, 0.0
    for settled in range(len(order)):
        best = settled
        for place in range(settled, len(order)):
            sensor = order[place]
            through = price[sensor] * send[sensor, newest] + onward
            if through < cost[sensor]:
                cost[sensor], next_hop[sensor] = through, newest
            if cost[sensor] < cost[order[best]]:
                best = place
        order[settled], order[best] = order[best], order[settled]
        newest = order[settled]
        onward = cost[newest] + price[newest] * receive
    return next_hop, cost, order


@compiled
def _drain(send: Floats, receive: float, next_hop: Ints, order: Ints, source: Floats) -> Floats:
    received, watts = np.zeros(len(next_hop) + 1), np.zeros(len(next_hop))
    for sensor in order[::-1]:
        sent = source[sensor] + received[sensor]
        received[next_hop[sensor]] += sent
        watts[sensor] = receive * received[sensor] + send[sensor, next_hop[sensor]] * sent
    return watts
