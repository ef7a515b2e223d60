"""Whole episodes on seed 3, as release 0.1.0 played them: the number of steps, and the score."""

import json
from pathlib import Path

import gymnasium as gym
import pytest

import wrsn_agents
import wrsn_baselines
from wrsn_gym.evaluation.episode import steps

PLAYED = json.loads((Path(__file__).parent / "scores-0.1.0.json").read_text())


@pytest.mark.parametrize("key", PLAYED)
def test_a_released_policy_plays_the_same_episode(key):
    env_id, name = key.split()
    policy = wrsn_agents.load(name, env_id) if name == "ppo" else wrsn_baselines.make(name, env_id, tuned="0.1.0")
    infos = list(steps(policy, gym.make(env_id), 3))
    assert [len(infos), infos[-1]["metrics"]["score"]] == pytest.approx(PLAYED[key], rel=1e-9)
