"""Whether `wrap` does to an env what the wrappers of a model's training env did."""

import copy
import re
import warnings
from collections.abc import Callable, Iterator
from types import CellType, FunctionType
from typing import Any, TypeAlias

import gymnasium as gym
import numpy as np
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv

from wrsn_agents.vec_env import WRSNVecEnv
from wrsn_gym import InputError
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.envs.policy import sample_legal
from wrsn_gym.evaluation.episode import global_seed
from wrsn_gym.seeds import FIRST_TUNING_SEED

Wrap: TypeAlias = Callable[[Any], Any]

# They change neither observations nor actions.
PASSIVE = {
    *("Monitor", "OrderEnforcing", "PassiveEnvChecker", "RecordEpisodeStatistics", "RecordVideo", "RenderCollection"),
    *("ScoreMonitor", "TimeLimit", "TransformReward", "NormalizeReward", "ClipReward"),
}
TRIAL_STEPS = 5000
GIVE_WRAP = "pass wrap=, a function that puts the same wrappers round an env: from_model(model, wrap=my_wrappers)"


def active_wrappers(env: Any) -> list[str]:
    """The class names, from an env or from its text, which is all that an env in another process can give."""
    return [name for name in re.findall(r"<(\w+)(?=<(?!\w+-v\d))", str(env)) if name not in PASSIVE]


def check_wrappers(venv: VecEnv, wrap: Wrap | None, uses_mask: bool) -> None:
    """Play the same actions in a copy of the training env and in a bare one under `wrap`, and compare."""
    names = [] if isinstance(venv, WRSNVecEnv) else active_wrappers(venv.env_method("__str__", indices=0)[0])
    if not names and wrap is None:
        return
    trained = _copy_of_first(venv)
    if trained is None and names:
        difference = "" if wrap else "which cannot be tried out here"
    else:
        trained = trained or _bare(venv)
        rebuilt = copy.deepcopy(trained.unwrapped)
        difference = _first_difference(trained, wrap(rebuilt) if wrap else rebuilt, uses_mask)
    if difference and wrap is None:
        raise InputError(f"this model was trained under {', '.join(names)}, {difference}; {GIVE_WRAP}")
    if difference:
        raise InputError(
            f"wrap= does not do what the training env's wrappers did ({', '.join(names) or 'it had none'}),"
            f" {difference}. Give it the same wrappers with the same arguments. One that keeps statistics, such as"
            " NormalizeObservation, must be given those of training and stop updating them; or use VecNormalize"
        )


def _bare(venv: VecEnv) -> Any:
    if not venv.has_attr("made_with"):
        return venv.get_attr("unwrapped", 0)[0]
    return WRSNEnv(scenario=venv.get_attr("scenario", 0)[0], **venv.get_attr("made_with", 0)[0])


def _layers(env: Any) -> Iterator[Any]:
    while isinstance(env, gym.Wrapper):
        yield env
        env = env.env


def _copy_of_first(venv: VecEnv) -> Any:
    """Without the wrappers that write files, and with running statistics stopped. None if it cannot be copied."""
    if not isinstance(venv, DummyVecEnv):
        return None
    env = venv.envs[0]
    memo: dict[int, Any] = {}
    for layer in reversed(list(_layers(env))):  # each passive wrapper is copied as the env inside it
        try:
            inner = copy.deepcopy(layer.env, memo)
            memo[id(layer)] = inner if type(layer).__name__ in PASSIVE else copy.deepcopy(layer, memo)
        except Exception:
            return None
    twin = copy.deepcopy(env, memo)
    for layer in _layers(twin):
        if hasattr(type(layer), "update_running_mean"):
            layer.update_running_mean = False
        for name, value in vars(layer).items():
            if isinstance(value, FunctionType) and value.__closure__:
                setattr(layer, name, _rebound(value, memo))
    return twin


def _rebound(function: FunctionType, memo: dict[int, Any]) -> FunctionType:
    """A lambda that read the training env must read the copy."""
    cells = tuple(CellType(memo.get(id(cell.cell_contents), cell.cell_contents)) for cell in function.__closure__ or ())
    return FunctionType(function.__code__, function.__globals__, function.__name__, function.__defaults__, cells)


def _first_difference(trained: Any, rebuilt: Any, uses_mask: bool) -> str:
    if trained.observation_space != rebuilt.observation_space:
        return f"where it observed {trained.observation_space} and not {rebuilt.observation_space}"
    if trained.action_space != rebuilt.action_space:
        return f"where it acted in {trained.action_space} and not {rebuilt.action_space}"
    actions: list[Any] = []
    with warnings.catch_warnings(action="ignore"):
        expected, found = (list(_trial(env, actions, uses_mask)) for env in (trained, rebuilt))
    for step, (one, other) in enumerate(zip(expected, found, strict=False)):
        if one.shape != other.shape or not np.allclose(one, other, atol=1e-3):
            return f"where the same actions give other observations or masks after {step} steps"
    return ""


def _trial(env: Any, actions: list[Any], uses_mask: bool) -> Iterator[Any]:
    """A sketch of each observation and mask. Random actions are added to `actions` once those run out."""
    space = copy.deepcopy(env.action_space)
    weights: Any = None
    space.seed(0)
    with global_seed(FIRST_TUNING_SEED):
        observation, _ = env.reset(seed=FIRST_TUNING_SEED)
        for step in range(TRIAL_STEPS):
            mask = np.asarray(env.get_wrapper_attr("action_masks")() if uses_mask else [], bool)
            values = np.append(np.asarray(gym.spaces.flatten(env.observation_space, observation)), mask)
            if weights is None:
                weights = np.random.default_rng(0).standard_normal((4, len(values)))
            yield weights @ values
            if step == len(actions):
                actions.append(sample_legal(space, mask) if uses_mask else space.sample())
            observation, _, terminated, truncated, _ = env.step(actions[step])
            if terminated or truncated:
                return
