"""From rates and flows that nearly balance to ones that do, so that no utility is credited for lost data."""

import numpy as np

from wrsn_gym.arrays import Floats
from wrsn_gym.flow.sencar.problem import Gathering, Problem, gathering

MOST_TOP_UP = 0.01  # of all that a sensor sends


def widths(problem: Problem) -> Floats:
    """By stop and node, a bound on the share of the sojourn for which its budget and its parents' let it send."""
    stops, sensors = problem.hops.shape
    width = np.zeros((stops, sensors + 1))
    width[:, sensors] = 1.0
    reach = problem.budget[problem.sender] / (problem.send_energy * problem.bit_rate * problem.sojourn)
    for link in reversed(range(len(reach))):
        stop, sender = problem.stop[link], problem.sender[link]
        width[stop, sender] = min(1.0, reach[link], width[stop, sender] + width[stop, problem.receiver[link]])
    return width


def deliver(problem: Problem, rate: Floats, flow: Floats) -> Gathering:
    """The part of `rate` that reaches the SenCar over links that carry about `flow`.

    A sensor with more to send than its links take drops the same share of everything; one with less fills them with
    data of its own.
    """
    flow = _within_limits(problem, _topped_up(problem, flow))
    outflow, inflow = _node_totals(problem, flow)
    own = np.maximum(rate, (outflow - inflow)[:, :-1])
    offered, arriving = inflow[:, :-1] + own, np.zeros(inflow.shape)
    arriving[:, -1] = 1.0
    for link in reversed(np.flatnonzero(flow)):
        stop, sender = problem.stop[link], problem.sender[link]
        arriving[stop, sender] += flow[link] / offered[stop, sender] * arriving[stop, problem.receiver[link]]
    return gathering(problem, own * arriving[:, :-1], flow * arriving[problem.stop, problem.receiver])


def _topped_up(problem: Problem, flow: Floats) -> Floats:
    """A weak sensor's trickle is too small to move a strong relay's price, so the relay passes it on regardless."""
    flow, (outflow, inflow), width = flow.copy(), _node_totals(problem, flow), widths(problem)
    most = MOST_TOP_UP * outflow.sum(axis=0)
    widest_first = -width[problem.stop, problem.receiver]
    for link in np.lexsort((widest_first, -problem.hops[problem.stop, problem.sender])):
        stop, sender = problem.stop[link], problem.sender[link]
        extra = np.clip(inflow[stop, sender] - outflow[stop, sender], 0.0, most[sender])
        flow[link] += extra
        inflow[stop, problem.receiver[link]] += extra
        outflow[stop, sender] = np.inf  # done
    return flow


def _within_limits(problem: Problem, flow: Floats) -> Floats:
    """Each link slowed by the worst overload of its sender's budget and of the airtime at its two ends."""
    busy = np.maximum(np.add(*_node_totals(problem, flow)) / problem.bit_rate, 1.0)
    spent = np.bincount(problem.sender, flow * problem.send_energy * problem.sojourn, len(problem.budget))
    affordable = np.divide(problem.budget, spent, out=np.ones(len(spent)), where=spent > problem.budget)
    airtime = 1 / np.maximum(busy[problem.stop, problem.sender], busy[problem.stop, problem.receiver])
    return np.asarray(flow * np.minimum(affordable[problem.sender], airtime))


def _node_totals(problem: Problem, flow: Floats) -> tuple[Floats, Floats]:
    """Outflow and inflow, by stop and node."""
    outflow, inflow = np.zeros((2, len(problem.hops), len(problem.budget) + 1))
    np.add.at(outflow, (problem.stop, problem.sender), flow)
    np.add.at(inflow, (problem.stop, problem.receiver), flow)
    return outflow, inflow
