"""`wrsn_gym.evaluate`: several policies on the same seeds."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from wrsn_gym.analysis.episode import record_episode
from wrsn_gym.analysis.evaluation import Evaluation
from wrsn_gym.envs.policy import Policy
from wrsn_gym.envs.registry import DEFAULT_ENV, make_env
from wrsn_gym.errors import InputError
from wrsn_gym.storage import versions


def evaluate(
    policies: Mapping[str, Policy], env_id: str = DEFAULT_ENV, seeds: Iterable[int] = range(20), **keywords: Any
) -> Evaluation:
    """Play every policy on every seed. The other keywords are those of `gym.make`."""
    env, seeds = make_env(env_id, **keywords), list(seeds)
    if not seeds or len(set(seeds)) < len(seeds) or not all(isinstance(s, numbers.Integral) and s >= 0 for s in seeds):
        raise InputError(f"seeds must be one or more different integers from 0 up, got {seeds}")
    records = {
        name: {int(seed): record_episode(policy, env, int(seed), seed == seeds[0]) for seed in seeds}
        for name, policy in policies.items()
    }
    scenario = env.get_wrapper_attr("scenario").model_dump(mode="json")
    return Evaluation({"env": env_id, "scenario": scenario, "seeds": seeds, "versions": versions()}, records, {}, {})
