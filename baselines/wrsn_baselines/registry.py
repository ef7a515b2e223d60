"""The baselines by name."""

import dataclasses
import functools
import json
from pathlib import Path
from typing import Any

from wrsn_baselines.policies import adaptive, intervals, joint, one_at_a_time
from wrsn_gym import Policy
from wrsn_gym.errors import unknown

TUNED = Path(__file__).parent / "tuned.json"  # written by scripts/tune_baselines.py
DEFAULT_ENV = "WRSNHybrid-v0"

POLICIES: dict[str, type[Any]] = {
    "greedy": one_at_a_time.Greedy,
    "adaptive-cmst": adaptive.AdaptiveCMST,
    "sif": intervals.ShortestIntervalFirst,
    "eff": intervals.EarliestFinishFirst,
    "lp-partial": joint.PartialRecharge,
    "tspn": joint.TSPN,
    "hybrid": joint.Hybrid,
    "edf": one_at_a_time.EarliestDeadline,
    "njnp": one_at_a_time.NearestJob,
    "random": one_at_a_time.RandomRequest,
}


def names() -> list[str]:
    """The names that `make` accepts."""
    return list(POLICIES)


def make(name: str, env_id: str = DEFAULT_ENV, **settings: Any) -> Policy:
    """A baseline with the settings that were tuned for `env_id`, but for those given here."""
    if name not in POLICIES:
        raise unknown("policy", name, POLICIES)
    allowed = [field.name for field in dataclasses.fields(POLICIES[name])]
    for key in settings:
        if key not in allowed:
            raise unknown(f"setting of {name}", key, allowed)
    tuned = _tuned().get(env_id, _tuned()[DEFAULT_ENV]).get(name, {})
    policy: Policy = POLICIES[name](**tuned | settings)
    return policy


@functools.cache
def _tuned() -> dict[str, dict[str, dict[str, Any]]]:
    return dict(json.loads(TUNED.read_text(encoding="utf-8")))
