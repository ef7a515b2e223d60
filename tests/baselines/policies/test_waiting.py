"""Long waits, against the same policy when it polls."""

import gymnasium as gym
import numpy as np
import pytest

import wrsn_baselines
from wrsn_baselines.algorithms.forecast import Spending, first_request
from wrsn_baselines.policies import triage
from wrsn_baselines.policies.dispatcher import Dispatcher
from wrsn_baselines.registry import POLICIES
from wrsn_gym.envs.registry import PRESETS

# With exact traffic and no deaths the drains are constant, so that every forecast must be right.
STEADY = {"sensors": 20, "chargers": 2, "days": 2, "traffic": {"poisson": False}}
STEADY |= {"sensor": {"initial_charge": (0.15, 0.5)}}


def jobs_and_waits(name, env_id, keywords, **settings):
    """Each order that is not a wait, with its time and charger; and the number of waits."""
    env, policy = gym.make(env_id, **keywords), wrsn_baselines.make(name, env_id, **settings)
    _, info = env.reset(seed=10_000)
    policy.reset(env)
    network, jobs, waits = env.unwrapped.network, [], 0
    while "metrics" not in info:
        action = policy.act(None)
        if action[0] == network.wait_site:
            waits += 1
        else:
            jobs.append([network.time, network.charger, *action])
        info = env.step(action)[-1]
    return np.array(jobs), waits


@pytest.mark.parametrize(
    ("name", "env_id", "keywords", "settings"),
    [
        *[(name, "WRSNHybrid-v0", STEADY, {}) for name in ("greedy", "hybrid", "renewable-cycle", "triage", "idle")],
        ("idle", "WRSNHybrid-v0", STEADY | {"head": {"buffer_packets": 5e3}}, {"data_period_hours": 16.0}),
        ("edf", "WRSNHybrid-v0", STEADY | {"scenario": "wireless-only"}, {"data_period_hours": 4.0}),
        *[(name, "WRSNOnDemand-v0", {"sensors": 6, "days": 1}, {}) for name in ("fcfs", "edf", "triage")],
    ],
)
def test_with_steady_drains_long_waits_give_the_same_jobs_at_the_same_times(
    name, env_id, keywords, settings, monkeypatch
):
    monkeypatch.setattr(triage, "REPRICE_EVERY", 1e9)  # its prices depend on when it happens to look
    polled, polls = jobs_and_waits(name, env_id, keywords, long_waits=False, **settings)
    jobs, waits = jobs_and_waits(name, env_id, keywords, **settings)
    assert len(jobs) > 3
    assert jobs == pytest.approx(polled)
    assert waits < 0.6 * polls


@pytest.mark.parametrize(
    ("level", "full", "notice", "seconds"),
    [
        (95.0, 200.0, 0.0, 5.0),  # within the epoch
        (50.0, 200.0, 0.0, 10 + 40 / 4),
        (0.0, 200.0, 70.0, 10 + 20 / 4),
        (150.0, 200.0, 0.0, 0.0),
        (150.0, 98.0, 0.0, 2.0),  # it has no room yet
    ],
)
def test_the_first_request_by_hand(level, full, notice, seconds):
    """The watched node holds 100 J. It draws 1 W for 10 s, and then twice its usual 2 W. The other is dead."""
    watched, batteries = np.array([True, False]), np.array([100.0, 0.0])
    spending = Spending(np.array([1.0, 0.0]), np.full(2, 2.0), 10.0, 2.0)
    assert (
        first_request(watched, batteries, batteries, np.full(2, level), np.full(2, full), notice, spending) == seconds
    )


def test_the_baselines_of_the_first_release_poll_and_split_anew():
    for env_id in PRESETS:
        for name in wrsn_baselines.names(env_id):
            if issubclass(POLICIES[name], Dispatcher):
                policy = wrsn_baselines.make(name, env_id, tuned="0.1.0")
                assert not policy.long_waits
                assert not getattr(policy, "shared_regions", False)
