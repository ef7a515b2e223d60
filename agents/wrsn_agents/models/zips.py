"""A model's `.zip`, and the normaliser that was saved with it. Both are pickles."""

import json
import pickle
import re
import zipfile
from pathlib import Path

import numpy as np
from sb3_contrib import QRDQN, TRPO, MaskablePPO, RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.vec_env import VecNormalize

from wrsn_agents.models.policy import ModelPolicy
from wrsn_agents.models.setting import seems_normalised, setting_without_env
from wrsn_agents.models.stages import Normalise
from wrsn_agents.models.wrappers import Wrap
from wrsn_gym import InputError, Policy

# By a word in its policy's module, or else by a setting that only it has.
BY_MODULE: dict[str, type[BaseAlgorithm]] = {"maskable": MaskablePPO, "qrdqn": QRDQN, ".dqn": DQN}
BY_MODULE |= {"recurrent": RecurrentPPO}
BY_SETTING: dict[str, type[BaseAlgorithm]] = {"cg_max_steps": TRPO, "clip_range": PPO, "n_steps": A2C}


def load_zip(path: Path, wrap: Wrap | None) -> Policy:
    model, zoo = _algorithm(path).load(path, device="cpu"), _zoo_folder(path)
    config = (zoo / "config.yml").read_text(encoding="utf-8", errors="replace") if zoo else ""
    try:
        if "vec_env_wrapper" in config:
            raise InputError("its config.yml has a vec_env_wrapper; load the model, and pass env= to from_model")
        if "env_wrapper" in config and wrap is None:
            raise InputError("its config.yml has an env_wrapper; give the same as wrsn_agents.load(file, wrap=...)")
        normaliser = _normaliser(path, zoo, model, seems_normalised(model, wrap))
        return ModelPolicy(model, setting_without_env(model, wrap, normaliser, "frame_stack" in config))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _algorithm(path: Path) -> type[BaseAlgorithm]:
    try:
        with zipfile.ZipFile(path) as archive:
            data = json.loads(archive.read("data"))
        module = f"{data['policy_class']['__module__']} {data.get('rollout_buffer_class')}".lower()
    except (zipfile.BadZipFile, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a model saved by stable-baselines3: {error}") from None
    found = [algorithm for word, algorithm in BY_MODULE.items() if word in module]
    if "buffer_size" not in data:
        found += [algorithm for name, algorithm in BY_SETTING.items() if name in data]
    if not found:
        known = ", ".join(algorithm.__name__ for algorithm in (*BY_SETTING.values(), *BY_MODULE.values()))
        raise InputError(f"{path} is none of {known}; load it and use wrsn_agents.from_model")
    return found[0]


def _zoo_folder(path: Path) -> Path | None:
    """rl_zoo3 keeps a run's settings and its normaliser in a folder beside the models."""
    configs = [file for file in path.parent.glob("*/config.yml") if file.with_name("args.yml").is_file()]
    return configs[0].parent if len(configs) == 1 else None


def _normaliser(path: Path, zoo: Path | None, model: BaseAlgorithm, is_needed: bool) -> VecNormalize | None:
    """One that gives the model's last observation exactly; or else one whose name or place says that it belongs."""
    named = [path.with_name(f"{path.stem}{ending}.pkl") for ending in ("_vecnormalize", "_vec_normalize", "")]
    named.append(path.with_name(re.sub(r"(\d+_steps)$", r"vecnormalize_\1", path.stem) + ".pkl"))  # CheckpointCallback
    named += [(zoo or path.with_suffix("")) / "vecnormalize.pkl"]
    others = sorted(set(path.parent.glob("*.pkl")) - set(named))
    found = {file: saved for file in dict.fromkeys(named + others) if (saved := _read(file)) and saved.norm_obs}
    if exact := [saved for saved in found.values() if _gives_last_observation(saved, model)]:
        return exact[0]
    if not is_needed:
        return None
    if own := [found[file] for file in named if file in found]:
        return own[0]
    if len(found) == 1 and len(list(path.parent.glob("*.zip"))) == 1:
        return next(iter(found.values()))
    if found:
        raise InputError(
            f"it needs its VecNormalize, and none of {', '.join(file.name for file in found)} is known to be its own;"
            f" name the right one {named[0].name}"
        )
    return None


def _read(file: Path) -> VecNormalize | None:
    """Only a pickle that begins as a `VecNormalize` is loaded."""
    if not file.is_file():
        return None
    with file.open("rb") as stream:
        if b"VecNormalize" not in stream.read(200):
            return None
        stream.seek(0)
        try:
            saved = pickle.load(stream)
        except Exception as error:
            raise InputError(f"{file} is a damaged VecNormalize: {type(error).__name__}: {error}") from None
    return saved if type(saved) is VecNormalize else None


def _gives_last_observation(saved: VecNormalize, model: BaseAlgorithm) -> bool:
    last, raw = model._last_obs, saved.old_obs
    if last is None or isinstance(last, dict) != isinstance(raw, dict) or len(raw) == 0:
        return False
    given = Normalise(saved)(raw, True)
    pairs = [(last[key], given.get(key)) for key in last] if isinstance(last, dict) else [(last, given)]
    return all(part is not None and np.array_equal(whole[..., -part.shape[-1] :], part) for whole, part in pairs)
