"""The native vector env as a stable-baselines3 `VecEnv`."""

from collections.abc import Iterable
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import VecEnv

from wrsn_gym.envs.registry import DEFAULT_ENV, require
from wrsn_gym.envs.vector import WRSNVectorEnv

Indices = int | Iterable[int] | None


class WRSNVecEnv(VecEnv):
    """A lane's `info` holds `elapsed`; at an episode's end also `episode`, `metrics` and what trainers need."""

    def __init__(self, lanes: WRSNVectorEnv) -> None:
        self.lanes, self.elapsed = lanes, np.zeros(lanes.num_envs)
        self._lengths = np.zeros(lanes.num_envs, int)
        super().__init__(lanes.num_envs, lanes.single_observation_space, lanes.single_action_space)

    def reset(self) -> Any:
        observations, _ = self.lanes.reset(seed=self._seeds)
        self._reset_seeds()
        self._lengths[:] = 0
        return observations

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        observations, rewards, terminated, truncated, info = self.lanes.step(self._actions)
        self.elapsed, dones = info["elapsed"], terminated | truncated
        self._lengths += 1
        if dones.any():
            self.elapsed = self.elapsed + info["final_info"]["elapsed"]
        infos: list[dict[str, Any]] = [{"elapsed": seconds} for seconds in self.elapsed.tolist()]
        for lane in np.flatnonzero(dones):
            metrics = {name: float(row[lane]) for name, row in info["final_info"]["metrics"].items() if name[0] != "_"}
            infos[lane] |= {
                "terminal_observation": info["final_obs"][lane],
                "TimeLimit.truncated": bool(truncated[lane]),
                "episode": {"r": metrics["score"], "l": int(self._lengths[lane])},
                "metrics": metrics,
            }
            self._lengths[lane] = 0
        return observations, rewards.astype(np.float32), dones, infos

    def close(self) -> None:
        self.lanes.close()

    def get_attr(self, attr_name: str, indices: Indices = None) -> list[Any]:
        """The lanes share their attributes, but for `network`."""
        lanes = self._get_indices(indices)
        return [
            self.lanes.networks[lane] if attr_name == "network" else getattr(self.lanes, attr_name) for lane in lanes
        ]

    def set_attr(self, attr_name: str, value: Any, indices: Indices = None) -> None:
        raise AttributeError(f"cannot set {attr_name!r}: a scenario is fixed once its env is made")

    def env_method(
        self, method_name: str, *method_args: Any, indices: Indices = None, **method_kwargs: Any
    ) -> list[Any]:
        if method_name != "action_masks":
            raise AttributeError(f"lanes have the method 'action_masks', but not {method_name!r}")
        return list(self.lanes.action_masks()[list(self._get_indices(indices))])

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper[Any, Any, Any, Any]], indices: Indices = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]


def make_vec_env(env_id: str = DEFAULT_ENV, num_envs: int = 64, view: str = "shortlist", **keywords: Any) -> WRSNVecEnv:
    """A stable-baselines3 `VecEnv` whose lanes step together in compiled code. Keywords as for `gym.make_vec`."""
    preset = require(env_id, "views", "has no native vector form").preset
    return WRSNVecEnv(WRSNVectorEnv(num_envs, AutoresetMode.SAME_STEP, preset=preset, view=view, **keywords))
