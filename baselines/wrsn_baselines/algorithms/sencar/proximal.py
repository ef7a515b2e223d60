"""The distributed proximal algorithm for one interval's gathering (Table 5).

As published it stalls far from the optimum once a sensor is short of energy. Unless `as_published` is set, it differs
in ways that change nothing where budgets are ample, and that still need word from neighbours only: scheduling takes
account of the budgets; no link carries more than its receiver could pass on; and a sensor that can get little through
takes price steps and proximal steps on its own scale.

Inside, rates are in 250ths of a link's bit rate. Those are kbit/s at 250 kbit/s, for which the step size is given.
"""

from typing import NamedTuple

import numpy as np

from wrsn_baselines.algorithms.sencar.delivery import deliver, widths
from wrsn_baselines.algorithms.sencar.subproblems import Links, control_rates, schedule_and_route, sort_by_gain
from wrsn_gym.arguments import positive
from wrsn_gym.arrays import Floats
from wrsn_gym.compiled import compiled
from wrsn_gym.errors import InputError
from wrsn_gym.flow.sencar.problem import KILOBIT, Gathering, Problem

LINK_RATE = 250.0
LOOSENESS = 30.0  # c, which the paper does not give


class Iterate(NamedTuple):
    """Where the sensors stand after some iterations. Rates and flows balance only in the limit."""

    rate: Floats  # bit/s by stop and sensor, averaged over the latest proximal iteration: the next one's x
    flow: Floats  # bit/s by link, averaged likewise: the recovered flows of Eq. (18)
    price: Floats  # lambda, by stop and node
    steps: int  # subgradient iterations so far


def distributed_gathering(
    problem: Problem, iterations: int = 20, steps: int = 1000, *, as_published: bool = False
) -> Gathering:
    """What reaches the SenCar after `iterations` proximal iterations of `steps` subgradient iterations each."""
    if iterations < 1:
        raise InputError(f"iterations must be 1 or more, not {iterations}")
    iterate = first_iterate(problem)
    for _ in range(iterations):
        iterate = proximal_iteration(problem, iterate, steps, as_published=as_published)
    return deliver(problem, iterate.rate, iterate.flow)


def first_iterate(problem: Problem) -> Iterate:
    stops, sensors = problem.hops.shape
    return Iterate(np.zeros((stops, sensors)), np.zeros(len(problem.stop)), np.zeros((stops, sensors + 1)), 0)


def proximal_iteration(
    problem: Problem, last: Iterate, steps: int, *, looseness: float = LOOSENESS, as_published: bool = False
) -> Iterate:
    """Solve Eq. (6) about the last rates, from the last prices. The step size goes on falling from where it was."""
    if steps < 1:
        raise InputError(f"steps must be 1 or more, not {steps}")
    if last.rate.shape != problem.hops.shape:
        raise InputError(f"the iterate is for {last.rate.shape} stops and sensors, not {problem.hops.shape}")
    unit, first_node = problem.bit_rate / LINK_RATE, problem.stop * last.price.shape[1]
    offset = KILOBIT / (unit * problem.sojourn)
    width = np.ones(last.price.shape) if as_published else widths(problem)
    links = Links(
        tail=first_node + problem.sender,
        head=first_node + problem.receiver,
        sender=problem.sender,
        cost=problem.send_energy * problem.bit_rate * problem.sojourn,
        most=width[problem.stop, problem.receiver],
        budget=problem.budget,
        frugal=not as_published,
    )
    # Prices go as one over the rates, so the ratio of the two goes as the square of a sensor's scale.
    scale = np.minimum(width[:, :-1].max(axis=0) + offset / LINK_RATE, 1.0) ** 2
    price, loose = last.price.copy(), positive(looseness, "looseness") * scale
    rate, flow = _subgradient(links, last.rate / unit, price, loose, 1 / scale, offset, last.steps, steps)
    return Iterate(rate * unit, flow * unit, price, last.steps + steps)


@compiled
def _subgradient(
    links: Links, centre: Floats, price: Floats, looseness: Floats, stride: Floats, offset: float, done: int, steps: int
) -> tuple[Floats, Floats]:
    """Move `price` in place by Eq. (17), and return the mean rates and flows."""
    (stops, sensors), count = centre.shape, len(links.tail)
    rate, mean_rate, mean_flow = np.zeros((stops, sensors)), np.zeros((stops, sensors)), np.zeros(count)
    node_price, gain, order = price.reshape(-1), np.zeros(count), np.arange(count)
    for n in range(done + 1, done + steps + 1):
        for sensor in range(sensors):
            control_rates(centre[:, sensor], price[:, sensor], looseness[sensor], offset, rate[:, sensor])
        for link in range(count):
            gain[link] = node_price[links.tail[link]] - node_price[links.head[link]]
        sort_by_gain(gain, order)
        share = schedule_and_route(links, gain, order, len(node_price))

        inflow = np.zeros(len(node_price))  # net
        for link in range(count):
            inflow[links.tail[link]] -= LINK_RATE * share[link]
            inflow[links.head[link]] += LINK_RATE * share[link]
            mean_flow[link] += LINK_RATE * share[link] / steps
        for stop in range(stops):
            for sensor in range(sensors):
                excess = rate[stop, sensor] + inflow[stop * (sensors + 1) + sensor]
                price[stop, sensor] = max(0.0, price[stop, sensor] + stride[sensor] * excess / (1 + 10 * n))
                mean_rate[stop, sensor] += rate[stop, sensor] / steps
    return mean_rate, mean_flow
