import numpy as np

from wrsn_baselines.search import trials, uphill


def test_it_climbs_to_the_top_however_much_the_seeds_differ():
    top, point = np.array([3.0, -2.0, 0.5, 0.0]), np.zeros(4)

    def scores(moves, seeds):
        return 1000 * np.sin(seeds) - ((point + moves - top) ** 2).sum(axis=1)

    for done in range(40):
        moves, seeds = trials(4, first_seed=16 * done)
        point += (1 - done / 40) * uphill(moves, scores(moves, seeds))
    np.testing.assert_allclose(point, top, atol=0.1)


def test_it_stays_put_where_nothing_matters():
    moves, seeds = trials(3, first_seed=0)
    assert not uphill(moves, np.array(seeds, float)).any()
