"""Claims about a scheduler, each measured again with the controls in its place."""

from collections.abc import Callable

import numpy as np

from wrsn_baselines.experiments.claims import Claim, Stated
from wrsn_gym.arrays import Floats

CONTROLS = ("idle", "random")


def controlled(
    text: str,
    paper: Stated,
    measure: Callable[[str], Floats],
    policy: str,
    unit: str = "",
    no_effect: float | None = None,
) -> Claim:
    """`measure` takes a policy's name. In a comparison the rival stays as it is."""
    return Claim(text, paper, measure(policy), unit, no_effect, {name: measure(name) for name in CONTROLS})


def paired(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Both on the seeds that they share: a control runs on the first few only."""
    seeds = min(len(first), len(second))
    return first[:seeds], second[:seeds]


def ratio(first: Floats, second: Floats) -> Floats:
    """Seed by seed."""
    return np.asarray(np.divide(*paired(first, second)))
