import numpy as np
import pytest

from wrsn_baselines.algorithms.interference.bound import upper_bound
from wrsn_baselines.algorithms.interference.near_optimal import near_optimal
from wrsn_baselines.algorithms.interference.rivals import most_urgent, tsp_plan
from wrsn_baselines.experiments.interference.replay import replay
from wrsn_gym.errors import InputError
from wrsn_gym.flow.interference.layout import draw_layout
from wrsn_gym.flow.interference.scenario import InterferenceScenario


@pytest.fixture(scope="module", params=range(3))
def bound(request):
    return upper_bound(draw_layout(InterferenceScenario(sensors=15, area_per_sensor=6e4), request.param))


def assert_sound(plan):
    played = replay(plan)
    assert played.lowest_battery >= 0
    assert played.lost_share == pytest.approx(0, abs=1e-9)
    assert played.broken_rules == ()
    assert (plan.lifetime, plan.profit, plan.storage) == pytest.approx((played.lifetime, played.profit, played.storage))


def test_the_reserve_keeps_every_battery_above_zero(bound):
    assert replay(bound).lowest_battery < -100
    profits = []
    for rounds in (1, 10, 1000):
        plan, phi, _ = near_optimal(bound, rounds)
        assert_sound(plan)
        assert plan.lifetime == pytest.approx(phi * bound.lifetime)
        profits.append(plan.profit)
    assert profits[0] < profits[1] < profits[2] < bound.profit < 1.02 * profits[2]


def test_phi_is_what_the_budget_leaves_after_the_reserve(bound):
    # But for the little that is used before the start, phi * (the budget + the price of n reserves) = the budget.
    _, phi, reserve = near_optimal(bound, 20)
    assert reserve == pytest.approx(phi * bound.consumed.max() / 20)
    assert phi == pytest.approx(1 / (1 + reserve / phi / 9000), rel=0.005)


def test_by_default_the_silences_of_a_round_last_about_one_tour(bound):
    plan, phi, _ = near_optimal(bound)
    assert_sound(plan)
    assert 1000 <= sum(stay.silence for stay in plan.stays) / phi < 1000 * (1 + 1 / plan.rounds)


def test_the_tsp_rival_is_sound_and_has_equal_batteries(bound):
    plan = tsp_plan(bound.layout)
    assert_sound(plan)
    assert plan.start_energy == pytest.approx(np.full(15, 8999.9))
    assert plan.profit < bound.profit


@pytest.mark.parametrize("rounds", [0, 2.5])
def test_rounds_are_whole_and_positive(bound, rounds):
    with pytest.raises(InputError, match="rounds must be"):
        near_optimal(bound, rounds)


def test_greedy_does_not_silence_a_relay_that_is_needed():
    # Without the relay at 300 m, the sensors behind it would have to send over 700 m.
    line = [(300, 0), (300, 100), (700, 0), (710, 0), (720, 0)]
    layout = draw_layout(InterferenceScenario(positions=line, sink=(0, 0)), 0)
    operation = most_urgent(layout, np.array([9.0, 1, 9, 9, 9]), np.ones(5))
    assert (operation.sensor, operation.radius) == (1, 100)
