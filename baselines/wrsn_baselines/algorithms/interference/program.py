"""Problem (UP-N) over some of the ways to charge and to route.

The paper multiplies rates by durations and calls it quadratic. In durations and volumes of data it is linear. The flow
during a charge is a mix of trees. The silences share one flow, because every sensor can relay in all of them.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from wrsn_baselines.algorithms.interference.investment import investment, purchase
from wrsn_baselines.algorithms.interference.operations import Operation
from wrsn_gym.arrays import Bools, Floats, Ints
from wrsn_gym.errors import InputError
from wrsn_gym.flow.interference.layout import Layout
from wrsn_gym.flow.interference.routing import cheapest_routes

UNBOUNDED = 3  # linprog's status


class LivesForEverError(InputError):
    """The charger can give as much as the network uses, so without a horizon the profit has no bound."""


class Column(NamedTuple):
    """An operation, and a tree that routes round the sensors that it silences."""

    operation: Operation
    next_hop: Ints
    drain: Floats  # watts during the charge


class Solution(NamedTuple):
    profit: float  # before the fixed cost
    battery: float
    precharge: Floats
    seconds: Floats  # of charging, for each column
    spare_silence: float  # seconds beyond the releases
    volume: Floats  # bits on each link in all the silences, (n, n + 1)
    price: Floats  # the profit from one more joule in each sensor
    income: float  # a second, less what the horizon makes a second cost


def solve(layout: Layout, columns: list[Column], links: Bools, horizon: float, even: bool) -> Solution:
    """`links` says which of the (n, n + 1) links may be used in the silences."""
    scenario, money, count = layout.scenario, layout.scenario.money, len(layout.rate)
    # Units that put the solution near 1.
    joule = scenario.even_battery
    second = min(count * joule / float(layout.rate @ cheapest_routes(layout, np.ones(count)).cost), horizon)
    bit, coin = second * float(layout.rate.mean()), second * money.income

    # The variables: the investment's, the seconds of all the silences, those of each column, the bits on each link.
    outlay = investment(scenario, even)
    gain, net_drain, to_send, release = _per_second(layout, columns)
    outflow, energy = _per_bit(layout, links)
    capped = np.isfinite(horizon)
    limits: list[list[Any]] = [
        [sparse.coo_array(-outlay.start_energy), sparse.coo_array(net_drain * second / joule), energy * (bit / joule)],
        [None, sparse.coo_array(np.array([np.full(len(gain), float(capped)), release])), None],
        [sparse.coo_array(outlay.rows), None, None],
    ]
    result = linprog(  # type: ignore[call-overload]  # the stubs know no sparse rows
        np.concatenate((outlay.cost, -gain * second, np.zeros(links.sum()))) / coin,
        A_ub=sparse.block_array(limits),
        b_ub=np.concatenate((np.zeros(count), [horizon / second if capped else 0.0, 0.0], outlay.limits)),
        A_eq=sparse.hstack((sparse.coo_array((count, count + 2)), sparse.coo_array(-to_send * second / bit), outflow)),
        b_eq=np.zeros(count),
        bounds=outlay.bounds + [(0.0, None)] * (len(gain) + int(links.sum())),
        options={"presolve": False},
    )
    if result.status == UNBOUNDED:
        raise LivesForEverError(
            "this network can live for ever, as the charger can give as much as it uses, so its profit has no upper"
            " bound; give a finite horizon"
        )
    if not result.success:
        raise InputError(f"the scenario's values are too far apart in size for the bound's solver: {result.message}")
    bought, seconds, bits = np.split(np.maximum(result.x, 0.0), [count + 2, count + 2 + len(gain)])
    volume = np.zeros(links.shape)
    volume[links] = bits * bit
    worth = np.maximum(-result.ineqlin.marginals, 0.0) * coin
    return Solution(
        -result.fun * coin,
        *purchase(scenario, bought),
        seconds=seconds[1:] * second,
        spare_silence=max(-float(release @ seconds), 0.0) * second,
        volume=volume,
        price=worth[:count] / joule,
        income=money.income - float(worth[count]) / second,
    )


def _per_second(layout: Layout, columns: list[Column]) -> tuple[Floats, Floats, Floats, Floats]:
    """What a second of silence, and then of each column's charging, brings with it: Eqs. (1) to (4).

    That is profit, each sensor's joules outside the silences, its own bits to send in them, and the silence owed.
    """
    money, count = layout.scenario.money, len(layout.rate)
    power, release = np.zeros(len(columns) + 1), np.full(len(columns) + 1, -1.0)
    net_drain, to_send = np.zeros((count, len(power))), np.tile(layout.rate[:, None], len(power))
    for index, (operation, _, drain) in enumerate(columns, start=1):
        power[index], release[index] = operation.power, operation.release
        net_drain[:, index] = drain
        net_drain[operation.sensor, index] -= operation.power
        to_send[:, index] *= operation.silenced
    return money.income - money.charging_price * power, net_drain, to_send, release


def _per_bit(layout: Layout, links: Bools) -> tuple[sparse.coo_array, sparse.coo_array]:
    """What a bit on each link adds to each sensor's net outflow, and the joules that it takes from each."""
    count = len(layout.rate)
    sender, receiver = np.nonzero(links)
    relayed = receiver < count
    places = np.append(sender, receiver[relayed]), np.append(np.arange(len(sender)), np.flatnonzero(relayed))
    outflow = np.append(np.ones(len(sender)), -np.ones(relayed.sum()))
    joules = np.append(layout.send_energy[links], np.full(relayed.sum(), layout.scenario.radio.receive_energy))
    shape = count, len(sender)
    return sparse.coo_array((outflow, places), shape=shape), sparse.coo_array((joules, places), shape=shape)
