"""A paper's claim beside our measurement, and the one rule that gives every verdict."""

import csv
import io
import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from wrsn_gym.evaluation.statistics import estimate

TOLERANCE = 0.2  # of the claimed effect


@dataclass(frozen=True)
class Claim:
    """`paper` is a figure or a `(low, high)` range; "at least x" is `(x, inf)` and "at most x" is `(-inf, x)`.

    `samples` are our measurements, one per seed or instance. `no_effect` is what they would be if the paper's method
    did nothing: 0 for a saving, 1 for a ratio to a rival. A claim that is only a level has none.
    """

    text: str
    paper: float | tuple[float, float]
    samples: ArrayLike
    unit: str = ""
    no_effect: float | None = None

    @property
    def verdict(self) -> str:
        """Reproduced: our mean is within a fifth of the claimed effect of the paper's figure, or meets its limit.

        Same direction: it is not, but our whole interval lies on the paper's side of no effect.
        """
        ours, (low, high), zero = estimate(self.samples), self._range, self.no_effect or 0.0
        slack = TOLERANCE if math.isfinite(high - low) else 0.0
        below, above = (slack * abs(end - zero) if slack else 0.0 for end in (low, high))
        if low - below <= ours.mean <= high + above:
            return "reproduced"
        least, most = (ours.mean, ours.mean) if math.isnan(ours.low) else (ours.low, ours.high)
        if self.no_effect is not None and (zero < min(low, least) or zero > max(high, most)):
            return "same direction"
        return "not reproduced"

    def row(self) -> tuple[str, str, str, str]:
        """Claim, paper, measured, verdict."""
        low, high = self._range
        paper = f"{low:g}" if low == high else f"{low:g} to {high:g}"
        if math.isinf(high - low):
            paper = f"at least {low:g}" if math.isinf(high) else f"at most {high:g}"
        unit = self.unit if self.unit in ("", "%") else f" {self.unit}"
        return self.text, paper + unit, estimate(self.samples).text(".4g") + unit, self.verdict

    @property
    def _range(self) -> tuple[float, float]:
        return self.paper if isinstance(self.paper, tuple) else (self.paper, self.paper)


def claims_csv(claims: list[Claim]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [("claim", "paper", "measured", "verdict"), *map(Claim.row, claims)]
    )
    return text.getvalue()
