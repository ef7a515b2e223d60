"""What a reproduction measures besides its paper's claims."""

import csv
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from wrsn_gym.evaluation.statistics import estimate


def write_measurements(out: Path, measurements: Mapping[str, ArrayLike]) -> None:
    """To measurements.csv in `out`. Each has one value a seed."""
    rows = [(name, estimate(values).text(".4g"), np.size(values)) for name, values in measurements.items()]
    with (out / "measurements.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([("quantity", "measured", "seeds"), *rows])
