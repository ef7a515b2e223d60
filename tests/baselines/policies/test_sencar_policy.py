import gymnasium as gym
import pytest

import wrsn_baselines
import wrsn_gym
from wrsn_gym.errors import InputError

ENV = "WRSNSenCar-v0"


def test_it_drives_the_emptiest_sensors_within_the_bound():
    env, policy = gym.make(ENV), wrsn_baselines.make("sencar", ENV)
    observation, _ = env.reset(seed=0)
    policy.reset(env)
    for _ in range(24):
        energy = env.unwrapped.energy
        observation, *_, info = env.step(policy.act(observation))
        assert not info["masked"]
        assert sorted(energy[info["anchors"]]) == sorted(energy)[: len(info["anchors"])]


def test_it_beats_random():
    policies = {name: wrsn_baselines.make(name, ENV) for name in wrsn_baselines.names(ENV)}
    assert wrsn_gym.evaluate(policies, ENV, range(5)).difference("sencar", "random").low > 0


def test_it_refuses_another_env():
    with pytest.raises(InputError, match="anchors of WRSNSenCar-v0"):
        wrsn_baselines.make("sencar").reset(gym.make("CartPole-v1"))
