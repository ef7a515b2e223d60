"""The native vector env as a stable-baselines3 `VecEnv`."""

import functools
import time
from collections.abc import Callable, Iterable
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv

from wrsn_gym.envs.registry import DEFAULT_ENV, make_env, require
from wrsn_gym.envs.vector import MAX_LANES, WRSNVectorEnv, check_count
from wrsn_gym.errors import InputError

DEFAULT_LANES = 64

Indices = int | Iterable[int] | None


class WRSNVecEnv(VecEnv):
    """A lane's `info` holds `elapsed`; at an episode's end also `episode`, `metrics` and what trainers need."""

    def __init__(self, lanes: WRSNVectorEnv) -> None:
        self.lanes, self.elapsed = lanes, np.zeros(lanes.num_envs)
        self._lengths, self._began = np.zeros(lanes.num_envs, int), time.time()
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
                "episode": {"r": metrics["score"], "l": int(self._lengths[lane]), "t": time.time() - self._began},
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
        """It reports its episodes as a `Monitor` would."""
        return [wrapper_class is Monitor for _ in self._get_indices(indices)]


class ScoreMonitor(Monitor[Any, Any]):
    """Reports an episode's score as its return, whatever the reward, as `WRSNVecEnv` does."""

    def step(self, action: Any) -> Any:
        *outcome, info = super().step(action)
        if "episode" in info and "metrics" in info:
            info["episode"]["r"] = info["metrics"]["score"]
        return *outcome, info


class WrappedEnvs(DummyVecEnv):
    """Single envs under a user's wrappers. `from_model` takes `wrap` from here."""

    def __init__(self, env_id: str, count: int, wrap: Callable[[Any], Any], keywords: dict[str, Any]) -> None:
        super().__init__([lambda: wrap(ScoreMonitor(make_env(env_id, **keywords)))] * count)
        self.wrap = wrap


def make_vec_env(
    env_id: str = DEFAULT_ENV,
    num_envs: int | None = None,
    view: str = "shortlist",
    *,
    n_envs: int | None = None,
    seed: int | None = None,
    wrapper_class: Callable[..., Any] | None = None,
    wrapper_kwargs: dict[str, Any] | None = None,
    env_kwargs: dict[str, Any] | None = None,
    **keywords: Any,
) -> VecEnv:
    """A stable-baselines3 `VecEnv` of 64 lanes that step together in compiled code. Keywords as for `gym.make_vec`.

    `n_envs`, `seed`, `wrapper_class`, `wrapper_kwargs` and `env_kwargs` are those of stable-baselines3's function of
    the same name. Wrappers are Python, so with `wrapper_class` the lanes are single envs that step one after another.
    An episode's `info["episode"]["r"]` is its score, whatever the reward.
    """
    preset = require(env_id, "views", "has no native vector form").preset
    if num_envs is not None and n_envs not in (None, num_envs):
        raise InputError(f"num_envs and n_envs are the same thing, but are {num_envs} and {n_envs}; give one")
    if wrapper_class is None and wrapper_kwargs:
        raise InputError("wrapper_kwargs needs a wrapper_class")
    count = next(given for given in (num_envs, n_envs, DEFAULT_LANES) if given is not None)
    keywords = {"view": view, **(env_kwargs or {}), **keywords}
    if keywords.get("uniform_info"):
        raise InputError("uniform_info is for other libraries; leave it out here")
    check_count("num_envs", count, MAX_LANES)
    venv: VecEnv
    if wrapper_class is None:
        venv = WRSNVecEnv(WRSNVectorEnv(count, AutoresetMode.SAME_STEP, preset=preset, **keywords))
    else:
        venv = WrappedEnvs(env_id, count, functools.partial(wrapper_class, **wrapper_kwargs or {}), keywords)
    if seed is not None:
        venv.seed(seed)
        venv.action_space.seed(seed)
    return venv
