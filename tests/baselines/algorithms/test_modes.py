import numpy as np
import pytest

from wrsn_baselines.algorithms.modes import planned_modes, share_growth, share_task, stochastic_modes
from wrsn_gym.errors import InputError

POWERS = np.linspace(0, 1, 5)


def test_growth_is_the_share_of_income_over_the_share_of_sensors():
    kind, cell = np.array([0, 1, 1, 1, 0, 1]), np.array([0, 0, 0, 0, 1, 1])
    assert share_growth(np.array([3.0, 1, 1, 1, 0, 0]), kind, cell) == pytest.approx([2, 2 / 3, 2 / 3, 2 / 3, 1, 1])


def test_a_shrinking_group_sends_its_emptiest_to_sleep_and_a_growing_one_works_harder():
    group, energy = np.array([0, 0, 0, 0, 1, 2, 3]), np.array([9.0, 1, 8, 2, 1, 1, 1])
    growth = np.array([0.5, 1.49, 1.5, 7.0])[group]
    assert planned_modes(POWERS, 2, growth, group, energy).tolist() == [2, 0, 2, 0, 2, 3, 4]


@pytest.mark.parametrize(("online", "chance"), [(0, 1), (1, 1 / 2), (4, 1 / 5)])
def test_the_offline_mode_is_followed_with_the_chance_of_equation_27(online, chance):
    modes = stochastic_modes(np.zeros(20_000, int), np.full(20_000, online), np.random.default_rng(0))
    assert set(modes) == {0, online}
    assert (modes == 0).mean() == pytest.approx(chance, abs=0.015)


def test_every_cells_task_is_done_exactly():
    rng = np.random.default_rng(0)
    cell = rng.integers(0, 9, 100)
    duty = share_task(rng.random(100), rng.random(100) < 0.5, cell, 0.37, 0.2)
    assert np.bincount(cell, duty) == pytest.approx(0.37 * np.bincount(cell))


def test_the_order_in_which_sensors_are_put_to_work():
    charge, wireless = np.array([0.9, 0.3, 1.0, 0.7, 0.1]), np.array([False, True, True, False, True])
    for working in range(6):
        duty = share_task(charge, wireless, np.zeros(5, int), working / 5, 0.2)
        assert duty == pytest.approx(1.0 * (np.arange(5) < working))


def test_modes_out_of_order_are_refused():
    with pytest.raises(InputError, match="must rise"):
        planned_modes(POWERS[::-1], 2, np.ones(1), np.zeros(1, int), np.ones(1))
