"""Tune the baselines' settings on training seeds, and store them in the package.

Usage: python scripts/tune_baselines.py ENV_ID [POLICY ...]

A coordinate search goes over each setting's grid. With --rounds, all real-valued settings then move together.
"""

import argparse
import dataclasses
import json
import statistics
from typing import Any

import gymnasium as gym
import numpy as np

import wrsn_baselines
from wrsn_baselines.registry import POLICIES, TUNED
from wrsn_baselines.search import PAIRS, trials, uphill
from wrsn_gym.arrays import Floats
from wrsn_gym.evaluation.episode import play
from wrsn_gym.seeds import FIRST_TUNING_SEED

LEAST_GAIN = 0.1  # points; less is noise, and would only make the search wander
SPREAD = 0.5  # of a setting's trial values, in steps of its grid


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


def refine(env_id: str, name: str, start: dict[str, Any], first_seed: int, rounds: int) -> dict[str, Any]:
    """Each setting moves along its grid, and may come to rest between two of its values."""
    env, kinds = gym.make(env_id), {field.name: type(field.default) for field in dataclasses.fields(POLICIES[name])}
    grids = {key: grid for key, grid in POLICIES[name].grids().items() if kinds[key] is float}
    places = np.array([np.interp(start[key], grid, range(len(grid))) for key, grid in grids.items()])

    def settings(at: Floats) -> dict[str, Any]:
        values = (np.interp(place, range(len(grid)), grid) for place, grid in zip(at, grids.values(), strict=True))
        return start | {key: float(f"{value:.3g}") for key, value in zip(grids, values, strict=True)}

    def score(at: Floats, seed: int) -> float:
        return float(play(wrsn_baselines.make(name, env_id, **settings(at)), env, seed)["metrics"]["score"])

    for done in range(rounds):
        moves, seeds = trials(len(places), first_seed + done * PAIRS)
        scores = [score(places + SPREAD * move, seed) for move, seed in zip(moves, seeds, strict=True)]
        places += SPREAD * (1 - done / rounds) * uphill(moves, np.array(scores))
    print(f"{name}: refined to {settings(places)}", flush=True)
    return settings(places)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("env")
    parser.add_argument("policies", nargs="*")
    parser.add_argument("--episodes", type=int, default=8)
    parser.add_argument("--only", nargs="*", help="search these settings, and keep the others")
    parser.add_argument("--rounds", type=int, default=0, help=f"of {2 * PAIRS} episodes each, after the grid search")
    arguments = parser.parse_args()
    episodes = range(FIRST_TUNING_SEED, FIRST_TUNING_SEED + arguments.episodes)
    for policy_name in arguments.policies or wrsn_baselines.names(arguments.env):
        found = tune(arguments.env, policy_name, episodes, arguments.only)
        if arguments.rounds:
            found = refine(arguments.env, policy_name, found, episodes.stop, arguments.rounds)
        stored = json.loads(TUNED.read_text(encoding="utf-8"))
        stored.setdefault(arguments.env, {})[policy_name] = found
        TUNED.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")
