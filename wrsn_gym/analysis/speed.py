"""Measurements of speed and memory. The yardstick, a step of `gym.make("CartPole-v1")`, is timed beside each."""

import gc
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np

from wrsn_gym.arrays import Bools, Ints
from wrsn_gym.envs.policy import Policy, engine_env

COLD_START = """
import time
began = time.perf_counter()
import gymnasium, wrsn_gym
env = gymnasium.make({!r})
env.reset(seed=0)
env.step(env.action_space.sample())
print(time.perf_counter() - began)
"""


def cartpole_step(steps: int = 20_000) -> float:
    """Seconds. Its resets are left out, which makes the yardstick shorter."""
    env = gym.make("CartPole-v1")
    actions, seconds, done = np.random.default_rng(0).integers(2, size=steps).tolist(), 0.0, 0
    env.reset(seed=0)
    while done < steps:
        began, over = time.perf_counter(), False
        while not over and done < steps:
            over = env.step(actions[done])[2]
            done += 1
        seconds += time.perf_counter() - began
        env.reset()
    return seconds / steps


def record(policy: Policy, env: gym.Env[Any, Any], seed: int) -> tuple[list[Any], float]:
    """An episode's actions, and the seconds that it took, policy and reset included."""
    began, actions, over = time.perf_counter(), [], False
    observation, _ = env.reset(seed=seed)
    policy.reset(env)
    while not over:
        actions.append(policy.act(observation))
        observation, _, terminated, truncated, _ = env.step(actions[-1])
        over = terminated or truncated
    return actions, time.perf_counter() - began


def replay(env: gym.Env[Any, Any], seed: int, actions: list[Any]) -> tuple[float, float]:
    """Seconds for the reset, and for all the steps."""
    began = time.perf_counter()
    env.reset(seed=seed)
    was_reset = time.perf_counter()
    for action in actions:
        env.step(action)
    return was_reset - began, time.perf_counter() - was_reset


class RandomLegal:
    """Uniform over the legal actions of the shortlist."""

    def reset(self, env: Any) -> None:
        self._env, self._rng = engine_env(env), np.random.default_rng(0)

    def act(self, observation: Any) -> int:
        return int(random_legal(self._env.action_masks(), self._rng))


def random_legal(masks: Bools, rng: np.random.Generator) -> Ints:
    return np.asarray((rng.random(masks.shape) + masks).argmax(axis=-1))


def lane_step(env_id: str, lanes: int, episodes: int = 2) -> float:
    """Seconds per lane and step under random legal actions, until every lane has begun `episodes` anew."""
    env: Any = gym.make_vec(env_id, num_envs=lanes, view="shortlist")
    rng, ended = np.random.default_rng(0), np.zeros(lanes, int)
    env.reset(seed=10_000)
    env.step(random_legal(env.action_masks(), rng))
    seconds, steps, restarting = 0.0, 0, np.zeros(lanes, bool)
    while ended.min() < episodes:
        actions = random_legal(env.action_masks(), rng)
        began = time.perf_counter()
        _, _, terminated, truncated, _ = env.step(actions)
        seconds += time.perf_counter() - began
        steps, ended, restarting = steps + int((~restarting).sum()), ended + restarting, terminated | truncated
    env.close()
    return seconds / steps


def bytes_kept(build: Callable[[], object]) -> int:
    """By what `build` returns."""
    gc.collect()
    tracemalloc.start()
    kept = build()
    gc.collect()
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    del kept
    return size


def cold_start(env_id: str) -> float:
    """Seconds from the first import to the end of the first step, in a new process."""
    return float(
        subprocess.run([sys.executable, "-c", COLD_START.format(env_id)], capture_output=True, check=True).stdout
    )
