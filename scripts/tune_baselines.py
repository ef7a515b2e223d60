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
from wrsn_gym.seeds import FIRST_TUNING_SEED

LEAST_GAIN = 0.1  # points; less is noise, and would only make the search wander


def tune(env_id: str, name: str, seeds: range, only: list[str] | None) -> dict[str, Any]:
    env, grids = gym.make(env_id), POLICIES[name].grids()
    searched = {key: grid for key, grid in grids.items() if only is None or key in only}
    scores: dict[tuple[str, int], float] = {}

    def score(settings: dict[str, Any], seed: int) -> float:
        if (str(settings), seed) not in scores:
            policy = wrsn_baselines.make(name, env_id, **settings)
            scores[str(settings), seed] = play(policy, env, seed)["metrics"]["score"]
        return scores[str(settings), seed]

    def beats(rival: dict[str, Any], best: dict[str, Any]) -> bool:
        """Paired by seed, and given up as soon as the rival is clearly no better."""
        gains = []
        for seed in seeds:
            gains.append(score(rival, seed) - score(best, seed))
            if len(gains) >= 3 and statistics.mean(gains) + statistics.stdev(gains) / len(gains) ** 0.5 < LEAST_GAIN:
                return False
        return statistics.mean(gains) > LEAST_GAIN

    best = {key: getattr(wrsn_baselines.make(name, env_id), key) for key in grids}
    first, improved = best, True
    while improved:
        improved = False
        for key, grid in searched.items():
            place = min(range(len(grid)), key=lambda index: abs(grid[index] - best[key]))
            for values in (grid[place + 1 :], grid[:place][::-1]):  # each way, until two in a row are no better
                misses = 0
                for value in values:
                    if beats(best | {key: value}, best):
                        best, improved, misses = best | {key: value}, True, 0
                    elif (misses := misses + 1) == 2:
                        break
    before, after = (statistics.mean(score(settings, seed) for seed in seeds) for settings in (first, best))
    print(f"{name}: {before:.2f} -> {after:.2f} with {best}", flush=True)
    return best


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("env")
    parser.add_argument("policies", nargs="*")
    parser.add_argument("--episodes", type=int, default=8)
    parser.add_argument("--only", nargs="+", help="search these settings, and keep the others")
    arguments = parser.parse_args()
    for policy_name in arguments.policies or wrsn_baselines.names(arguments.env):
        found = tune(
            arguments.env, policy_name, range(FIRST_TUNING_SEED, FIRST_TUNING_SEED + arguments.episodes), arguments.only
        )
        stored = json.loads(TUNED.read_text(encoding="utf-8"))
        stored.setdefault(arguments.env, {})[policy_name] = found
        TUNED.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")
