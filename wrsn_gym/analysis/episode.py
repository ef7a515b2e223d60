"""Playing one episode."""

from typing import Any

import gymnasium as gym

from wrsn_gym.envs.policy import Policy


def play(policy: Policy, env: gym.Env[Any, Any], seed: int) -> dict[str, Any]:
    """The last step's `info`."""
    observation, info = env.reset(seed=seed)
    policy.reset(env)
    over = False
    while not over:
        observation, _, terminated, truncated, info = env.step(policy.act(observation))
        over = terminated or truncated
    return info
