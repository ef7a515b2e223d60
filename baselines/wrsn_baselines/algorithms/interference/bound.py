"""The upper bound on profit, by column generation.

The whole program has a flow on every link for every operation: 7 million variables at 100 sensors. So it is solved over
a few, and the energy prices of that solution show, by shortest paths, which other operations and links would pay.
"""

import math
from typing import NamedTuple

import numpy as np

from wrsn_baselines.algorithms.interference.operations import Operation, all_operations, priced_drain
from wrsn_baselines.algorithms.interference.plan import NOBODY, Plan, Stay
from wrsn_baselines.algorithms.interference.program import Column, Solution, solve
from wrsn_gym.arrays import Bools, Floats
from wrsn_gym.errors import InputError
from wrsn_gym.flow.interference.layout import Layout
from wrsn_gym.flow.interference.routing import Routes, cheapest_routes, drain

GAP = 1e-4  # of the profit and the investment together
MOST_PASSES = 3_000  # 100 sensors take about 100
NEW_COLUMNS = 20  # in each pass
NEW_LINKS = 3  # from each sensor, in each pass
PATIENCE = 4  # passes for which an unused column or link is kept
SMOOTHING = 0.7  # the weight of the best prices so far; the latest ones alone swing wildly (Wentges' rule)


class _Duals(NamedTuple):
    price: Floats
    income: float
    worth: float  # of the investment and the horizon, at these prices

    def towards(self, other: "_Duals", weight: float) -> "_Duals":
        return _Duals(
            self.price + weight * (other.price - self.price),
            self.income + weight * (other.income - self.income),
            self.worth + weight * (other.worth - self.worth),
        )


def upper_bound(layout: Layout, horizon: float = math.inf, *, even: bool = False, radii: Floats | None = None) -> Plan:
    """The best plan if batteries need only be in credit at the end: problem (UP), proven optimal to 0.01%.

    `horizon` limits the lifetime, in seconds. Without one, a network that can live for ever raises
    `LivesForEverError`. `even` forbids charging before the start, and `radii` allows only those interference radii.
    """
    if not horizon > 0:
        raise InputError(f"horizon must be above 0 seconds, got {horizon}")
    operations, flat = all_operations(layout, radii), np.ones(len(layout.rate))
    columns: list[Column] = []
    column_life = np.zeros(0)
    link_life = PATIENCE * _best_links(layout, flat, cheapest_routes(layout, flat), 2 * NEW_LINKS)
    best, floor, ceiling = None, -math.inf, math.inf
    for _ in range(MOST_PASSES):
        solution = solve(layout, columns, link_life > 0, horizon, even)
        latest = _Duals(solution.price, solution.income, solution.profit + layout.scenario.energy_budget)
        duals = latest.towards(best, SMOOTHING) if best else latest
        new_columns, new_links, bound = _price(layout, operations, duals)
        if bound < ceiling:
            best, ceiling = duals, bound
        if ceiling <= (1 + GAP) * latest.worth:
            return _plan(layout, columns, solution)
        ageing, floor = int(latest.worth > floor), max(floor, latest.worth)  # forgetting only after a gain cannot cycle
        link_life = np.where((solution.volume > 0) | new_links, PATIENCE, link_life - ageing)
        column_life = np.where(solution.seconds > 0, PATIENCE, column_life - ageing)
        columns = [column for column, life in zip(columns, column_life, strict=True) if life > 0] + new_columns
        column_life = np.append(column_life[column_life > 0], np.full(len(new_columns), PATIENCE))
    raise InputError(f"the bound did not settle in {MOST_PASSES} passes; try fewer sensors, or less extreme values")


def _price(layout: Layout, operations: list[Operation], duals: _Duals) -> tuple[list[Column], Bools, float]:
    """The columns and links that pay best at these prices, and the limit that they prove on profit plus investment."""
    money = layout.scenario.money
    price = duals.price + 1e-12 * (duals.price.max() or 1.0)  # free energy would leave the routes arbitrary
    quiet = cheapest_routes(layout, price)
    # No plan earns more than `duals.worth` and `excess` times its own earnings.
    excess = max((duals.income - float(layout.rate @ quiet.cost)) / money.income, 0.0)
    offers = []
    for operation in operations:
        detour = cheapest_routes(layout, price, operation.silenced)
        bill = money.charging_price * operation.power / (1 + operation.release)
        gain = duals.income - bill - priced_drain(layout, operation, price, quiet, detour)
        if gain > 1e-6 * money.income:  # less is the solver's rounding
            offers.append((gain, operation, detour))
            excess = max(excess, gain / (money.income - bill) if bill < money.income else math.inf)
    columns: dict[int, Column] = {}
    for _, operation, detour in sorted(offers, key=lambda offer: -offer[0]):
        if operation.sensor not in columns and len(columns) < NEW_COLUMNS:
            columns[operation.sensor] = Column(operation, detour.next_hop, drain(layout, detour, layout.rate))
    limit = duals.worth / (1 - excess) if excess < 1 else math.inf
    return list(columns.values()), _best_links(layout, price, quiet, NEW_LINKS), limit


def _best_links(layout: Layout, price: Floats, routes: Routes, each: int) -> Bools:
    """The links of `routes`, and with them the first hops of each sensor's `each` cheapest ways to the sink."""
    onward = np.append(routes.cost + price * layout.scenario.radio.receive_energy, 0.0)
    cost = price[:, None] * layout.send_energy + onward
    np.fill_diagonal(cost, np.inf)
    links = np.zeros(cost.shape, dtype=np.bool_)
    np.put_along_axis(links, np.argsort(cost, axis=1)[:, :each], True, axis=1)
    links[routes.order, routes.next_hop[routes.order]] = True
    return np.asarray(links & np.isfinite(cost))


def _plan(layout: Layout, columns: list[Column], solution: Solution) -> Plan:
    """One stay for each operation in use (Lemma 1). In every silence a sensor splits its data in the same shares."""
    count, least = len(layout.rate), 1e-9 * (solution.seconds.sum() + solution.spare_silence)
    stays: dict[tuple[int, float], Stay] = {}
    for (operation, next_hop, _), seconds in zip(columns, solution.seconds.tolist(), strict=True):
        if seconds <= least:
            continue
        during = _flow(np.eye(count + 1)[next_hop], layout.rate * ~operation.silenced)
        after = _flow(solution.volume, layout.rate * (1 + operation.silenced / operation.release))
        key = operation.sensor, operation.radius
        if same := stays.get(key):
            during = (seconds * during + same.charging * same.charging_flow) / (seconds + same.charging)
            seconds += same.charging
        stays[key] = Stay(*key, seconds, operation.release * seconds, during, after)
    if solution.spare_silence > least:
        flow = _flow(solution.volume, layout.rate)
        stays[NOBODY, 0.0] = Stay(NOBODY, 0.0, 0.0, solution.spare_silence, np.zeros_like(flow), flow)
    return Plan(layout, solution.battery, solution.precharge, tuple(stays.values()))


def _flow(volume: Floats, source: Floats) -> Floats:
    """The bit/s on each link when each sensor passes on its `source` and all it receives, in the shares of `volume`."""
    total = volume.sum(axis=1, keepdims=True)
    shares = np.divide(volume, total, out=np.zeros_like(volume), where=total > 0)
    shares[total[:, 0] == 0, -1] = 1.0  # a volume too small for the solver to see
    sent = np.linalg.solve(np.eye(len(source)) - shares[:, :-1].T, source)
    return np.asarray(shares * np.maximum(sent, 0.0)[:, None])
