"""`wrsn_agents.train`: clone a baseline, improve on it with PPO, and keep the agent that validates best."""

import contextlib
import dataclasses
import numbers
import os
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from sb3_contrib import MaskablePPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger, TensorBoardOutputFormat
from tqdm import tqdm

import wrsn_baselines
from wrsn_agents import cloning, run_folder, saved
from wrsn_agents.networks import SitePolicy
from wrsn_agents.recipe import Recipe, flow_learner, site_learner
from wrsn_baselines.torch_threads import one_torch_thread
from wrsn_gym import InputError, Policy
from wrsn_gym.analysis.episode import play
from wrsn_gym.envs.registry import DEFAULT_ENV, FLOW_LEVEL, make_env
from wrsn_gym.seeds import SEEDS_PER_RUN, VALIDATION_SEEDS
from wrsn_gym.storage import holding

DEFAULT_STEPS, DEFAULT_FLOW_STEPS, MAX_STEPS, MAX_SEED = 2_000_000, 200_000, 10**10, 4000
CHECKPOINTS, MOST_STEPS_UNSAVED = 8, 500_000
CLONED_SHARE, MOST_CLONED_STEPS = 0.08, 160_000


def train(
    out: str | os.PathLike[str],
    env_id: str | None = None,
    *,
    steps: int | None = None,
    seed: int | None = None,
    clone: str | None = None,
    resume: bool = False,
    progress: bool = False,
    **keywords: Any,
) -> Policy:
    """Train into the run folder `out`, and return the best agent. Other keywords are those of `gym.make`.

    `clone` is the baseline to imitate first, or "none". The defaults are `WRSNHybrid-v0`, 2 million steps,
    seed 0 and `triage`; with `resume` they are the run's own settings, and only `steps` may differ from those.
    """
    folder = Path(out)
    stored = run_folder.stored_settings(folder) if resume else None
    given = {"env": env_id, "steps": steps, "seed": seed, "clone": clone}
    settings = settle({name: value for name, value in given.items() if value is not None}, keywords, stored)
    return run(folder, settings, resume, progress)


def settle(given: dict[str, Any], keywords: dict[str, Any], stored: dict[str, Any] | None = None) -> dict[str, Any]:
    """The run's complete settings, checked."""
    env_id = given.get("env", stored["env"] if stored else DEFAULT_ENV)
    is_flow_level = env_id in FLOW_LEVEL
    defaults = {
        "env": env_id,
        "steps": DEFAULT_FLOW_STEPS if is_flow_level else DEFAULT_STEPS,
        "seed": 0,
        "clone": "none" if is_flow_level else "triage",
        "recipe": dataclasses.asdict(Recipe()),
    }
    settings = (stored or defaults) | given
    if keywords or not stored:
        settings["scenario"] = make_env(env_id, **keywords).get_wrapper_attr("scenario").model_dump(mode="json")
    for name, least, most in (("steps", 1, MAX_STEPS), ("seed", 0, MAX_SEED)):
        if not isinstance(settings[name], numbers.Integral) or not least <= settings[name] <= most:
            raise InputError(f"{name} must be a whole number from {least} to {most:,}, got {settings[name]!r}")
        settings[name] = int(settings[name])
    if settings["clone"] != "none":
        if is_flow_level:
            raise InputError(f"clone: agents in {env_id} learn from nothing; allowed: none")
        wrsn_baselines.make(settings["clone"], env_id)
    if stored and (changed := [name for name in stored if name != "steps" and stored[name] != settings[name]]):
        raise InputError(f"the run to resume has another {' and '.join(changed)}; leave that out to keep its own")
    return settings


