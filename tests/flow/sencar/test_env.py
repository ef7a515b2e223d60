import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env

from tests.flow.sencar.reference import central_utility
from wrsn_gym.errors import InputError
from wrsn_gym.flow.sencar.env import SensorColumn

LINE = [(0, 0), (30, 0), (60, 0), (90, 0), (120, 0)]
ACTIONS = np.random.default_rng(0).integers(2, size=(24, 10))


def make(**keys):
    return gym.make("WRSNSenCar-v0", **keys).unwrapped


def trace(env, actions):
    return [(observation.tolist(), reward) for observation, reward, *_ in map(env.step, actions)]


def test_gymnasium_accepts_it():
    check_env(make())


def test_v1_is_v0_with_30_sensors():
    larger, same = gym.make("WRSNSenCar-v1").unwrapped, make(sensors=30)
    check_env(larger)
    assert larger.scenario == same.scenario
    assert gym.make("WRSNSenCar-v1", sensors=10).unwrapped.scenario == make().scenario


def test_stable_baselines_accepts_it():
    from stable_baselines3.common.env_checker import check_env

    check_env(make())


def test_the_seed_decides_the_episode():
    env, traces = make(), []
    for seed in (3, 4, 3, None):
        env.reset(seed=seed)
        traces.append(trace(env, ACTIONS))
    assert traces[0] == traces[2]
    assert traces[1] != traces[0] != traces[3]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_alike_and_apart(clone):
    env = make()
    env.reset(seed=0)
    trace(env, ACTIONS[:5])
    assert trace(clone(env), ACTIONS[5:]) == trace(env, ACTIONS[5:])


def test_an_episodes_books_balance():
    env = make()
    env.reset(seed=1)
    observations, rewards, terminated, truncated, infos = zip(*map(env.step, ACTIONS), strict=True)
    metrics, ledger = infos[-1]["metrics"], infos[-1]["ledger"]
    assert (any(terminated), truncated.index(True)) == (False, 23)
    assert all(observation in env.observation_space for observation in observations)
    assert sum(info["elapsed"] for info in infos) == 86400
    assert max(info["tour_length"] for info in infos) <= 200
    assert next(iter(metrics)) == "score"
    assert {type(value) for value in metrics.values()} == {float}
    assert sum(rewards) == pytest.approx(metrics["score"])
    assert metrics["score"] == pytest.approx(np.mean([info["utility"] for info in infos]) / 1000)
    assert ledger["initial"] + ledger["charged"] - ledger["consumed"] == pytest.approx(ledger["final"])
    with pytest.raises(ResetNeeded):
        env.step(ACTIONS[0])


def test_each_interval_has_the_utility_of_a_central_solve():
    env = make(capacity=30.0)
    env.reset(seed=2)
    for action in ACTIONS[:4]:
        energy = env.energy.copy()
        observation, *_, info = env.step(action)
        energy[info["anchors"]] = 30.0
        expected = central_utility(env.scenario, env.network.position, info["anchors"], 0.9 * energy)
        assert info["utility"] == pytest.approx(expected, rel=1e-5)
        assert min(env.energy / energy) == pytest.approx(0.1, rel=1e-3)
        charge = observation.reshape(10, -1)[:, SensorColumn.CHARGE]
        np.testing.assert_allclose(charge, env.energy / 15 - 1, atol=1e-6)


def test_a_choice_that_does_not_fit_is_mended():
    env = make(positions=LINE, tour_bound=120.0)
    env.reset(seed=0)
    env.energy = np.array([5.0, 1.0, 9.0, 2.0, 7.0])
    for action, anchors, masked in (
        ([1, 0, 1, 0, 0], [0, 2], False),
        ([1, 1, 1, 1, 1], [1, 3], True),
        ([0, 0, 0, 0, 0], [1], True),
    ):
        info = copy.deepcopy(env).step(action)[-1]
        assert (sorted(info["anchors"]), info["masked"]) == (anchors, masked)
    assert env.action_masks().tolist() == [True] * 10


@pytest.mark.parametrize("keys", [{"sensors": 1}, {"positions": [(5, 5), (5, 5)]}, {"initial_charge": (0, 0)}])
def test_degenerate_networks_play(keys):
    env = make(**keys)
    assert env.reset(seed=0)[0] in env.observation_space
    assert env.step(np.ones(env.scenario.sensors, int))[1] > 0


@pytest.mark.parametrize("action", [3, None, [1] * 9, [2] * 10, [-1] * 10, [0.5] * 10, "1" * 10, [[1], [0, 1]]])
def test_an_action_outside_the_space_raises(action):
    env = make()
    env.reset(seed=0)
    with pytest.raises(InputError, match="10 integers"):
        env.step(action)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tour_bound": 720.0}, "tour_bound must be below 720 m"),
        ({"positions": [(0, 0), (100, 0)]}, "out of reach"),
        ({"radio_range": 10.0}, "cannot connect"),
        ({"days": 0.01}, "one interval"),
        ({"sensors": 5000}, "up to 200"),
        ({"initial_charge": (0.9, 0.1)}, "lowest, highest"),
        ({"chargers": 2}, "unknown keyword"),
        ({"render_mode": "human"}, "render_mode"),
    ],
)
def test_impossible_scenarios_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        gym.envs.registration.load_env_creator(gym.spec("WRSNSenCar-v0").entry_point)(**keys)
