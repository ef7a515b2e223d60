"""The units of work in a sweep. Each depends on nothing but its own arguments, so it can run anywhere."""

import traceback
from typing import Any, NamedTuple

import gymnasium as gym

from wrsn_gym.bound.total import bound_of
from wrsn_gym.envs.env import simulation_of
from wrsn_gym.envs.policy import Policy, env_for
from wrsn_gym.evaluation.episode import record_episode


class Task(NamedTuple):
    policy: str | None  # None: work out the bound
    seed: int
    with_map: bool = False


def perform(task: Task, env: gym.Env[Any, Any], policy: Policy | None) -> dict[str, Any]:
    """The episode's record, `{"bound": percent}`, or `{"error": why}`."""
    try:
        if policy is None:
            return {"bound": bound_of(simulation_of(env), task.seed)}
        return record_episode(policy, env_for(policy, env), task.seed, task.with_map)
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return {"error": f"seed {task.seed}: {type(error).__name__}: {error} ({place.filename}, line {place.lineno})"}
