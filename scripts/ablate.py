"""Train with each ingredient left out in turn, and compare the final agents on seeds that none of them has met.

Usage: python scripts/ablate.py FOLDER [--steps N]
"""

import argparse
import dataclasses
from pathlib import Path
from typing import Any

import safetensors.numpy

import wrsn_gym
from wrsn_agents import run_folder, saved, training
from wrsn_agents.recipe import Recipe
from wrsn_gym.seeds import ABLATION_SEEDS
from wrsn_gym.storage import read_json

SETTINGS: dict[str, dict[str, Any]] = {"as-trained": {}, "200-sensors": {"sensors": 200, "chargers": 1}}


def last_agent(folder: Path) -> saved.Agent:
    """Not the one that validated best, which could be the clone from before any learning."""
    tensors = safetensors.numpy.load_file(folder / run_folder.CHECKPOINT)
    weights = {name.removeprefix("policy."): value for name, value in tensors.items() if name.startswith("policy.")}
    return saved.Agent(weights, read_json(folder / saved.DESCRIPTION, saved.FORMAT))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=400_000)
    arguments = parser.parse_args()

    def without(part: str) -> dict[str, dict[str, bool]]:
        return {"recipe": dataclasses.asdict(Recipe()) | {part: False}}

    # A clone held by its anchor hardly moves in a short run, so what helps PPO itself is measured without cloning.
    variants: dict[str, dict[str, Any]] = {"everything": {}}
    variants |= {f"no {part}": without(part) for part in ("varied_scenarios", "anchor")}
    variants |= {"no cloning": {"clone": "none"}}
    for part in ("shaping", "timed_discount", "shared_network"):
        variants[f"no cloning, no {part}"] = {"clone": "none", **without(part)}
    agents = {}
    for name, change in variants.items():
        folder = arguments.folder / name.replace(",", "").replace(" ", "-")
        training.run(folder, training.settle({"steps": arguments.steps, **change}, {}), resume=True, progress=True)
        agents[name] = last_agent(folder)
    for label, keywords in SETTINGS.items():
        print(
            label, wrsn_gym.evaluate(agents, seeds=ABLATION_SEEDS, out=arguments.folder / label, **keywords), sep="\n"
        )
