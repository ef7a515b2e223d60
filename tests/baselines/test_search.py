import numpy as np

from wrsn_baselines.search import search_step


def test_it_climbs_to_the_top_however_much_the_seeds_differ():
    top, point = np.array([3.0, -2.0, 0.5, 0.0]), np.zeros(4)

    def scores(moves, seeds):
        return 1000 * np.sin(seeds) - ((point + moves - top) ** 2).sum(axis=1)

    for done in range(40):
        point += (1 - done / 40) * search_step(scores, 4, first_seed=16 * done)
    np.testing.assert_allclose(point, top, atol=0.1)


def test_it_stays_put_where_nothing_matters():
    assert not search_step(lambda moves, seeds: np.array(seeds, float), 3, first_seed=0).any()
