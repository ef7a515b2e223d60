"""The results of a comparison, and their statistics."""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import TYPE_CHECKING, Any

from wrsn_gym.envs.registry import entry_of
from wrsn_gym.errors import InputError, unknown
from wrsn_gym.evaluation.statistics import Estimate, estimate
from wrsn_gym.evaluation.wording import wording_of

if TYPE_CHECKING:
    import pandas as pd

DECIMALS = {"distance": 0, "charges": 1, "dead_count": 1}  # in a table; the others have 2


@dataclass(frozen=True)
class Evaluation:
    """What `wrsn_gym.evaluate` returns. Printing it gives the table."""

    about: dict[str, Any]  # env, scenario, seeds, policies, versions, command
    records: dict[str, dict[int, dict[str, Any]]]  # by policy and seed, for the policies that finished every seed
    bounds: dict[int, float]  # on service, by seed; empty for the flow-level envs
    failures: dict[str, str]  # by policy
    # Like `records`, for controls that were not asked for. The table has them, and `mean` and `difference` take them.
    controls: dict[str, dict[int, dict[str, Any]]] = field(default_factory=dict)
    reused: int | None = field(default=None, compare=False)  # episodes that `evaluate` took from its `out` folder

    def __str__(self) -> str:
        rows = self.table()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
        failures = [f"{name} failed: {reason}" for name, reason in self.failures.items()]
        episodes = len(self.about["policies"]) * len(self.about["seeds"])
        reuse = [] if self.reused is None else [f"{self.reused} of {episodes} episodes were reused from the folder."]
        return "\n".join([*([self.caption(), *lines] if self.records else []), *failures, *reuse])

    @property
    def episodes(self) -> "pd.DataFrame":
        """One row per policy and seed: `policy`, `seed`, the metrics and `service_bound`."""
        import pandas as pd

        rows = [
            {"policy": name, "seed": seed, **record["metrics"], "service_bound": self.bounds.get(seed, float("nan"))}
            for name, by_seed in self.records.items()
            for seed, record in by_seed.items()
        ]
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["policy", "seed", "score", "service_bound"])

    def ranking(self) -> list[str]:
        """The policies, best mean score first."""
        return sorted(self.records, key=lambda name: -sum(self._values(name, "score")))

    def mean(self, policy: str, metric: str = "score") -> Estimate:
        """Over the seeds, with its 95% bootstrap interval: `(mean, low, high)`."""
        return estimate(self._values(policy, metric))

    def difference(self, policy: str, other: str, metric: str = "score") -> Estimate:
        """`policy` less `other`, paired by seed."""
        return estimate([a - b for a, b in zip(self._values(policy, metric), self._values(other, metric), strict=True)])

    def caption(self) -> str:
        service = wording_of(self.about["scenario"]).service
        bound = f" Bound on {service}: {fmean(self.bounds.values()):.1f}%." if self.bounds else ""
        seeds = self.about["seeds"]
        over = f"seed {seeds[0]}" if len(seeds) == 1 else f"means over {len(seeds)} seeds [95% bootstrap interval]"
        return f"{self.about['env']}, {over}.{bound}{self._caution()}"

    def table(self) -> list[list[str]]:
        """A header and a row per policy and control, best first, as text."""
        if not self.records:
            return [["policy"]]
        played = self.records | self.controls
        ranking = sorted(played, key=lambda name: -sum(self._values(name, "score")))
        episodes = [record["metrics"] for by_seed in played.values() for record in by_seed.values()]
        shown = {name: heading for name, heading in entry_of(self.about["env"]).headline.items() if name in episodes[0]}
        if any(episode.get("masked", 0) > 0 for episode in episodes):
            shown["masked"] = "masked %"
        rows = [["policy", "score", "paired, vs best", *shown.values(), *["below bound"] * bool(self.bounds)]]
        for name in ranking:
            behind = "" if name == ranking[0] else self.difference(name, ranking[0]).text("+.2f")
            means = {key: fmean(one["metrics"].get(key, math.nan) for one in played[name].values()) for key in shown}
            label = f"{name} (control)" if name in self.controls else name
            rows.append([label, self.mean(name).text(), behind, *(_number(key, mean) for key, mean in means.items())])
            if self.bounds:
                rows[-1].append(f"{fmean(self.bounds.values()) - fmean(self._values(name, 'service')):z.2f}")
        return rows

    def _caution(self) -> str:
        is_costed = "service" in entry_of(self.about["env"]).headline or bool(self.bounds)
        if not is_costed or all(fmean(self._values(name, "score")) >= 0 for name in self.records):
            return ""
        return (
            " A score below 0 means that travel and latency cost more than all the service. Travel is a percent of"
            " what the chargers can give by the horizon, so this scenario may be too short, or its chargers too weak,"
            " for the score's weights."
        )

    def _values(self, policy: str, metric: str) -> list[float]:
        played = self.records | self.controls
        if policy not in played:
            raise unknown("policy", policy, played)
        episodes = [record["metrics"] for record in played[policy].values()]
        if all(metric not in episode for episode in episodes):
            raise unknown("metric", metric, episodes[0])
        if any(metric not in episode for episode in episodes):
            raise InputError(
                f"{metric} is missing from episodes that an earlier version saved; evaluate in a new folder"
            )
        return [episode[metric] for episode in episodes]


def _number(metric: str, value: float) -> str:
    return f"{value:.{DECIMALS.get(metric, 2)}f}"
