"""`wrsn_agents.train`: clone a baseline, improve on it with PPO, polish it, and keep the agent that validates best."""

import contextlib
import numbers
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
from sb3_contrib import MaskablePPO
from stable_baselines3.common.logger import Logger, TensorBoardOutputFormat
from tqdm import tqdm

import wrsn_baselines
from wrsn_agents import cloning, run_folder, saved
from wrsn_agents.keeper import Keeper
from wrsn_agents.networks import SitePolicy
from wrsn_agents.polish import Polisher
from wrsn_agents.recipe import WHOLE, Recipe, flow_learner, site_learner
from wrsn_baselines.torch_threads import one_torch_thread
from wrsn_gym import InputError, Policy
from wrsn_gym.envs.registry import DEFAULT_ENV, entry_of, make_env
from wrsn_gym.seeds import SEEDS_PER_RUN
from wrsn_gym.storage import holding

DEFAULT_STEPS, DEFAULT_FLOW_STEPS, MAX_STEPS, MAX_SEED = 14_000_000, 200_000, 10**10, 4000
CLONED_SHARE, MOST_CLONED_STEPS = 0.08, 300_000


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

    `clone` is the baseline to imitate first, or "none". The defaults are `WRSNHybrid-v0`, 14 million steps,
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
    has_views = bool(entry_of(env_id).views)
    defaults = {
        "env": env_id,
        "steps": DEFAULT_STEPS if has_views else DEFAULT_FLOW_STEPS,
        "seed": 0,
        "clone": "triage" if has_views else "none",
    }
    settings = (stored or defaults) | given
    if keywords or not stored:
        settings["scenario"] = make_env(env_id, **keywords).get_wrapper_attr("scenario").model_dump(mode="json")
    for name, least, most in (("steps", 1, MAX_STEPS), ("seed", 0, MAX_SEED)):
        if not isinstance(settings[name], numbers.Integral) or not least <= settings[name] <= most:
            raise InputError(f"{name} must be a whole number from {least} to {most:,}, got {settings[name]!r}")
        settings[name] = int(settings[name])
    if settings["clone"] != "none":
        if not has_views:
            raise InputError(f"clone: agents in {env_id} learn from nothing; allowed: none")
        wrsn_baselines.make(settings["clone"], env_id)
    if stored and (changed := [name for name in stored if name != "steps" and stored[name] != settings[name]]):
        raise InputError(f"the run to resume has another {' and '.join(changed)}; leave that out to keep its own")
    return settings


def run(
    folder: Path, settings: dict[str, Any], resume: bool = False, progress: bool = False, recipe: Recipe = WHOLE
) -> Policy:
    env_id, steps, has_views = settings["env"], settings["steps"], bool(entry_of(settings["env"]).views)
    scenario = type(make_env(env_id).get_wrapper_attr("scenario"))(**settings["scenario"])
    env = make_env(env_id, scenario=scenario, **({"view": "shortlist"} if has_views else {}))
    seed, is_cloned = SEEDS_PER_RUN * (settings["seed"] + 1), settings["clone"] != "none"
    redraw = 1 if sys.stderr.isatty() else 30  # seconds; a log file keeps every one
    bar = tqdm(total=steps, unit="step", unit_scale=True, disable=not progress, mininterval=redraw)
    np.empty(31 * 2**20, np.uint8)  # once glibc has freed so large a block, it keeps torch's memory between batches
    with holding(folder), one_torch_thread(), bar:
        run_folder.begin_run(folder, settings, resume)
        if not has_views:
            model = flow_learner(env_id, scenario, seed)
        else:
            model = site_learner(scenario, seed, recipe, is_cloned)
        policy = model.policy if isinstance(model.policy, SitePolicy) else None
        ppo_steps = recipe.ppo_steps(steps, is_cloned) if has_views else steps
        model.set_logger(Logger(None, [TensorBoardOutputFormat(str(folder / "tensorboard"))]))
        with contextlib.closing(model.logger):
            keeper = Keeper(model, folder, env, settings, bar)
            if not keeper.curve:
                if is_cloned and policy:
                    bar.set_description(f"cloning {settings['clone']}")
                    shown = int(min(CLONED_SHARE * steps + 1, MOST_CLONED_STEPS))
                    teacher = wrsn_baselines.make(settings["clone"], env_id)
                    cloning.clone(policy, teacher, scenario, shown, recipe.varied_scenarios, recipe.corrections)
                    policy.drop_anchor()
                keeper.checkpoint()
            if model.num_timesteps < ppo_steps:
                bar.set_description("PPO")
                model.set_random_seed(_fresh_seed(seed, model))
                model.learn(ppo_steps - model.num_timesteps, callback=keeper, reset_num_timesteps=False)
                keeper.checkpoint()
            if policy and recipe.polish and model.num_timesteps < steps:
                bar.set_description("polishing")
                polisher = Polisher(policy.mlp_extractor, scenario, _fresh_seed(seed, model))
                while (left := steps - model.num_timesteps) > 0:
                    played, score = polisher.improve(_fresh_seed(seed, model), left / (steps - ppo_steps))
                    keeper.count(played, score)
    return saved.load(folder)


def _fresh_seed(first: int, model: MaskablePPO) -> int:
    """So that a resumed run, and each round of polishing, meets new episodes."""
    return int(first + model.num_timesteps // 1000 % (SEEDS_PER_RUN - 1000))
