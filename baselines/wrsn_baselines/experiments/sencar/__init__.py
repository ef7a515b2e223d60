"""The claims of Zhao, Li and Yang (2011), measured with the paper's parameters: `SenCarScenario`'s defaults."""

from pathlib import Path

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.sencar import convergence, intervals, sunlight


def run(out: Path, quick: bool) -> list[Claim]:
    seeds = range(5 if quick else 50)
    return [*convergence.run(out, seeds), *intervals.run(out, seeds), *sunlight.run(out, seeds)]
