"""Uphill on the episode's score itself, by evolution strategies (Salimans et al., 2017).

Two policies on one seed meet the same world. So a pair of episodes, with the parameters moved one way in the first and
the opposite way in the second, can show a difference of a tenth of a point, which no single decision reveals.
"""

import numpy as np

from wrsn_gym.arrays import Floats

PAIRS = 16


def trials(size: int, first_seed: int) -> tuple[Floats, list[int]]:
    """A move of `size` parameters, in units of their spread, and a seed, for each of a round's episodes."""
    moves = np.random.default_rng(first_seed).standard_normal((PAIRS, size))
    return np.vstack([moves, -moves]), [*range(first_seed, first_seed + PAIRS)] * 2


def uphill(moves: Floats, scores: Floats) -> Floats:
    """The step to take, given the scores of a round's `trials`."""
    gains = scores[:PAIRS] - scores[PAIRS:]
    most = 2 * np.median(np.abs(gains))  # one ruined episode must not decide the step
    gains = np.clip(gains, -most, most)
    return np.asarray(gains @ moves[:PAIRS] / PAIRS / (np.sqrt(np.mean(gains**2)) or 1.0))
