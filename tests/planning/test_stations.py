import numpy as np
import pytest
from scipy.spatial.distance import cdist

from wrsn_gym import Scenario
from wrsn_gym.errors import InputError
from wrsn_gym.planning.deployment import deploy
from wrsn_gym.planning.income import station_income
from wrsn_gym.planning.stations import best_spots, regions_of
from wrsn_gym.scenario.files import resolve

PRESET = resolve(Scenario, "self-sustaining")
BY_REGION = ["joint", "joint-ddr", "max-energy", "min-travel"]


def placed(scenario, months=(3,), **station):
    return deploy(scenario.replace(station=station), list(months), np.random.default_rng(1))


def income(deployment, row=0):
    month = deployment.months[row]
    return station_income(PRESET, month.stations, deployment.terrain, month.number)


def test_a_single_central_station_is_at_the_centre():
    assert placed(Scenario()).months[0].stations.tolist() == [[75.0, 75.0]]


@pytest.mark.parametrize(("weight", "x"), [(0.0, 0), (9.0, 0), (11.0, 100), (25.0, 200), (np.inf, 200)])
def test_equation_9_trades_metres_for_watts(weight, x):
    spots, wireless = np.array([[0.0, 0], [100, 0], [200, 0]]), np.array([[-5.0, 0], [5, 0]])
    assert best_spots(spots, np.zeros(3, int), np.array([0.0, 10, 15]), wireless, weight).tolist() == [[x, 0]]


def test_min_travel_is_at_the_centroid_of_each_quarters_wireless_sensors():
    sensors, _, sources, _, (month,), *_ = placed(PRESET, placement="min-travel")
    for station in month.stations:
        own = (sources == 0) & ((sensors > 1000) == (station > 1000)).all(axis=1)
        assert station == pytest.approx(sensors[own].mean(axis=0), abs=50)


def test_joint_lies_between_its_two_rivals():
    near, joint, rich = (
        income(placed(PRESET, placement=rule, metres_per_watt=10.0)).sum()
        for rule in ("min-travel", "joint", "max-energy")
    )
    assert near < joint < rich


def test_moving_stations_earn_more_in_every_month_than_those_that_stay():
    moved, kept = placed(PRESET, range(12), move_monthly=True), placed(PRESET, range(12))
    gain = [income(moved, month).sum() / income(kept, month).sum() for month in range(12)]
    assert min(gain) > 0.999
    assert max(gain) > 1.01
    assert (kept.months[0].stations == kept.months[7].stations).all()


def test_even_income_moves_the_borders_and_so_the_stations():
    plain, even = (placed(PRESET, placement="min-travel", even_income=on).months[0].stations for on in (False, True))
    assert not np.array_equal(plain, even)


@pytest.mark.parametrize("rule", BY_REGION)
def test_stations_of_an_l_shaped_field_stand_on_it(rule):
    positions = [(x, y) for x in range(0, 2000, 100) for y in range(0, 2000, 100) if min(x, y) < 400]
    scenario = PRESET.replace(positions=positions, station={"count": 3, "placement": rule})
    assert cdist(placed(scenario).months[0].stations, positions).min(axis=1).max() < PRESET.radio_range
    assert np.ptp(np.bincount(regions_of(scenario).division.ravel() + 1)[1:]) <= 3


@pytest.mark.parametrize("positions", [[(5, 5)], [(0, 0), (100, 0), (200, 0)]])
def test_fields_without_area_still_get_their_stations(positions):
    stations = placed(PRESET.replace(positions=positions)).months[0].stations
    assert stations.shape == (4, 2)
    assert ((stations >= np.min(positions, axis=0)) & (stations <= np.max(positions, axis=0))).all()


@pytest.mark.parametrize("station", [{"precision": 200}, {"placement": "random", "even_income": True}])
def test_impossible_placements_are_refused(station):
    with pytest.raises(InputError, match=list(station)[-1]):
        PRESET.replace(station=station)
