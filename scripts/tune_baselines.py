"""Tune the baselines' settings by coordinate search on training seeds, and store them in the package.

Usage: python scripts/tune_baselines.py ENV_ID [POLICY ...]
"""

import argparse
import json
import statistics
from typing import Any

import gymnasium as gym

import wrsn_baselines
from wrsn_baselines.registry import POLICIES, TUNED
from wrsn_gym.analysis.episode import play

FIRST_SEED = 10_000
LEAST_GAIN = 0.02  # points; less is noise, and would only make the search wander


def tune(env_id: str, name: str, seeds: range) -> dict[str, Any]:
    env, grids = gym.make(env_id), POLICIES[name].grids()
    scores: dict[str, float] = {}

    def score(settings: dict[str, Any]) -> float:
        if str(settings) not in scores:
            policy = wrsn_baselines.make(name, env_id, **settings)
            scores[str(settings)] = statistics.mean(play(policy, env, seed)["metrics"]["score"] for seed in seeds)
        return scores[str(settings)]

    best = {key: getattr(wrsn_baselines.make(name, env_id), key) for key in grids}
    before, improved = score(best), True
    while improved:
        improved = False
        for key, grid in grids.items():
            place = min(range(len(grid)), key=lambda index: abs(grid[index] - best[key]))
            for value in grid[max(place - 2, 0) : place + 3]:
                if score(best | {key: value}) > score(best) + LEAST_GAIN:
                    best, improved = best | {key: value}, True
    print(f"{name}: {before:.2f} -> {score(best):.2f} with {best}", flush=True)
    return best


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("env")
    parser.add_argument("policies", nargs="*")
    parser.add_argument("--episodes", type=int, default=12)
    arguments = parser.parse_args()
    for policy_name in arguments.policies or wrsn_baselines.names(arguments.env):
        found = tune(arguments.env, policy_name, range(FIRST_SEED, FIRST_SEED + arguments.episodes))
        stored = json.loads(TUNED.read_text(encoding="utf-8"))
        stored.setdefault(arguments.env, {})[policy_name] = found
        TUNED.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")
