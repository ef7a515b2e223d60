"""The claims of Zhao, Li and Yang (2011), measured with the paper's parameters: `SenCarScenario`'s defaults."""

from pathlib import Path

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.sencar import convergence, intervals, sunlight
from wrsn_baselines.experiments.sencar.day import days


def run(out: Path, quick: bool) -> list[Claim]:
    seeds = range(3 if quick else 50)
    hourly = {seed: days(seed) for seed in seeds}
    return [*convergence.run(out, seeds), *intervals.run(out, hourly), *sunlight.run(out, hourly)]
