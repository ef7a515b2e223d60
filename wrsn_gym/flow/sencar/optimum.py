"""The gathering of greatest utility, solved centrally.

Links join odd hop counts to even ones, so each stop's graph is bipartite. Its matchings then span exactly the time
shares in which no node is busy for more than the whole sojourn: one row a node stands for node-exclusive scheduling.
Rates and flows are in units of the link's bit rate, and energy in units of each sensor's budget.
"""

import warnings

import numpy as np

from wrsn_gym.arrays import Bools, Floats, Ints
from wrsn_gym.compiled import compiled
from wrsn_gym.flow.sencar.interior import Matrix, minimise
from wrsn_gym.flow.sencar.problem import KILOBIT, Gathering, Problem, gathering

# Many routings have the same utility. This reward, in nats for a whole budget left unspent, picks the thriftiest.
THRIFT = 1e-3
LEAST_BITS = 1.0  # a link that cannot carry this much in an interval is not used
ENTRIES = 5  # in a link's column, the longest


def best_gathering(problem: Problem) -> Gathering:
    """There always is one: sending nothing is feasible, and the SenCar's radio bounds what it can gather."""
    reach = problem.budget[problem.sender] / (problem.send_energy * problem.sojourn * problem.bit_rate)
    reach[reach * problem.sojourn * problem.bit_rate < LEAST_BITS] = 0.0
    flow, rate = _cautious_start(problem.stop, problem.sender, problem.receiver, reach, *problem.hops.shape)
    used, heard = flow > 0, rate > 0
    if used.any():
        links, sources, sensors = int(used.sum()), int(heard.sum()), len(problem.budget)
        matrix, bound = _constraints(problem, used, heard, reach)
        v = _with_slacks(matrix, bound, np.concatenate([flow[used], rate[heard]]))
        cost, weight = np.zeros(len(v)), np.zeros(len(v))
        cost[-2 * sensors : -sensors], weight[-sensors:] = -THRIFT, 1.0
        if not minimise(matrix, bound, cost, weight, v):
            warnings.warn("an interval's gathering is feasible but may fall short of the optimum", stacklevel=2)
        flow[used], rate[heard] = v[:links], v[links : links + sources]
    return gathering(problem, rate * problem.bit_rate, flow * problem.bit_rate)


def _constraints(problem: Problem, used: Bools, heard: Bools, reach: Floats) -> tuple[Matrix, Floats]:
    """Columns: the flows, the rates, then a slack for each row with a bound.

    Rows of a stop: each sensor's busy time and flow balance, farthest first to keep the factors sparse, then the
    SenCar's busy time. Joining rows: each sensor's energy, then its data, whose slack is the data plus one kilobit.
    """
    stops, sensors = problem.hops.shape
    block = 2 * sensors + 1
    place = np.column_stack([np.argsort(np.argsort(-problem.hops, kind="stable")), np.full(stops, sensors)])
    busy = block * np.arange(stops)[:, None] + 2 * place
    energy = stops * block + np.arange(sensors)
    data = energy + sensors
    bound = np.zeros(data[-1] + 1)
    bound[busy], bound[energy], bound[data] = 1.0, 1.0, KILOBIT / (problem.bit_rate * problem.sojourn)

    stop, sender, receiver = problem.stop[used], problem.sender[used], problem.receiver[used]
    out, into, relayed = busy[stop, sender], busy[stop, receiver], receiver < sensors
    groups = [
        _columns(
            (out, 1), (out + 1, 1), (into, 1), (into + relayed, -1.0 * relayed), (energy[sender], 1 / reach[used])
        ),
        _columns((busy[:, :-1][heard] + 1, -1), (data[np.nonzero(heard)[1]], -1)),
        _columns((np.flatnonzero(bound), 1)),
    ]
    rows, values = zip(*groups, strict=True)
    return Matrix(np.concatenate(rows), np.concatenate(values), len(bound), block, stops * block), bound


def _columns(*entries: tuple[Ints, Floats | float]) -> tuple[Ints, Floats]:
    """Columns of one kind, from the rows and values of their entries."""
    rows = np.repeat(entries[0][0][:, None], ENTRIES, axis=1)
    values = np.zeros(rows.shape)
    for index, (row, value) in enumerate(entries):
        rows[:, index], values[:, index] = row, value
    return rows, values


def _with_slacks(matrix: Matrix, bound: Floats, start: Floats) -> Floats:
    count = len(start)
    taken = np.bincount(matrix.row[:count].ravel(), (matrix.value[:count] * start[:, None]).ravel(), len(bound))
    return np.concatenate([start, (bound - taken)[bound > 0]])


@compiled
def _cautious_start(
    stop: Ints, sender: Ints, receiver: Ints, reach: Floats, stops: int, sensors: int
) -> tuple[Floats, Floats]:
    """Feasible flows and rates, positive wherever any can be. `reach` is the flow that would use a whole budget.

    Each link starts a trickle of its own, which goes on to the SenCar along the widest path.
    """
    flow, rate = np.zeros(len(stop)), np.zeros((stops, sensors))
    width, onward = np.zeros((stops, sensors + 1)), np.full((stops, sensors + 1), -1)
    for at in range(stops):
        width[at, sensors] = 1.0
    for link in range(len(stop) - 1, -1, -1):
        at, source = stop[link], sender[link]
        narrowest = min(reach[link], width[at, receiver[link]])
        if narrowest > width[at, source]:
            width[at, source], onward[at, source] = narrowest, link
        trickle, leg = narrowest / (2 * len(stop) + 2), link
        rate[at, source] += trickle
        while leg >= 0:
            flow[leg] += trickle
            leg = onward[at, receiver[leg]]
    return flow, rate