def run(folder: Path, settings: dict[str, Any], resume: bool = False, progress: bool = False) -> Policy:
    env_id, steps = settings["env"], settings["steps"]
    scenario = type(make_env(env_id).get_wrapper_attr("scenario"))(**settings["scenario"])
    env = make_env(env_id, scenario=scenario, **({} if env_id in FLOW_LEVEL else {"view": "shortlist"}))
    seed = SEEDS_PER_RUN * (settings["seed"] + 1)
    redraw = 1 if sys.stderr.isatty() else 30  # seconds; a log file keeps every one
    bar = tqdm(total=steps, unit="step", unit_scale=True, disable=not progress, mininterval=redraw)
    with holding(folder), one_torch_thread(), bar:
        run_folder.begin_run(folder, settings, resume)
        recipe, is_cloned = Recipe(**settings["recipe"]), settings["clone"] != "none"
        if env_id in FLOW_LEVEL:
            model = flow_learner(env_id, scenario, seed)
        else:
            model = site_learner(scenario, seed, recipe, is_cloned)
        logger = Logger(None, [TensorBoardOutputFormat(str(folder / "tensorboard"))])
        model.set_logger(logger)
        with contextlib.closing(logger):
            keeper = _Keeper(model, folder, env, settings, bar)
            if not keeper.curve:
                if is_cloned and isinstance(model.policy, SitePolicy):
                    bar.set_description(f"cloning {settings['clone']}")
                    teacher = wrsn_baselines.make(settings["clone"], env_id)
                    shown = int(min(CLONED_SHARE * steps + 1, MOST_CLONED_STEPS))
                    cloning.clone(model.policy, teacher, scenario, shown, recipe.varied_scenarios)
                    model.policy.drop_anchor()
                keeper.checkpoint()
            if model.num_timesteps < steps:
                bar.set_description("training")
                model.set_random_seed(seed + model.num_timesteps // 1000 % 999_000)  # a resumed run meets new episodes
                model.learn(steps - model.num_timesteps, callback=keeper, reset_num_timesteps=False)
                keeper.checkpoint()
    return saved.load(folder)


class _Keeper(BaseCallback):
    """Validates and saves, between updates."""

    def __init__(self, model: MaskablePPO, folder: Path, env: Any, settings: dict[str, Any], bar: Any) -> None:
        super().__init__()
        self._learner, self._folder, self._env, self._bar = model, folder, env, bar
        self._interval = min(settings["steps"] / CHECKPOINTS, MOST_STEPS_UNSAVED)
        network = "sites" if isinstance(model.policy, SitePolicy) else "mlp"
        self._description = {"env": settings["env"], "network": network, "shapes": saved.shapes_of(env)}
        self.curve = run_folder.load_checkpoint(folder, model.policy)
        self._began = time.monotonic()
        if self.curve:
            run_folder.write_curve(folder, self.curve)
            model.num_timesteps, self._began = int(self.curve[-1]["steps"]), self._began - self.curve[-1]["seconds"]

    def checkpoint(self) -> None:
        model = self._learner
        weights = {
            name: tensor.numpy().copy()
            for name, tensor in model.policy.state_dict().items()
            if not name.startswith("anchor.")
        }
        agent = saved.Agent(weights, self._description)
        score = float(np.mean([play(agent, self._env, seed)["metrics"]["score"] for seed in VALIDATION_SEEDS]))
        if all(score > row["validation_score"] for row in self.curve):
            saved.save(agent, self._folder)
        trained = [episode["r"] for episode in model.ep_info_buffer or ()]
        self.curve.append(
            {
                "steps": model.num_timesteps,
                "seconds": round(time.monotonic() - self._began, 1),
                "training_score": float(np.mean(trained)) if trained else float("nan"),
                "validation_score": score,
            }
        )
        run_folder.save_checkpoint(self._folder, model.policy, self.curve)
        model.logger.record("validation/score", score)
        model.logger.dump(model.num_timesteps)
        self._bar.set_postfix(validation=f"{score:.2f}")

    def _on_rollout_start(self) -> None:
        if self._learner.num_timesteps >= self.curve[-1]["steps"] + self._interval:
            self.checkpoint()

    def _on_step(self) -> bool:
        self._bar.update(min(self._learner.num_timesteps, self._bar.total) - self._bar.n)
        return True
