"""A reward that pays for a charge when it is given, not over the days in which it is spent."""

from typing import Any

import numpy as np

from wrsn_gym.arrays import Bools, Floats
from wrsn_gym.compiled import compiled, kernel, pinned
from wrsn_gym.envs.rewards.potential import OUTLOOK_ROWS, PROFIT_TIME, appraise, potential
from wrsn_gym.envs.rewards.prospects import likely_survivors, network_health, survival_price
from wrsn_gym.envs.rewards.reward import Reward
from wrsn_gym.envs.views.view import Worlds
from wrsn_gym.sim.budget import LEAST_DRAIN, UTILISATION, ServiceCosts, budget
from wrsn_gym.sim.goals import service_so_far
from wrsn_gym.sim.network import Network
from wrsn_gym.sim.records import Goal, Record, Records, World, record_type, restore_dtype
from wrsn_gym.sim.simulation import Simulation
from wrsn_gym.units import DAY

PAR_TIME = DAY  # over which par follows the rewards
SCORING = 0.93  # the share of the service that the budget promises which a good policy keeps as score
EARLY_END = 20.0  # units lost with the whole horizon. Par has taken away what else would make it pay to last
RESERVE = 8.0  # units that a healthy network is thought to last still
LEAK = 0.1  # par is drawn back to what was expected, so that a better episode still has a higher sum

# All but the times are in seconds of one sensor's service.
ACCOUNT = record_type(
    time="f8",  # of the last payment
    potential="f8",  # then
    par="f8",  # the usual gain in a second
    expected="f8",  # what the budget promised
    unit="f8",
    price="f8",  # of a joule
    free_hops="f8",
    shaped="f8",  # 1, or 0 to leave the potential out
)


class DenseReward(Reward):
    """The score's gain and the potential's, less par, in units of the service that half a battery buys.

    Par is the episode's running mean of that gain per second. Without it a long step would earn more than a short
    one, and a learner could not tell a lucky layout from good play.

    Where the goal is survival or lifetime there is no par, and the unit is a sensor, or the time to fill a battery.
    """

    name = "dense"
    ends_at_horizon = True
    shaped = True

    def __init__(self, simulation: Simulation, lanes: int) -> None:
        self._accounts = np.zeros(lanes, ACCOUNT)
        self._outlooks = np.zeros((lanes, OUTLOOK_ROWS, int(simulation.rules["first_station"][0])))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _accounts=restore_dtype(state["_accounts"]))

    def begin(self, simulation: Simulation, lane: int) -> None:
        scenario, network, account = simulation.scenario, Network(simulation), self._accounts[lane]
        account["time"], account["shaped"] = 0.0, self.shaped
        if scenario.score.goal != "sensing":
            _set_prices(network, account)
            _open(simulation.world, self._accounts, self._outlooks, lane)
            return
        costs = ServiceCosts(network)
        marginal_cost, kept = budget(network, costs)
        # Where energy is ample, a joule that is stored today is worth next to nothing: it could as well come later.
        supply = UTILISATION * scenario.chargers * scenario.charger.arriving_power
        marginal_cost *= max(supply / max(network.planned_drain[network.rechargeable].sum(), LEAST_DRAIN), 1.0) ** 3
        half_battery = network.capacity[network.rechargeable].sum() / max(2 * network.rechargeable.sum(), 1)
        account["price"] = 1 / marginal_cost
        account["unit"] = min(half_battery / marginal_cost + PROFIT_TIME, scenario.days * DAY)
        account["free_hops"] = costs.free_hops
        appraise(network, costs, marginal_cost, self._outlooks[lane])
        _open(simulation.world, self._accounts, self._outlooks, lane)
        serving = SCORING * (kept + np.count_nonzero(~network.rechargeable[: scenario.sensors]))
        account["par"] = account["expected"] = serving - account["potential"] / (scenario.days * DAY)

    def pay(self, world: World, points: float) -> float:
        return _pay_one(world, self._accounts, self._outlooks, 0, points)

    def pay_lanes(self, worlds: Worlds, points: Floats, stepped: Bools) -> Floats:
        return _pay_lanes(worlds, self._accounts, self._outlooks, points, stepped)


def _set_prices(network: Network, account: Record) -> None:
    """For survival and lifetime."""
    scenario, power = network.scenario, network.scenario.charger.arriving_power
    horizon, filling = scenario.days * DAY, scenario.mean_capacity / power
    lacking = (network.drain * horizon - network.energy + scenario.sensor.dead_below)[network.rechargeable]
    account["price"] = survival_price(lacking, UTILISATION * scenario.chargers * power * horizon)
    account["unit"] = horizon if scenario.score.goal == "survival" else scenario.sensors * filling


@compiled
def _pay_lanes(worlds: Worlds, accounts: Records, outlooks: Floats, points: Floats, stepped: Bools) -> Floats:
    rewards = np.zeros(len(points))
    for lane in range(len(points)):
        if stepped[lane]:
            rewards[lane] = _pay(worlds[lane], accounts, outlooks, lane, points[lane])
    return rewards


@kernel
def _open(world: World, accounts: Records, outlooks: Floats, lane: int) -> None:
    accounts[lane].potential = _worth(world, accounts[lane], outlooks[lane], 0.0)


@kernel
def _pay(world: World, accounts: Records, outlooks: Floats, lane: int, points: float) -> float:
    account, elapsed = accounts[lane], world.state[0].time - accounts[lane].time
    worth = _worth(world, account, outlooks[lane], elapsed)
    gain: float = points / world.rules[0].service_points + worth - account.potential
    account.time, account.potential = world.state[0].time, worth
    if world.rules[0].goal != Goal.SENSING:
        return float(gain / account.unit)
    gain -= account.par * elapsed
    account.par += (gain - LEAK * (account.par - account.expected) * elapsed) / (PAR_TIME + (1 + LEAK) * elapsed)
    rules, state = world.rules[0], world.state[0]
    return float(gain / account.unit - EARLY_END * state.terminated * (1 - state.time / rules.horizon))


@kernel
def _worth(world: World, account: Record, outlook: Floats, elapsed: float) -> float:
    if not account.shaped:
        return 0.0
    rules, state = world.rules[0], world.state[0]
    if rules.goal != Goal.SENSING and (state.terminated or state.time >= rules.horizon):
        return 0.0
    if rules.goal == Goal.SURVIVAL:
        return float(likely_survivors(world, account.price) * rules.horizon - service_so_far(rules, state))
    if rules.goal == Goal.LIFETIME:
        reserve = min(RESERVE * account.unit, (rules.horizon - state.time) * rules.sensors)
        return float(reserve + account.unit * network_health(world))
    return potential(world, account.price, account.free_hops, outlook, elapsed)


_pay_one = pinned(_pay)
