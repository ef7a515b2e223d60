import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector import AutoresetMode
from pettingzoo.test import api_test

from tests.support import PARTS, busy
from wrsn_gym import InputError, aec_env, parallel_env
from wrsn_gym.envs.registry import ENTRIES, ENV_IDS

SHORT = {"dispatchers": {"days": 0.2}, "interference": {"max_steps": 20}, "sencar": {"days": 0.1}}


def form(info):
    return {key: (value.dtype, value.shape) for key, value in info.items()}


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_it_is_the_plain_envs_episode_with_all_of_its_info_in_one_form(env_id):
    keywords = SHORT.get(ENTRIES[env_id].baselines, SHORT["dispatchers"])
    plain, env = (gym.make(env_id, uniform_info=flag, **keywords) for flag in (False, True))
    plain.action_space.seed(0)
    (expected, _), (observation, first) = plain.reset(seed=0), env.reset(seed=0)
    assert data_equivalence(observation, expected, exact=True)
    assert not first["has_metrics"]
    over = False
    while not over:
        action = plain.action_space.sample()
        (*expected, told), (*outcome, info) = plain.step(action), env.step(action)
        assert data_equivalence(outcome, expected, exact=True)
        assert form(info) == form(first)
        over = outcome[2] or outcome[3]
        assert info.pop("has_metrics") == over
        for key, value in told.items():
            if isinstance(value, dict):
                assert {name: info.pop(f"{key}_{name}") for name in value} == value
            elif key == "anchors":
                assert [anchor for anchor in info.pop(key) if anchor != -1] == list(value)
            else:
                assert info.pop(key) == value
        assert info == {} if over else not any(info.values())


def test_the_keys_follow_the_scenario():
    envs = (gym.make("WRSNHybrid-v0", scenario=PARTS[part], uniform_info=True) for part in ("hybrid", "targets"))
    assert ["metrics_coverage" in env.reset(seed=0)[1] for env in envs] == [False, True]


def test_gymnasiums_checker_passes():
    env = gym.make("WRSNHybrid-v0", scenario=busy(), view="dispatch", uniform_info=True)
    check_env(env.unwrapped, skip_render_check=True)


@pytest.mark.parametrize("mode", AutoresetMode)
def test_the_vector_env_says_what_gymnasiums_would_of_single_envs(mode):
    keywords = {"num_envs": 3, "view": "dispatch", "scenario": busy(days=0.1), "uniform_info": True}
    native = gym.make_vec("WRSNHybrid-v0", **keywords, autoreset_mode=mode)
    sync = gym.make_vec("WRSNHybrid-v0", **keywords, vectorization_mode="sync", vector_kwargs={"autoreset_mode": mode})
    first = native.reset(seed=0)
    assert data_equivalence(first, sync.reset(seed=0), exact=True)
    ends = 0
    for step in range(60):
        ours, theirs = (env.step(np.full(3, step % 19)) for env in (native, sync))
        assert data_equivalence(ours, theirs, exact=True)
        assert form({key: value for key, value in ours[4].items() if "final_" not in key}) == form(first[1])
        ends += ours[2].sum()
        if mode is AutoresetMode.DISABLED and ours[2].any():
            (_, info), (_, expected) = (env.reset(options={"reset_mask": ours[2].copy()}) for env in (native, sync))
            assert data_equivalence(info, expected, exact=True)
    assert ends >= 3


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("view", ["full", "dispatch"])
def test_every_agent_has_one_form_of_info_throughout(view):
    keywords = {"scenario": busy(days=0.2), "view": view, "uniform_info": True}
    api_test(turns := aec_env(**keywords), num_cycles=50)
    turns.reset(seed=0)
    first = form(turns.infos["charger_1"])
    for agent in turns.agent_iter():
        assert all(form(info) == first for info in turns.infos.values())
        observation, _, terminated, truncated, info = turns.last()
        mask = (info if view == "full" else observation)["action_mask"]
        turns.step(None if terminated or truncated else turns.action_space(agent).sample(mask))
    assert (info["has_metrics"], info["metrics_masked"]) == (True, 0)

    together = parallel_env(**keywords)
    first = form(together.reset(seed=0)[1]["charger_1"])
    while together.agents:
        infos = together.step({agent: together.action_space(agent).sample() for agent in together.agents})[4]
        assert all(form(info) == first for info in infos.values())
    assert infos["charger_1"]["metrics_service"] > 0


def test_what_cannot_be_uniform_is_refused():
    with pytest.raises(InputError, match="uniform_info must be True or False, got 'no'"):
        gym.make("WRSNSenCar-v0", uniform_info="no")
    with pytest.raises(InputError, match="uniform_info does not go with scenario_for"):
        gym.make_vec("WRSNHybridSmall-v0", uniform_info=True, scenario_for=lambda lane: busy())
