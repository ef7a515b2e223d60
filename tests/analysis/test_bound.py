import gymnasium as gym
import numpy as np
import pytest

import wrsn_baselines
from tests.support import MONTHLY, PARTS, busy, make
from wrsn_gym import Scenario, service_bound
from wrsn_gym.analysis.episode import play

# With free travel and roomy buffers, little but energy limits service, so that good policies come close to the bound.
LEAN = {
    "charger": {"power": 0.06, "move_energy": 0.0, "speed": 100.0, "docking_time": 1.0},
    "head": {"buffer_packets": 1e9},
    "days": 3,
}
SCENARIOS = {
    **PARTS,
    "monthly moves": MONTHLY,
    **{f"lean {name}": scenario.replace(**LEAN) for name, scenario in PARTS.items()},
    "lean summer": busy(**LEAN).replace(start_day=170, head={"capacity": 23220.0}),
    "lean, no sun": busy(**LEAN).replace(head={"panel_area": 0.0, "initial_charge": 0.1}),
    "lean, one far head": busy(**LEAN).replace(sensors=80, chargers=4, head={"count": 1}),
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_no_policy_beats_the_bound(name):
    scenario, seed = SCENARIOS[name], len(name)
    env, bound = make(scenario), service_bound(scenario, seed)
    policies = [wrsn_baselines.make(policy, data_period_hours=0.5) for policy in wrsn_baselines.names("WRSNHybrid-v0")]
    services = [play(policy, env, seed)["metrics"]["service"] for policy in policies]
    assert max(services) <= bound <= 100
    if name in ("lean hybrid", "lean fixed routing", "lean wired head", "lean summer"):  # so that the test has teeth
        assert 0.7 * bound < max(services) <= bound < 100


def test_it_is_nearly_reached_where_only_energy_counts():
    """Every sensor is next to a wired head, so that service is the energy there is over the energy that it takes."""
    scenario = Scenario(
        positions=np.random.default_rng(0).uniform(0, 5, (30, 2)),
        chargers=1,
        days=60,
        head={"kind": "wired", "count": 1},
        charger={"power": 0.05, "move_energy": 0.0, "docking_time": 1.0},
    )
    env = make(scenario)
    info = play(wrsn_baselines.make("triage"), env, 0)
    sensors_initial = info["ledger"]["initial"] - 0.8 * 23220
    by_hand = 100 * (sensors_initial + 0.05 * 60 * 86400) / (30 * 0.07 * 3 * 60 * 24 * 60)
    bound = service_bound(scenario, 0)
    # Above the plain quotient by what serving only the hours of light traffic could save.
    assert by_hand <= bound <= 1.07 * by_hand
    assert 0.96 * by_hand <= info["metrics"]["service"] <= bound


def test_enough_chargers_give_no_bound():
    assert service_bound(gym.make("WRSNHybridSmall-v0", chargers=6).unwrapped.scenario, 0) == 100
