"""From the upper bound to a plan in which no battery ever runs out: Section 8 of the paper."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from wrsn_baselines.algorithms.interference.investment import investment, purchase
from wrsn_baselines.algorithms.interference.plan import NOBODY, Plan, Stay
from wrsn_gym.errors import InputError
from wrsn_gym.flow.interference.layout import Layout
from wrsn_gym.planning.tours import shortest_order


class Construction(NamedTuple):
    plan: Plan
    phi: float  # phi*: the share of the bound's lifetime that is kept, and the estimate of the share of its profit
    reserve: float  # h_1, joules in each sensor


def rounds_that_fit(bound: Plan) -> int:
    """More rounds need less reserve, but the charger drives in the silences: each round needs a `tour_time` of them."""
    return max(1, int(sum(stay.silence for stay in bound.stays) / bound.layout.scenario.charger.tour_time))


def near_optimal(bound: Plan, rounds: int | None = None, *, even: bool = False) -> Construction:
    """Cut the bound's plan into `rounds` equal rounds (W), and give every sensor a reserve that lasts one.

    The reserve comes out of the investment, so all durations shrink by the factor phi*: problem (EN). The default is
    `rounds_that_fit`. `even` forbids charging before the start.
    """
    layout, scenario = bound.layout, bound.layout.scenario
    rounds = rounds_that_fit(bound) if rounds is None else rounds
    if not isinstance(rounds, int | np.integer) or rounds < 1:
        raise InputError(f"rounds must be a whole number from 1, got {rounds!r}")
    consumed, outlay = bound.consumed, investment(scenario, even)
    reserve = float(consumed.max()) / rounds  # Eq. (11), at phi = 1
    needed = (np.maximum(bound.start_energy, consumed - bound.charged) + reserve) / scenario.even_battery
    result = linprog(
        np.append(outlay.cost, -bound.operating_profit) / scenario.energy_budget,
        A_ub=np.block([[outlay.rows, np.zeros((len(outlay.rows), 1))], [-outlay.start_energy, needed[:, None]]]),
        b_ub=np.append(outlay.limits, np.zeros(len(needed))),
        bounds=[*outlay.bounds, (0.0, 1.0)],
    )
    if not result.success or result.x is None:
        raise InputError(f"no reserve can be found for this plan: {result.message}")
    phi = float(result.x[-1])
    stays = tuple(
        stay._replace(charging=stay.charging * phi / rounds, silence=stay.silence * phi / rounds)
        for stay in _along_a_tour(layout, bound.stays)
    )
    return Construction(Plan(layout, *purchase(scenario, result.x[:-1]), stays, int(rounds)), phi, phi * reserve)


def _along_a_tour(layout: Layout, stays: tuple[Stay, ...]) -> list[Stay]:
    """Any order has the same profit (Lemma 1), so take a short one. A spare silence comes last, at the sink."""
    sensors = np.array(sorted({stay.sensor for stay in stays} - {NOBODY}), dtype=np.int64)
    order = sensors[shortest_order(layout.position[sensors], layout.sink, layout.sink)] if len(sensors) else sensors
    return [stay for sensor in [*order, NOBODY] for stay in stays if stay.sensor == sensor]
