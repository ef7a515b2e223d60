"""The env ids, and the ways to make an env from one."""

from typing import TYPE_CHECKING, Any

import gymnasium as gym

from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.errors import InputError, unknown

if TYPE_CHECKING:
    from wrsn_gym.envs.aec import WRSNAECEnv

DEFAULT_ENV = "WRSNHybrid-v0"
PRESETS = {
    "WRSNHybrid-v0": "hybrid",
    "WRSNHybridSmall-v0": "hybrid-small",
    "WRSNFleet-v0": "fleet",
    "WRSNSelfSustaining-v0": "self-sustaining",
}
FLOW_LEVEL = {
    "WRSNInterference-v0": "wrsn_gym.flow.interference.env:InterferenceEnv",
    "WRSNSenCar-v0": "wrsn_gym.flow.sencar.env:SenCarEnv",
}
ENV_IDS = (*PRESETS, *FLOW_LEVEL)


def register_envs() -> None:
    for env_id, preset in PRESETS.items():
        gym.register(
            env_id,
            entry_point="wrsn_gym.envs.env:WRSNEnv",
            vector_entry_point="wrsn_gym.envs.vector:WRSNVectorEnv",
            kwargs={"preset": preset},
        )
    for env_id, entry_point in FLOW_LEVEL.items():
        gym.register(env_id, entry_point=entry_point)


def check_env_id(env_id: str) -> None:
    if env_id not in ENV_IDS:
        raise unknown("env", env_id, ENV_IDS)


def make_env(env_id: str, **keywords: Any) -> gym.Env[Any, Any]:
    """`gym.make`, with an error that lists the ids."""
    check_env_id(env_id)
    return gym.make(env_id, **keywords)


def aec_env(env_id: str = DEFAULT_ENV, *, sight: float | None = None, **keywords: Any) -> "WRSNAECEnv":
    """A PettingZoo AEC env in which each charger is an agent. `sight` limits what one sees, in metres.

    The other keywords are those of `gym.make`.
    """
    from wrsn_gym.envs.aec import WRSNAECEnv

    env = make_env(env_id, **keywords).unwrapped
    if not isinstance(env, WRSNEnv):
        raise InputError(f"{env_id} has a single vehicle, so no multi-agent form; allowed: {', '.join(PRESETS)}")
    return WRSNAECEnv(env, sight)
