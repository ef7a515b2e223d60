"""The distributed proximal algorithm for one interval's gathering (Table 5).

Inside, rates are in 250ths of a link's bit rate. Those are kbit/s at 250 kbit/s, for which the step size is given.
"""

from typing import NamedTuple

import numpy as np

from wrsn_baselines.algorithms.sencar.subproblems import Links, control_rates, schedule_and_route, sort_by_gain
from wrsn_gym.arguments import positive
from wrsn_gym.arrays import Floats
from wrsn_gym.compiled import compiled
from wrsn_gym.errors import InputError
from wrsn_gym.flow.sencar.problem import KILOBIT, Gathering, Problem, gathering

LINK_RATE = 250.0


class Iterate(NamedTuple):
    """Where the sensors stand after some iterations. Rates and flows balance only in the limit."""

    rate: Floats  # bit/s by stop and sensor, averaged over the latest proximal iteration: the next one's x
    flow: Floats  # bit/s by link, averaged likewise: the recovered flows of Eq. (18)
    price: Floats  # lambda, by stop and node
    steps: int  # subgradient iterations so far


class Method(NamedTuple):
    """The algorithm's free choices."""

    looseness: float = 30.0  # c, which the paper does not give
    step_size: float = 1.0  # d, in d / (1 + 10n)
    release_airtime: bool = True  # False as published; see `schedule_and_route`


DEFAULT = Method()


def distributed_gathering(
    problem: Problem, iterations: int = 20, steps: int = 1000, method: Method = DEFAULT
) -> Gathering:
    """What reaches the SenCar after `iterations` proximal iterations of `steps` subgradient iterations each."""
    if iterations < 1:
        raise InputError(f"iterations must be 1 or more, not {iterations}")
    iterate = first_iterate(problem)
    for _ in range(iterations):
        iterate = proximal_iteration(problem, iterate, steps, method)
    return deliver(problem, iterate.rate, iterate.flow)


def first_iterate(problem: Problem) -> Iterate:
    stops, sensors = problem.hops.shape
    return Iterate(np.zeros((stops, sensors)), np.zeros(len(problem.stop)), np.zeros((stops, sensors + 1)), 0)


def proximal_iteration(problem: Problem, last: Iterate, steps: int, method: Method = DEFAULT) -> Iterate:
    """Solve Eq. (6) about the last rates, from the last prices. The step size goes on falling from where it was."""
    if steps < 1:
        raise InputError(f"steps must be 1 or more, not {steps}")
    if last.rate.shape != problem.hops.shape:
        raise InputError(f"the iterate is for {last.rate.shape} stops and sensors, not {problem.hops.shape}")
    method = Method(
        positive(method.looseness, "looseness"), positive(method.step_size, "step_size"), bool(method.release_airtime)
    )
    unit, first_node = problem.bit_rate / LINK_RATE, problem.stop * last.price.shape[1]
    cost = problem.send_energy * problem.bit_rate * problem.sojourn
    links = Links(first_node + problem.sender, first_node + problem.receiver, problem.sender, cost, problem.budget)
    price, offset = last.price.copy(), KILOBIT / (unit * problem.sojourn)
    rate, flow = _subgradient(links, last.rate / unit, price, offset, last.steps, steps, method)
    return Iterate(rate * unit, flow * unit, price, last.steps + steps)


@compiled
def _subgradient(
    links: Links, centre: Floats, price: Floats, offset: float, done: int, steps: int, method: Method
) -> tuple[Floats, Floats]:
    """Move `price` in place by Eq. (17), and return the mean rates and flows."""
    (stops, sensors), count = centre.shape, len(links.tail)
    rate, mean_rate, mean_flow = np.zeros((stops, sensors)), np.zeros((stops, sensors)), np.zeros(count)
    node_price, gain, order = price.reshape(-1), np.zeros(count), np.arange(count)
    for n in range(done + 1, done + steps + 1):
        for sensor in range(sensors):
            control_rates(centre[:, sensor], price[:, sensor], method.looseness, offset, rate[:, sensor])
        for link in range(count):
            gain[link] = node_price[links.tail[link]] - node_price[links.head[link]]
        sort_by_gain(gain, order)
        share = schedule_and_route(links, gain, order, len(node_price), method.release_airtime)

        step = method.step_size / (1 + 10 * n)
        for link in range(count):
            node_price[links.tail[link]] -= step * LINK_RATE * share[link]
            node_price[links.head[link]] += step * LINK_RATE * share[link]
            mean_flow[link] += LINK_RATE * share[link] / steps
        for stop in range(stops):
            price[stop, sensors] = 0.0  # the SenCar keeps what it gets
            for sensor in range(sensors):
                price[stop, sensor] = max(0.0, price[stop, sensor] + step * rate[stop, sensor])
                mean_rate[stop, sensor] += rate[stop, sensor] / steps
    return mean_rate, mean_flow


def deliver(problem: Problem, rate: Floats, flow: Floats) -> Gathering:
    """The part of `rate` that arrives over links of capacity `flow`, so that no utility is credited for lost data.

    A sensor with more to send than its links take drops the same share of everything; one with less fills them with
    data of its own.
    """
    stops, sensors = rate.shape
    tail, head = (problem.stop, problem.sender), (problem.stop, problem.receiver)
    outflow, inflow, arriving = np.zeros((3, stops, sensors + 1))
    np.add.at(outflow, tail, flow)
    np.add.at(inflow, head, flow)
    own = np.maximum(rate, (outflow - inflow)[:, :sensors])
    offered = inflow[:, :sensors] + own
    arriving[:, sensors] = 1.0
    for link in reversed(np.flatnonzero(flow)):
        stop, sender = problem.stop[link], problem.sender[link]
        arriving[stop, sender] += flow[link] / offered[stop, sender] * arriving[stop, problem.receiver[link]]
    return gathering(problem, own * arriving[:, :sensors], flow * arriving[head])
