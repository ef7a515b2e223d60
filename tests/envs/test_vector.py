import copy
import multiprocessing
import threading

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode

from tests.support import PARTS, busy
from wrsn_gym import InputError
from wrsn_gym.envs.vector import WRSNVectorEnv


def run(env, steps):
    space = copy.deepcopy(env.action_space)
    space.seed(0)
    return [env.step(space.sample()) for _ in range(steps)]


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
@pytest.mark.parametrize(
    ("view", "part", "more"),
    [
        ("full", "hybrid", {}),
        ("shortlist", "hybrid", {}),
        ("shortlist", "harvesters", {"reward": "dense"}),
        ("dispatch", "hybrid", {}),
        ("dispatch", "wireless heads", {"candidates": "all"}),
    ],
)
def test_every_lane_is_the_single_envs_episode(view, part, more, mode):
    keywords = {"num_envs": 5, "view": view, "scenario": PARTS[part], "days": 0.3, **more}
    native = gym.make_vec("WRSNHybrid-v0", **keywords, autoreset_mode=mode, threads=3)
    singles = gym.make_vec(
        "WRSNHybrid-v0", **keywords, vectorization_mode="sync", vector_kwargs={"autoreset_mode": mode}
    )
    assert isinstance(native, WRSNVectorEnv)
    assert native.metadata["autoreset_mode"] is mode
    assert data_equivalence(native.reset(seed=3), singles.reset(seed=3), exact=True)
    ours, theirs = run(native, 300), run(singles, 300)
    for step, expected in zip(ours, theirs, strict=True):
        assert data_equivalence(step[:4], expected[:4], exact=True)
        for key, values in expected[4].items():
            if key != "final_obs":
                assert data_equivalence(step[4][key], values, exact=True), key
            else:
                assert all(map(data_equivalence, step[4][key], values))
    assert sum(step[2] | step[3] for step in ours).min() >= 2
    np.testing.assert_array_equal(native.action_masks(), singles.call("action_masks"))


def test_lanes_can_be_reset_by_hand():
    env = gym.make_vec("WRSNHybrid-v0", 2, scenario=busy(days=0.01), view="shortlist", autoreset_mode="Disabled")
    env.reset(seed=0)
    with pytest.raises(gym.error.ResetNeeded):
        run(env, 100)
    before = env.networks[1].position
    env.reset(seed=5, options={"reset_mask": np.array([True, False])})
    assert env.networks[0].time == 0 < env.networks[1].time
    np.testing.assert_array_equal(env.networks[1].position, before)


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_it_continues_identically_after_a_fork_or_a_copy():
    env = gym.make_vec("WRSNHybridSmall-v0", 8, view="shortlist", threads=2)
    env.reset(seed=0)
    run(env, 20)
    twin, context = copy.deepcopy(env), multiprocessing.get_context("fork")
    results = context.SimpleQueue()
    child = context.Process(target=lambda: results.put(run(env, 50)[-1][1]))
    child.start()
    child.join(60)
    assert child.exitcode == 0
    expected = run(env, 50)[-1][1]
    np.testing.assert_array_equal(results.get(), expected)
    np.testing.assert_array_equal(run(twin, 50)[-1][1], expected)


def test_closing_ends_its_threads():
    before = set(threading.enumerate())
    env = gym.make_vec("WRSNHybridSmall-v0", 8, view="shortlist", threads=3)
    env.reset(seed=0)
    run(env, 5)
    helpers = set(threading.enumerate()) - before
    env.close()
    for helper in helpers:
        helper.join(30)
    assert [helper.is_alive() for helper in helpers] == [False, False]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"num_envs": 0}, "num_envs must be a whole number from 1 to 4096"),
        ({"num_envs": 10**9}, "num_envs must be"),
        ({"num_envs": 4000, "sensors": 50_000}, "num_envs x sensors must be at most"),
        ({"num_envs": 2, "autoreset_mode": "later"}, "unknown autoreset_mode"),
    ],
)
def test_limits_are_refused_at_once(keywords, message):
    with pytest.raises(InputError, match=message):
        gym.make_vec("WRSNHybrid-v0", **keywords)


def test_a_bad_action_steps_no_lane():
    env = gym.make_vec("WRSNHybridSmall-v0", 2, view="shortlist", chargers=1)
    env.reset(seed=0)
    with pytest.raises(InputError, match="actions must be"):
        env.step([0, 1000])
    assert [network.time for network in env.networks] == [0, 0]


def test_call_and_get_attr_answer_as_gymnasiums_vector_env_does():
    keywords = {"num_envs": 3, "view": "shortlist", "scenario": busy()}
    native = gym.make_vec("WRSNHybrid-v0", **keywords, autoreset_mode="SameStep")
    singles = gym.make_vec("WRSNHybrid-v0", **keywords, vectorization_mode="sync")
    assert native.autoreset_mode is AutoresetMode.SAME_STEP
    for env in (native, singles):
        env.reset(seed=7)
        run(env, 5)
    for name in ("scenario", "observation_space", "action_space", "np_random_seed", "render_mode", "made_with"):
        assert native.get_attr(name) == singles.get_attr(name)
    assert data_equivalence(native.call("action_masks"), singles.call("action_masks"), exact=True)
    for name, read in (("network", lambda network: network.time), ("np_random", lambda rng: rng.random())):
        assert list(map(read, native.get_attr(name))) == list(map(read, singles.get_attr(name)))
    with pytest.raises(AttributeError, match="did you mean 'action_masks'"):
        native.call("action_mask")


@pytest.mark.parametrize("view", ["full", "dispatch"])
def test_a_lane_may_not_have_more_chargers_than_there_is_room_for(view):
    scenario = PARTS["hybrid"]
    more = scenario.replace(chargers=3)
    envs = gym.make_vec("WRSNHybrid-v0", 2, view=view, scenario=scenario, scenario_for=lambda lane: more)
    with pytest.raises(InputError, match="with 3 chargers, and the env's own has 2"):
        envs.reset(seed=0)
