"""Uphill on the episode's score itself, by evolution strategies (Salimans et al., 2017).

Two policies on one seed meet the same world. So a pair of episodes, with the parameters moved one way in the first and
the opposite way in the second, can show a difference of a tenth of a point, which no single decision reveals.
"""

from collections.abc import Callable

import numpy as np

from wrsn_gym.arrays import Floats

PAIRS = 16


def search_step(scores: Callable[[Floats, list[int]], Floats], size: int, first_seed: int) -> Floats:
    """A move of `size` parameters, in units of their spread, from `PAIRS` seeds that count up from `first_seed`.

    `scores(moves, seeds)` plays one episode for each row of `moves`.
    """
    moves = np.random.default_rng(first_seed).standard_normal((PAIRS, size))
    ahead, behind = np.split(scores(np.vstack([moves, -moves]), [*range(first_seed, first_seed + PAIRS)] * 2), 2)
    most = 2 * np.median(np.abs(ahead - behind))  # one ruined episode must not decide the step
    gains = np.clip(ahead - behind, -most, most)
    return np.asarray(gains @ moves / PAIRS / (np.sqrt(np.mean(gains**2)) or 1.0))
