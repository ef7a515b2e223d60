import numpy as np
import pytest

from wrsn_baselines.algorithms.interference.pacing import Rota, visit_length

LENGTHS = 100.0 * 2 ** np.arange(10)


@pytest.mark.parametrize("scale", [1e-12, 1.0])
def test_each_stay_keeps_within_two_visits_of_its_share_however_short_the_rounds(scale):
    seconds = np.array([90.0, 0.0, 1.0, 30.0, 7.0])
    rota, given = Rota(scale * seconds), np.zeros(5)
    for length in [800.0] * 300 + [400.0] * 300:
        given[rota.visit(length)] += length
        assert np.abs(given - given.sum() * seconds / seconds.sum()).max() <= 2 * 800
    assert given[1] == 0
    assert given[2] > 0


def test_equal_stays_are_visited_in_the_order_of_the_tour():
    rota = Rota(np.full(3, 100.0))
    assert [rota.visit(100.0) for _ in range(6)] == [1, 2, 0, 1, 2, 0]


@pytest.mark.parametrize("seconds", [1e5, 333_333, 7e6])
def test_the_visits_last_to_the_end_and_few_are_left(seconds):
    visits = 1000
    while seconds > 0:
        seconds, visits = seconds - visit_length(LENGTHS, seconds, visits, least=0), visits - 1
    assert 0 <= visits <= 10


def test_a_visit_keeps_between_the_least_and_the_longest():
    assert visit_length(LENGTHS, 1.0, 1000, least=250) == 400
    assert visit_length(LENGTHS, 1e9, 0, least=0) == 51_200
