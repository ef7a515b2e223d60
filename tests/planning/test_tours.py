import math
from itertools import pairwise, permutations

import numpy as np
import pytest

from wrsn_gym.errors import InputError
from wrsn_gym.planning.tours import arrival_times, path_length, shortest_order

START = np.zeros(2)
ENDS = pytest.mark.parametrize("end", [None, START, np.array([100.0, 30.0])], ids=["open", "closed", "elsewhere"])


def length(points, end):
    return sum(math.dist(a, b) for a, b in pairwise([(0, 0), *points, *([] if end is None else [end.tolist()])]))


def test_length_and_arrivals_of_a_worked_path():
    points = np.array([[3.0, 4.0], [3.0, 0.0]])
    assert path_length(points, START) == 9
    assert path_length(points, START, START) == 12
    assert arrival_times(points, START, np.array([10.0, 99.0]), 2.0).tolist() == [2.5, 14.5]


@ENDS
def test_close_to_brute_force(end):
    ratios = []
    for points in np.random.default_rng(0).uniform(0, 100, (20, 7, 2)):
        best = min(length(order, end) for order in permutations(points.tolist()))
        order = shortest_order(points, START, end)
        assert sorted(order) == list(range(7))
        ratios.append(path_length(points[order], START, end) / best)
    assert min(ratios) == pytest.approx(1)
    assert np.mean(ratios) < 1.01


@ENDS
def test_no_reversal_or_short_move_improves_the_order(end):
    points = np.random.default_rng(1).uniform(0, 100, (30, 2))
    stops = points[shortest_order(points, START, end)].tolist()
    found = length(stops, end) - 1e-9
    for i in range(30):
        for j in range(i + 1, 31):
            run, rest = stops[i:j], stops[:i] + stops[j:]
            for place in range(len(rest) + 1) if len(run) <= 3 else [i]:
                assert length(rest[:place] + run + rest[place:], end) >= found
                assert length(rest[:place] + run[::-1] + rest[place:], end) >= found


@pytest.mark.parametrize(("name", "optimum"), [("berlin52", 7542), ("eil51", 426)])
def test_tsplib(real_data, name, optimum):
    cities = np.loadtxt(real_data / "optima" / f"{name}.tsp", skiprows=6, comments="EOF")[:, 1:]
    tour = [cities[0], *cities[1:][shortest_order(cities[1:], cities[0], cities[0])], cities[0]]
    assert optimum <= sum(round(math.dist(a, b)) for a, b in pairwise(tour)) <= 1.06 * optimum


@ENDS
@pytest.mark.parametrize("count", [0, 1, 5])
def test_few_and_coincident_points(count, end):
    points = np.ones((count, 2))
    assert sorted(shortest_order(points, START, end)) == list(range(count))
    assert path_length(points, START, end) == pytest.approx(length(points, end))


@pytest.mark.parametrize(
    ("points", "start", "cause"),
    [(np.ones((3, 3)), START, "shape"), (np.full((3, 2), np.nan), START, "finite"), (np.ones((3, 2)), [1], "start")],
)
def test_bad_positions_are_refused(points, start, cause):
    with pytest.raises(InputError, match=cause):
        shortest_order(points, start)
