import math

import networkx as nx
import numpy as np
import pytest

from wrsn_gym.errors import InputError
from wrsn_gym.planning.division import (
    OUTSIDE,
    divide_field,
    divide_in_rings,
    divide_square,
    even_out,
    size_deviation,
)

DOWN, ACROSS = np.indices((24, 24))
RADIUS = np.hypot(DOWN - 11.5, ACROSS - 11.5)
SHAPES = {
    "disc": RADIUS < 12,
    "ring": (RADIUS < 12) & (RADIUS > 6),
    "L": (DOWN > 14) | (ACROSS < 8),
    "triangle": ACROSS <= DOWN,
    "line": DOWN == 3,
}


def whole_regions(division):
    """How many regions there are, if they are numbered without gaps and each is in one piece."""
    grid, count = nx.grid_2d_graph(*division.shape), division.max() + 1
    for region in range(count):
        assert nx.is_connected(grid.subgraph(map(tuple, np.argwhere(division == region).tolist())))
    return count


def test_the_papers_example_has_four_squares_and_deviates_by_11_percent():
    division = divide_square(7, 3)
    assert division.shape == (8, 8)
    assert (division[:6, :6] == np.kron([[0, 1], [2, 3]], np.ones((3, 3)))).all()
    assert (division[7, 0], division[0, 7], division[7, 7]) == (4, 5, 6)
    assert round(100 * size_deviation(division)) == 11


@pytest.mark.parametrize("a", [1, 2, 3, 7])
def test_square_fields_follow_equation_8(a):
    for q in range(1, 21):
        division = divide_square(q, a)
        assert whole_regions(division) == q
        assert division.min() == 0
        if math.ceil(a * math.sqrt(q)) // a <= math.sqrt(q):  # no room for more squares than regions
            assert size_deviation(division) == pytest.approx(q - (a * q / math.ceil(a * math.sqrt(q))) ** 2)


def test_nine_regions_are_equal_and_precision_35_keeps_within_20_percent():
    assert size_deviation(divide_square(9, 11)) == 0
    assert max(size_deviation(divide_square(q, 35)) for q in range(5, 16)) < 0.2


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("regions", [1, 2, 5, 9])
def test_irregular_fields_are_covered_by_whole_regions_of_similar_size(shape, regions):
    division = divide_field(SHAPES[shape], regions)
    assert ((division == OUTSIDE) == ~SHAPES[shape]).all()
    assert whole_regions(division) == regions
    assert np.ptp(np.bincount(division[SHAPES[shape]])) < regions  # neighbours differ by a cell at most


def test_rings_have_a_central_square_and_equal_sectors():
    division = divide_in_rings(np.ones((18, 18), bool), 9)
    assert (division[6:12, 6:12] == 0).all()
    assert whole_regions(division) == 9
    assert size_deviation(division) == 0


@pytest.mark.parametrize("seed", range(4))
def test_dynamic_division_evens_the_income_and_splits_nothing(seed):
    rng, before = np.random.default_rng(seed), divide_square(7, 8)
    income = rng.uniform(0.5, 1.5, before.shape) * np.linspace(1, 4, len(before))
    after = even_out(before, income, rng)
    old, new = (np.bincount(division.ravel(), income.ravel()) for division in (before, after))
    assert whole_regions(after) == 7
    assert np.ptp(new) < np.ptp(old) / 4


def test_one_rich_cell_is_not_passed_to_and_fro():
    assert even_out(np.array([[0, 0, 1]]), np.array([[1.0, 9.0, 1.0]])).tolist() == [[0, 0, 1]]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: divide_square(0, 3), "at least 1"),
        (lambda: divide_square(10, 10**6), "at most"),
        (lambda: divide_field(np.eye(4), 2), "one connected field"),
        (lambda: divide_field(np.ones((2, 2)), 5), "4 cells"),
        (lambda: even_out(divide_square(4, 1), -np.ones((2, 2))), "not negative"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
