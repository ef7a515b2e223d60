"""Wang, Li, Ye and Yang: a mobile data gathering framework with vehicle movement costs and capacity constraints."""

from pathlib import Path

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.fleet import gathering, scheduling, tours


def run(out: Path, quick: bool) -> list[Claim]:
    """Measure every claim, and draw the paper's figures into `out`."""
    if quick:
        return [
            *tours.run(out, sizes=range(5, 31, 5), instances=4),
            *scheduling.run(out, seeds=range(1), days=30),
            *gathering.run(out, seeds=range(1), days=8),
        ]
    return [
        *tours.run(out, sizes=range(2, 31, 2), instances=50),
        *scheduling.run(out, seeds=range(4), days=120),
        *gathering.run(out, seeds=range(3), days=40),
    ]
