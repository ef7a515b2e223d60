import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from wrsn_gym import Scenario
from wrsn_gym.errors import InputError
from wrsn_gym.planning.composition import Source, task_cells
from wrsn_gym.planning.deployment import deploy
from wrsn_gym.planning.least_cost import least_cost_mix
from wrsn_gym.scenario.files import resolve

PRICES = np.array([30.0, 50.0, 35.0])
PRESET = resolve(Scenario, "self-sustaining")
LEAST_COST = PRESET.replace(harvesting={"composition": "least-cost", "solar_share": 1.0, "wind_share": 1.0})


def cheapest_by_halls_condition(income, tasks, links, most_sensors):
    """A flow exists when every set of tasks is within the income of the kinds linked to it."""
    rows, needs = [], []
    for bits in range(1, 2 ** len(tasks)):
        chosen = (bits >> np.arange(len(tasks))) & 1 == 1
        rows.extend(income.T * links[:, chosen].any(axis=1))
        needs.extend(tasks[chosen].sum(axis=0))
    limits = [LinearConstraint(np.array(rows), lb=needs), LinearConstraint(np.ones(3), ub=most_sensors)]
    return milp(PRICES, integrality=np.ones(3), constraints=limits).fun


def test_the_mix_costs_what_an_integer_program_finds():
    rng, feasible = np.random.default_rng(0), 0
    for _ in range(25):
        income, tasks, links = rng.uniform(0, 1, (3, 4)), rng.uniform(0, 1, (3, 4)), rng.random((3, 3)) < 0.7
        mix = least_cost_mix(income, tasks, PRICES, range(11), links)
        cheapest = cheapest_by_halls_condition(income, tasks, links, 10)
        assert (mix.met == 1) == (cheapest is not None)
        if cheapest is not None:
            assert mix.cost == pytest.approx(cheapest) == mix.counts @ PRICES
            feasible += 1
    assert 5 < feasible < 25


def test_a_task_that_no_mix_can_power_gets_the_closest_one():
    mix = least_cost_mix(np.array([[0.1, 0.1], [2.0, 0.0], [0.0, 0.5]]), np.ones((1, 2)), PRICES, 2)
    assert mix.counts.tolist() == [0, 1, 1]
    assert mix.met == pytest.approx(0.75)


def test_large_cells_go_in_steps_of_one_percent():
    mix = least_cost_mix(np.array([[0.0], [1.0], [0.0]]), np.array([[1234.0]]), PRICES, 5000)
    assert mix.counts.tolist() == [3750, 1250, 0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"income": -np.ones((3, 2))}, "income must be finite"),
        ({"tasks": np.ones((1, 5))}, "tasks by slots"),
        ({"sensors": -1}, "0 or more"),
        ({"sensors": range(10**9)}, "too many mixes"),
        ({"most": 1}, "limits"),
    ],
)
def test_bad_input_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        least_cost_mix(
            **{"income": np.ones((3, 2)), "tasks": np.ones((1, 2)), "prices": PRICES, "sensors": 5} | changes
        )


def deployed(scenario):
    return deploy(scenario, [5, 6], np.random.default_rng(0))


@pytest.mark.parametrize("composition", ["random", "best-spots"])
def test_shares_are_kept_and_only_best_spots_seeks_the_wind(composition):
    sensors, _, sources, terrain, *_ = deployed(PRESET.replace(harvesting={"composition": composition}))
    wind, turbines = terrain.windiness(sensors, 5), sources == Source.WIND
    assert np.bincount(sources).tolist() == [135, 90, 75]
    assert (wind[turbines].min() >= wind[~turbines].max()) == (composition == "best-spots")


def test_least_cost_buys_harvesters_only_when_the_chargers_cannot_cope():
    assert (deployed(LEAST_COST.replace(chargers=10)).sources == Source.WIRELESS).all()
    assert np.bincount(deployed(LEAST_COST.replace(chargers=1)).sources, minlength=3).all()


def test_least_cost_keeps_the_shares_as_limits_in_each_cell():
    scenario = LEAST_COST.replace(chargers=1, harvesting={"solar_share": 0.25, "wind_share": 0.0})
    sensors, _, sources, *_ = deployed(scenario)
    cell = task_cells(scenario, sensors)
    assert cell.max() == 24
    assert Source.WIND not in sources
    assert (np.bincount(cell, sources == Source.SOLAR) == np.round(np.bincount(cell) / 4)).all()
