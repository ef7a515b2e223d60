"""Asking for energy sooner where it goes faster."""

import numpy as np

from wrsn_gym.arrays import Floats


def ring_thresholds(rings: int) -> Floats:
    """The request threshold of each ring of a k-hop cluster, as a share of the innermost ring's.

    Wang et al., fleet paper, Eq. 17, with sending and receiving costing the same.
    """
    ring = np.arange(1.0, rings + 1)
    return np.asarray((2 * rings**2 - (ring - 1) ** 2 - ring**2) / (2 * rings**2 - 1))
