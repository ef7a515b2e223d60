import numpy as np
import pytest

from tests.flow.sencar.reference import assert_feasible, central_utility, instance
from wrsn_gym.errors import InputError
from wrsn_gym.flow.sencar import interior, optimum
from wrsn_gym.flow.sencar.network import Network, Tour, tour_through
from wrsn_gym.flow.sencar.optimum import best_gathering
from wrsn_gym.flow.sencar.scenario import SenCarScenario

pytestmark = pytest.mark.filterwarnings("error:an interval's gathering")


def parked(positions, budget):
    network = Network(SenCarScenario(positions=positions), np.random.default_rng(0))
    return best_gathering(network.problem(tour_through(network.position, np.array([0])), budget))


@pytest.mark.parametrize("seed", range(12))
def test_utility_is_that_of_a_convex_solve_over_matchings(seed):
    network, tour, budget = instance(seed, decades=seed % 4, anchors=1 + seed % 5)
    problem = network.problem(tour, budget)
    gathered = best_gathering(problem)
    assert_feasible(problem, gathered)
    expected = central_utility(network.scenario, network.position, tour.anchors, budget)
    assert gathered.utility == pytest.approx(expected, rel=1e-5)


def test_ten_sensors_in_range_share_the_radio_at_about_the_papers_utility():
    gathered = parked([(x, 0) for x in range(10)], 8000.0)
    np.testing.assert_allclose(gathered.data, 250e3 * 3600 / 10, rtol=1e-4)
    assert gathered.utility == pytest.approx(1.15e4, rel=0.01)


def test_a_relay_cannot_send_and_receive_at_once():
    # Sensor 1 relays three others, so r1 + 2 (r2 + r3 + r4) <= 1, beside r0 + ... + r4 <= 1 at the SenCar.
    # Only the first binds if sensor 0 is silent, and it gives each of the four a quarter of sensor 1's time.
    gathered = parked([(0, 0), (30, 0), (60, 0), (60, 1), (60, 2)], [0, 1e4, 1e4, 1e4, 1e4])
    np.testing.assert_allclose(gathered.data / 900e6, [0, 1 / 4, 1 / 8, 1 / 8, 1 / 8], rtol=1e-4)


def test_an_empty_relay_cuts_off_those_behind_it():
    gathered = parked([(0, 0), (30, 0), (60, 0)], [1.0, 0.0, 100.0])
    np.testing.assert_allclose(gathered.data, [1.0 / 0.02e-6, 0, 0], rtol=1e-6)


def test_no_energy_gives_no_data():
    assert parked([(0, 0), (30, 0)], 0.0).utility == 0


def test_of_equal_optima_the_thriftiest_is_chosen():
    network = Network(SenCarScenario(positions=[(0, 0), (30, 0)]), np.random.default_rng(0))
    gathered = best_gathering(network.problem(tour_through(network.position, np.arange(2)), 1000.0))
    np.testing.assert_allclose(gathered.spent, gathered.data * 0.02e-6, rtol=1e-2)


def test_budgets_and_bit_rates_of_any_size_are_solved():
    for seed in range(150):
        keys = {"sensors": 1 + seed % 15, "bit_rate": 10.0 ** (seed % 10)}
        network, tour, budget = instance(seed, decades=seed % 14, anchors=1 + seed % 7, **keys)
        problem = network.problem(tour, budget)
        assert_feasible(problem, best_gathering(problem))


def test_a_solve_cut_short_warns_and_is_still_feasible(monkeypatch):
    monkeypatch.setattr(interior, "MOST_ITERATIONS", 2)
    monkeypatch.setattr(optimum, "minimise", getattr(interior.minimise, "py_func", interior.minimise))
    network, tour, budget = instance(0, decades=2)
    problem = network.problem(tour, budget)
    with pytest.warns(UserWarning, match="may fall short"):
        assert_feasible(problem, best_gathering(problem))


def test_impossible_intervals_are_refused():
    network, tour, budget = instance(0, decades=1)
    with pytest.raises(InputError, match="must be below 720 m"):
        network.problem(Tour(tour.anchors, 720.0), budget)
    with pytest.raises(InputError, match="one anchor or more"):
        network.problem(Tour(tour.anchors[:0], 0.0), budget)
    with pytest.raises(InputError, match="not negative"):
        network.problem(tour, -budget)
