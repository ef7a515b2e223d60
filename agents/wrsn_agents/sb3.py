"""Users' own stable-baselines3 models as policies."""

import hashlib
import json
import zipfile
from pathlib import Path
from typing import Any

import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.base_class import BaseAlgorithm

from wrsn_gym import InputError, Policy, ShortlistPolicy
from wrsn_gym.arrays import Bools
from wrsn_gym.envs.env import view_of
from wrsn_gym.envs.views.shortlist import SIZE


class ModelPolicy:
    """Takes the model's most likely action. Only `MaskablePPO` is given the mask: the others play as they trained."""

    def __init__(self, model: BaseAlgorithm) -> None:
        self._policy, self._is_masked = model.policy, isinstance(model, MaskablePPO)

    @property
    def fingerprint(self) -> str:
        weights = b"".join(tensor.cpu().numpy().tobytes() for tensor in self._policy.state_dict().values())
        return f"{type(self._policy).__name__} {hashlib.sha256(weights).hexdigest()[:16]}"

    def check_fits(self, env: Any) -> None:
        if not self._plays_shortlist(env) and self._policy.observation_space != env.observation_space:
            raise InputError(
                f"this model observes {self._policy.observation_space}, which is neither the shortlist nor this env's"
                " observation; a model of the full view fits only its own numbers of sensors and chargers"
            )

    def reset(self, env: Any) -> None:
        self.check_fits(env)
        self._env, self._shortlist = (
            env.unwrapped,
            ShortlistPolicy(self._predict) if self._plays_shortlist(env) else None,
        )
        if self._shortlist is not None:
            self._shortlist.reset(env)

    def act(self, observation: Any) -> Any:
        if self._shortlist is not None:
            return self._shortlist.act(observation)
        return self._predict(observation, self._env.action_masks())

    def _plays_shortlist(self, env: Any) -> bool:
        return self._policy.observation_space.shape == (SIZE,) and view_of(env) is not None

    def _predict(self, observation: Any, mask: Bools) -> Any:
        masks = {"action_masks": mask} if self._is_masked else {}
        with torch.no_grad():
            return self._policy.predict(observation, deterministic=True, **masks)[0]  # type: ignore[arg-type]


def from_model(model: Any) -> Policy:
    """A stable-baselines3 model, trained in either view, as a policy for `wrsn_gym.evaluate`."""
    if not isinstance(model, BaseAlgorithm):
        raise InputError(f"model must be a stable-baselines3 algorithm, such as PPO; got {type(model).__name__}")
    return ModelPolicy(model)


def load_zip(path: Path) -> Policy:
    try:
        with zipfile.ZipFile(path) as archive:
            data = json.loads(archive.read("data"))
        module = data["policy_class"]["__module__"]
    except (zipfile.BadZipFile, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a model saved by stable-baselines3: {error}") from None
    algorithm: type[BaseAlgorithm] = PPO if "clip_range" in data else A2C
    if "maskable" in module or "Maskable" in str(data.get("rollout_buffer_class")):
        algorithm = MaskablePPO
    elif module.startswith("stable_baselines3.dqn"):
        algorithm = DQN
    elif "n_steps" not in data or module.startswith("sb3_contrib"):
        raise InputError(f"{path} is not a PPO, MaskablePPO, A2C or DQN model; load it and use wrsn_agents.from_model")
    return ModelPolicy(algorithm.load(path, device="cpu"))
