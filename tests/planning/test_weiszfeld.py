import numpy as np
import pytest
from scipy.optimize import minimize

from wrsn_gym.planning.weiszfeld import weiszfeld


def total_distance(point, members):
    return np.hypot(*(members - point).T).sum()


@pytest.mark.parametrize("on_a_sensor", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_descends_to_the_minimum_that_scipy_finds(seed, on_a_sensor):
    members = np.random.default_rng(seed).uniform(0, 40, (30, 2))
    start = members[0] if on_a_sensor else np.array([-5.0, 50.0])
    path, total = weiszfeld(members, start, 1e-8)
    best = minimize(total_distance, members.mean(axis=0), (members,), "Nelder-Mead", tol=1e-9)
    assert path[0] == pytest.approx(start)
    assert total == pytest.approx([total_distance(point, members) for point in path])
    assert (np.diff(total) <= 1e-9).all()
    assert total[-1] == pytest.approx(best.fun, rel=1e-6)
    assert path[-1] == pytest.approx(best.x, abs=0.02)


@pytest.mark.parametrize(
    "members",
    [[(0, 0)], [(0, 0), (9, 1), (-9, 1)], [(0, 0), (0, 0), (0, 0), (5, 0), (5, 1)]],
    ids=["alone", "at an angle above 120 degrees", "a majority in one spot"],
)
def test_stays_on_a_sensor_that_is_the_minimum(members):
    path, _ = weiszfeld(np.array(members, float), np.zeros(2), 1e-8)
    assert path.tolist() == [[0, 0]]


def test_leaves_a_corner_for_the_fermat_point():
    corners = np.array([(0, 0), (2, 0), (1, 3**0.5)])
    assert weiszfeld(corners, corners[0], 1e-9)[0][-1] == pytest.approx([1, 3**-0.5])
