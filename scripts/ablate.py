"""Train with each ingredient left out in turn, and compare the final agents on seeds that none of them has met.

Usage: python scripts/ablate.py FOLDER
"""

import argparse
import shutil
from pathlib import Path
from typing import Any

import safetensors.numpy

import wrsn_gym
from wrsn_agents import run_folder, saved, training
from wrsn_agents.recipe import Recipe
from wrsn_gym.seeds import ABLATION_SEEDS
from wrsn_gym.storage import read_json

SETTINGS: dict[str, dict[str, Any]] = {"as-trained": {}, "four-chargers": {"chargers": 4}}
CLONED, FROM_NOTHING = {"steps": 2_500_000}, {"steps": 600_000, "clone": "none"}

# PPO hardly moves a clone, so what helps PPO itself is mostly measured without one.
VARIANTS: dict[str, tuple[dict[str, Any], Recipe]] = {
    "clone": (CLONED, Recipe(ppo=False, polish=False)),
    "clone, PPO, polish": (CLONED, Recipe()),
    "clone, polish": (CLONED, Recipe(ppo=False)),
    "clone, PPO": (CLONED, Recipe(polish=False)),
    "clone, PPO without anchor": (CLONED, Recipe(polish=False, anchor=False)),
    "clone, PPO without discount by time": (CLONED, Recipe(polish=False, timed_discount=False)),
    "clone without corrections": (CLONED, Recipe(ppo=False, polish=False, corrections=False)),
    "clone without varied scenarios": (CLONED, Recipe(ppo=False, polish=False, varied_scenarios=False)),
    "PPO": (FROM_NOTHING, Recipe(polish=False)),
    "PPO without shaping": (FROM_NOTHING, Recipe(polish=False, shaping=False)),
    "PPO without discount by time": (FROM_NOTHING, Recipe(polish=False, timed_discount=False)),
    "PPO without shared network": (FROM_NOTHING, Recipe(polish=False, shared_network=False)),
}


def last_agent(folder: Path) -> saved.Agent:
    """Not the one that validated best, which could be the clone from before any learning."""
    tensors = safetensors.numpy.load_file(folder / run_folder.CHECKPOINT)
    weights = {name.removeprefix("policy."): value for name, value in tensors.items() if name.startswith("policy.")}
    return saved.Agent(weights, read_json(folder / saved.DESCRIPTION, saved.FORMAT))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    root, agents = parser.parse_args().folder, {}
    for name, (settings, recipe) in VARIANTS.items():
        folder = root / name.replace(",", "").replace(" ", "-")
        if name.startswith("clone, ") and not folder.exists():  # these all go on from the same clone
            shutil.copytree(root / "clone", folder)
        training.run(folder, training.settle(settings, {}), resume=True, progress=True, recipe=recipe)
        agents[name] = last_agent(folder)
    for label, keywords in SETTINGS.items():
        print(label, wrsn_gym.evaluate(agents, seeds=ABLATION_SEEDS, out=root / label, **keywords), sep="\n")
