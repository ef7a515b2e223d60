"""Against the real TorchRL. `.ci/check-libraries` runs this; its name keeps it out of `make test`."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from torchrl.envs import GymEnv, GymWrapper, PettingZooWrapper, check_env_specs

import wrsn_gym
from wrsn_gym.envs.registry import ENV_IDS

ENV, SHORT = "WRSNHybridSmall-v0", {"days": 0.25, "reward": "score"}
in_every_view = pytest.mark.parametrize("view", ["full", "shortlist", "dispatch"])


@pytest.fixture(autouse=True)
def _same_actions():
    torch.manual_seed(0)


def replayed(actions, seed, view):
    """The rewards of the plain env, without TorchRL."""
    env = gym.make(ENV, view=view, **SHORT)
    env.reset(seed=seed)
    return [env.step(action)[1] for action in actions.numpy()]


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_gym_env_makes_every_id(env_id):
    check_env_specs(GymEnv(env_id, categorical_action_encoding=True))


def test_gym_env_still_reports_a_misspelt_keyword():
    with pytest.raises(wrsn_gym.InputError, match="did you mean 'sensors'"):
        GymEnv(ENV, sensrs=50)


@pytest.mark.parametrize("categorical", [False, True])
@in_every_view
def test_gym_env_plays_the_plain_envs_episode(view, categorical):
    env = GymEnv(ENV, view=view, categorical_action_encoding=categorical, **SHORT)
    steps = env.rollout(10_000, tensordict=env.reset(seed=3), auto_reset=False)
    actions = steps["action"] if categorical else env.action_spec.to_categorical(steps["action"])
    assert steps["next", "truncated"][-1]
    np.testing.assert_allclose(steps["next", "reward"].ravel(), replayed(actions, 3, view), rtol=1e-6)


@in_every_view
def test_gym_env_reads_a_uniform_info(view):
    env = GymEnv(ENV, view=view, uniform_info=True, **SHORT).auto_register_info_dict()
    after = env.rollout(10_000)["next"]
    assert after["has_metrics"].tolist() == after["done"].ravel().tolist()
    assert after["metrics_score"][-1].item() == pytest.approx(after["reward"].sum().item(), rel=1e-4)


@pytest.mark.parametrize("uniform_info", [False, True])
@pytest.mark.parametrize("mode", ["SameStep", "Disabled"])
@in_every_view
def test_the_native_vector_env_runs_across_episodes(view, mode, uniform_info):
    lanes = gym.make_vec(ENV, 2, view=view, autoreset_mode=mode, uniform_info=uniform_info, **SHORT)
    env = GymWrapper(lanes, categorical_action_encoding=True)
    steps = env.rollout(200, tensordict=env.reset(seed=3), auto_reset=False, break_when_any_done=False)
    for lane, own in enumerate(steps):
        first, _, *_ = (own["next", "done"].ravel().nonzero().ravel() + 1).tolist()
        expected = replayed(own["action"][:first], 3 + lane, view)
        np.testing.assert_allclose(own["next", "reward"][:first].ravel(), expected, rtol=1e-6)
        assert all(value.isfinite().all() for value in own.values(True, True))


@pytest.mark.parametrize("make", [wrsn_gym.aec_env, wrsn_gym.parallel_env])
@in_every_view
def test_the_pettingzoo_wrapper_plays_legal_actions_to_the_score(view, make):
    agents = make(ENV, view=view, uniform_info=True, **SHORT)
    groups = {"charger": agents.possible_agents}
    env = PettingZooWrapper(agents, return_state=True, use_mask=True, group_map=groups, done_on_any=True)
    check_env_specs(env)
    steps = env.rollout(10_000)
    after = steps["next", "charger"]
    assert after["info", "has_metrics"][-1].all()
    assert not after["info", "metrics_masked"].any()
    assert after["info", "metrics_charges"][-1].all()
    torch.testing.assert_close(after["reward"].sum(0).ravel(), after["info", "metrics_score"][-1], rtol=1e-4, atol=0)
    np.testing.assert_array_equal(steps["next", "state"][-1], agents.state())
