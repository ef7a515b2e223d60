"""Plays a plan through by the paper's equations. It reads the plan's numbers and calls none of the planner's code."""

from typing import NamedTuple

import numpy as np

from wrsn_baselines.algorithms.interference.plan import Plan, Stay
from wrsn_gym.arrays import Floats


class Replay(NamedTuple):
    lowest_battery: float  # joules, in any sensor at any time
    lost_share: float  # of all the bits made: those that do not reach the sink by the end of their stay
    broken_rules: tuple[str, ...]
    lifetime: float
    profit: float
    storage: float  # the most bits in one sensor


class _Phase(NamedTuple):
    watts: Floats
    kept: Floats  # bit/s into each store
    delivered: float  # bit/s into the sink


def replay(plan: Plan) -> Replay:
    layout, scenario = plan.layout, plan.layout.scenario
    charger, money = scenario.charger, scenario.money
    changes, broken = [np.zeros(scenario.sensors)], set()
    seconds = given = delivered = storage = 0.0
    for stay in plan.stays:
        during, after = _phase(plan, stay.charging_flow), _phase(plan, stay.silence_flow)
        joules = charger.power * stay.radius / charger.interference_radius * stay.charging
        changes.append(joules * (np.arange(scenario.sensors) == stay.sensor) - during.watts * stay.charging)
        changes.append(-after.watts * stay.silence)
        broken |= _broken_rules(plan, stay, during, after)
        seconds, given = seconds + stay.charging + stay.silence, given + joules
        delivered += during.delivered * stay.charging + after.delivered * stay.silence
        storage = max(storage, float(during.kept.max()) * stay.charging)

    interval = charger.tour_time + plan.precharge.sum()
    energy = plan.battery + charger.power * plan.precharge - scenario.radio.initial_power * interval
    lowest, course = np.inf, np.cumsum(changes, axis=0)
    for _ in range(plan.rounds):
        lowest, energy = min(lowest, float((energy + course).min())), energy + course[-1]

    invested = scenario.sensors * (money.fixed_cost_per_sensor + money.battery_price * plan.battery)
    invested += money.charging_price * charger.power * float(plan.precharge.sum())
    if invested > scenario.sensors * money.investment_per_sensor * (1 + 1e-7):
        broken.add("over budget")
    lost = 1 - delivered / (seconds * float(layout.rate.sum())) if seconds else 0.0
    profit = plan.rounds * (money.income * seconds - money.charging_price * given) - invested
    return Replay(lowest, lost, tuple(sorted(broken)), plan.rounds * seconds, profit, storage)


def _phase(plan: Plan, flow: Floats) -> _Phase:
    layout, radio = plan.layout, plan.layout.scenario.radio
    sender, receiver = np.nonzero(flow)
    points, bits, count = np.vstack((layout.position, layout.sink)), flow[sender, receiver], len(flow)
    metres = np.hypot(*(points[sender] - points[receiver]).T)
    sending = np.bincount(sender, bits * (radio.send_energy + radio.amplifier_energy * metres**radio.path_loss), count)
    received = flow.sum(axis=0)
    kept = layout.rate + received[:count] - flow.sum(axis=1)
    return _Phase(sending + radio.receive_energy * received[:count], kept, float(received[count]))


def _broken_rules(plan: Plan, stay: Stay, during: _Phase, after: _Phase) -> set[str]:
    layout, scenario = plan.layout, plan.layout.scenario
    slack = 1e-9 * layout.rate.sum()  # bit/s
    inside = np.hypot(*(layout.position - layout.position[stay.sensor]).T) < stay.radius * (1 - 1e-12)
    traffic = stay.charging_flow.sum(axis=1) + stay.charging_flow.sum(axis=0)[:-1]
    left_over = during.kept * stay.charging + after.kept * stay.silence
    rules = {
        "negative flow or time": min(stay.charging_flow.min(), stay.silence_flow.min(), stay.charging, stay.silence)
        < 0,
        "too much power": stay.radius > scenario.charger.interference_radius,
        "traffic inside the radius": (traffic[inside] > slack).any(),
        "storing outside the radius": stay.charging > 0 and (np.abs(during.kept[~inside]) > slack).any(),
        "released too fast": (-after.kept > scenario.radio.release_rate + slack).any(),
        "store not emptied": (np.abs(left_over) > slack * (stay.charging + stay.silence)).any(),
    }
    return {rule for rule, is_broken in rules.items() if is_broken}
