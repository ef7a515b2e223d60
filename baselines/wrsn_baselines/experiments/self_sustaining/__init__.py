"""Zhou, Wang and Yang (2021): Design of Self-sustainable Wireless Sensor Networks."""

from pathlib import Path

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.self_sustaining import (
    adjustment,
    coverage,
    division,
    forecasting,
    lifetime,
    stations,
    switching,
)


def run(out: Path, quick: bool) -> list[Claim]:
    parts = (
        forecasting.errors,  # first, so that a bad weather file is refused at once
        division.regions,
        lifetime.sources,
        lifetime.dark_days,
        stations.placement,
        stations.moving,
        coverage.approximation,
        coverage.area,
        adjustment.forecast_losses,
        switching.joint_optimisation,
    )
    return [claim for part in parts for claim in part(out, quick)]
