"""What stable-baselines3's `VecEnv` wrappers did to a model's observations, for one episode at a time."""

import copy
from typing import Any, Protocol

import numpy as np
from stable_baselines3.common.vec_env import StackedObservations, VecNormalize


class Stage(Protocol):
    """Observations are batches of one."""

    def __call__(self, observation: Any, is_first: bool) -> Any: ...

    def digest(self) -> bytes:
        """What tells it from another."""


class Normalise:
    """With the statistics of a `VecNormalize`, which it shares and never updates."""

    def __init__(self, source: VecNormalize) -> None:
        self._moments, self._clip, self._epsilon = source.obs_rms, source.clip_obs, source.epsilon

    def __call__(self, observation: Any, is_first: bool) -> Any:
        if not isinstance(self._moments, dict):
            return self._scaled(observation, self._moments)
        return observation | {key: self._scaled(observation[key], moments) for key, moments in self._moments.items()}

    def digest(self) -> bytes:
        parts = self._moments.values() if isinstance(self._moments, dict) else [self._moments]
        return b"".join(part.mean.tobytes() + part.var.tobytes() for part in parts) + repr(self._clip).encode()

    def _scaled(self, values: Any, moments: Any) -> Any:
        scaled = (values - moments.mean) / np.sqrt(moments.var + self._epsilon)
        return np.clip(scaled, -self._clip, self._clip).astype(np.float32)


class Stack:
    """The last few observations, as a `VecFrameStack` gives them."""

    def __init__(self, source: StackedObservations[Any]) -> None:
        parts = getattr(source, "sub_stacked_observations", None)
        order: Any = _order(source) if parts is None else {key: _order(part) for key, part in parts.items()}
        self._frames: StackedObservations[Any] = StackedObservations(1, source.n_stack, source.observation_space, order)

    def __call__(self, observation: Any, is_first: bool) -> Any:
        frames = self._frames
        return copy.copy(frames.reset(observation) if is_first else frames.update(observation, np.zeros(1), [{}])[0])

    def digest(self) -> bytes:
        return f"{self._frames.n_stack} frames".encode()


def _order(frames: StackedObservations[Any]) -> str:
    return "first" if frames.channels_first else "last"


def each(function: Any, observation: Any) -> Any:
    """`function` of an array, or of each array of a dict."""
    if isinstance(observation, dict):
        return {key: function(value) for key, value in observation.items()}
    return function(observation)
