"""The env ids."""

import gymnasium as gym

PRESETS = {"WRSNHybrid-v0": "hybrid", "WRSNHybridSmall-v0": "hybrid-small"}


def register_envs() -> None:
    for env_id, preset in PRESETS.items():
        gym.register(env_id, entry_point="wrsn_gym.envs.env:WRSNEnv", kwargs={"preset": preset})
