"""A primal-dual interior-point method for: minimise `cost @ v - weight @ log(v)`, with `A @ v = bound` and `v >= 0`.

At the optimum each variable times its reduced cost equals its weight. A linear program has zero there, so Mehrotra's
predictor and corrector need only a different target. scipy's general solvers are too slow to train on.

The rows of A come in equal blocks that share no column, then a few that join the blocks. A row of the normal matrix
therefore needs *slots* only for its own block and for the joining rows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wrsn_gym.arrays import Floats, Ints
from wrsn_gym.compiled import compiled, inlined, kernel, whole

MOST_ITERATIONS = 200
TOLERANCE = 1e-9  # of the objective, per variable
TO_BOUNDARY = 0.99
LEAST_PIVOT = 1e-14  # of the diagonal: below this a row repeats the earlier ones, to rounding


class Matrix(NamedTuple):
    """A by columns, each padded with zero values to the same length."""

    row: Ints
    value: Floats
    rows: int
    block: int  # rows in each
    joining: int  # the first row after the blocks


@compiled
def minimise(matrix: Matrix, bound: Floats, cost: Floats, weight: Floats, v: Floats) -> bool:
    """Move `v`, feasible and positive, to the optimum. It stays feasible. Says whether it got there."""
    count, rows = len(v), matrix.rows
    normal = np.empty((rows, matrix.block + rows - matrix.joining))
    price, reduced = np.zeros(rows), (weight + 1) / v
    for _ in range(MOST_ITERATIONS):
        primal, dual = bound - _times(matrix, v), cost - _transposed_times(matrix, price) - reduced
        wanted = weight - v * reduced
        if (np.abs(wanted) + np.abs(v * dual)).sum() < TOLERANCE * count:
            return True
        _fill_normal(matrix, v / reduced, normal)
        _factor(matrix, normal, np.empty(normal.shape[1], np.uint32), np.empty(rows))

        move, _, shift = _newton(matrix, normal, v, reduced, primal, dual, wanted)
        step = min(1.0, _room(v, move), _room(reduced, shift))
        gap = np.abs(wanted).sum()
        predicted = np.abs(weight - (v + step * move) * (reduced + step * shift)).sum()
        centring = min(1.0, predicted / gap) ** 2 * gap / count

        # After a short predictor its second-order term is mostly error.
        wanted += centring - step * move * shift
        move, reprice, shift = _newton(matrix, normal, v, reduced, primal, dual, wanted)
        step = min(1.0, TO_BOUNDARY * min(_room(v, move), _room(reduced, shift)))
        v += step * move
        price += step * reprice
        reduced += step * shift
    return False


@compiled
def _newton(
    matrix: Matrix, normal: Floats, v: Floats, reduced: Floats, primal: Floats, dual: Floats, wanted: Floats
) -> tuple[Floats, Floats, Floats]:
    """The changes to variables, prices and reduced costs that clear both residuals and add `wanted` to the products."""
    reprice = primal - _times(matrix, (wanted - v * dual) / reduced)
    _substitute(matrix, normal, reprice)
    shift = dual - _transposed_times(matrix, reprice)
    return (wanted - v * shift) / reduced, reprice, shift


@compiled
def _times(matrix: Matrix, v: Floats) -> Floats:
    product = np.zeros(matrix.rows)
    for column in range(len(v)):
        for entry in range(matrix.row.shape[1]):
            product[matrix.row[column, entry]] += matrix.value[column, entry] * v[column]
    return product


@compiled
def _transposed_times(matrix: Matrix, price: Floats) -> Floats:
    product = np.zeros(len(matrix.row))
    for column in range(len(product)):
        for entry in range(matrix.row.shape[1]):
            product[column] += matrix.value[column, entry] * price[matrix.row[column, entry]]
    return product


@kernel
def _room(values: Floats, change: Floats) -> float:
    """The multiple of `change` at which the first value reaches zero."""
    room = np.inf
    for i in range(len(values)):
        if values[i] + room * change[i] < 0:
            room = -values[i] / change[i]
    return room


@inlined
def _slot(matrix: Matrix, row: int) -> int:
    return row % matrix.block if row < matrix.joining else matrix.block + row - matrix.joining


@inlined
def _row_in(matrix: Matrix, slot: int, first_of_block: int) -> int:
    return first_of_block + slot if slot < matrix.block else matrix.joining + slot - matrix.block


@kernel
def _fill_normal(matrix: Matrix, scale: Floats, normal: Floats) -> None:
    """The upper triangle of `A @ diag(scale) @ A.T`."""
    normal.fill(0.0)
    for column in range(len(scale)):
        for second in range(matrix.row.shape[1]):
            if matrix.value[column, second] != 0:
                slot = _slot(matrix, matrix.row[column, second])
                scaled = scale[column] * matrix.value[column, second]
                for first in range(matrix.row.shape[1]):
                    if matrix.row[column, first] <= matrix.row[column, second]:
                        normal[matrix.row[column, first], slot] += scaled * matrix.value[column, first]


@kernel
def _factor(matrix: Matrix, normal: Floats, filled: NDArray[np.uint32], least: Floats) -> None:
    """Gaussian elimination in place, skipping zeros. The diagonal ends up holding the inverse of each pivot.

    `filled` and `least` are room to work in.
    """
    for row in range(len(normal)):
        least[row] = LEAST_PIVOT * normal[row, _slot(matrix, row)]
    for row in range(len(normal)):
        own, count = _slot(matrix, row), 0
        normal[row, own] = 1 / normal[row, own] if normal[row, own] > least[row] else 0.0
        for slot in range(own + 1, normal.shape[1]):
            filled[count] = slot
            count += normal[row, slot] != 0
        for i in range(count):
            later, multiple = _row_in(matrix, whole(filled[i]), row - own), normal[row, filled[i]] * normal[row, own]
            target, source = normal[later], normal[row]
            for j in range(np.uint64(i), np.uint64(count)):  # unsigned indices need no check for wrapping round
                target[filled[j]] -= multiple * source[filled[j]]


@kernel
def _substitute(matrix: Matrix, normal: Floats, side: Floats) -> None:
    """Turn a right-hand `side` into the solution."""
    for row in range(len(side)):
        own = _slot(matrix, row)
        multiple = side[row] * normal[row, own]
        for slot in range(own + 1, normal.shape[1]):
            side[_row_in(matrix, slot, row - own)] -= multiple * normal[row, slot]
    for row in range(len(side) - 1, -1, -1):
        own, rest = _slot(matrix, row), side[row]
        for slot in range(own + 1, normal.shape[1]):
            rest -= normal[row, slot] * side[_row_in(matrix, slot, row - own)]
        side[row] = rest * normal[row, own]
