import numpy as np
import pytest

from wrsn_baselines.experiments.hybrid import balance, network, placement, tours, year
from wrsn_baselines.experiments.hybrid.history import record_history
from wrsn_baselines.experiments.hybrid.setting import HYBRID, WIRELESS_ONLY, scheduler
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.evaluation.episode import play
from wrsn_gym.figures import new_figure


def test_the_two_networks_differ_in_their_heads_batteries_only():
    hybrid, wireless = (WRSNEnv(scenario=scenario, sensors=80, days=1) for scenario in (HYBRID, WIRELESS_ONLY))
    hybrid.reset(seed=0)
    wireless.reset(seed=0)
    assert wireless.network.position == pytest.approx(hybrid.network.position)
    assert wireless.network.rechargeable.all()
    assert not hybrid.network.rechargeable[80:].any()
    assert set(wireless.network.capacity) == {HYBRID.sensor.capacity}


def test_the_days_add_up_to_the_episode_and_show_the_monthly_placement():
    scenario = HYBRID.replace(sensors=60, chargers=1, days=33, charger={"power": 0.2})
    history = record_history(scenario, scheduler(partial=False), 0)
    metrics = play(scheduler(partial=False), WRSNEnv(scenario=scenario), 0)["metrics"]
    assert history.metrics == pytest.approx(metrics, rel=0.05)
    assert history.dead.mean() == pytest.approx(history.metrics["nonfunctional"], rel=0.05)
    assert history.moving_energy.sum() == pytest.approx(history.metrics["travel"] / 100 * 0.2 * 33 * 86400)
    assert np.flatnonzero(history.control_energy > 50).tolist() == [0, 30]
    assert np.flatnonzero(year.placement_days()[:33]).tolist() == [0, 30]


def test_the_exact_tour_is_the_shortest_and_the_centre_tour_the_longest():
    for seed in range(3):
        energy = tours.draw_tour(placement.Field.from_seed(seed), heads=8, sensors=0).moving_energy()
        assert energy[tours.EXACT] <= min(energy) + 1e-6
        assert energy[tours.CENTRE] == max(energy)


def test_the_algorithms_claims(tmp_path):
    fields, (_, axes) = [placement.Field.from_seed(seed) for seed in range(3)], new_figure(3)
    claims = [
        *placement.negotiation_claims(fields),
        *tours.mixed_tour_claims(fields, axes[0]),
        *tours.time_assignment_claims(range(2), axes[1]),
    ]
    assert {claim.verdict for claim in claims} == {"reproduced"}
    iterations, saving = placement.weiszfeld_claims(fields, axes[2])
    assert 1 < np.mean(iterations.samples) < 10
    assert 0 < np.mean(saving.samples) < 5
    two_heads, four_heads = balance.balance_claims(tmp_path / "balance.png")
    assert two_heads.samples > four_heads.samples > 0


def test_network_claims_compare_the_right_runs():
    def histories(setup):
        dead = {network.FULL: 20, network.PARTIAL: 16, network.WIRELESS: 60}[setup.kind] / setup.chargers
        metrics = {"nonfunctional": dead, "travel": 5 + (setup.kind == network.PARTIAL), "efficiency": 100 - dead}
        return [network.History(metrics, *[None] * 8)]

    setups = [network.Setup(kind, chargers) for kind, fleets in network.FLEETS.items() for chargers in fleets]
    runs = {setup: histories(setup) for setup in setups}
    grid = {(heads, m): np.array([heads * m]) for heads in network.GRID_HEADS for m in network.GRID_CHARGERS}
    claims = network.dead_claims(runs) + network.cost_claims(runs, grid)
    assert [claim.samples[0] for claim in claims] == pytest.approx([10, 5, 30, 3, 2, 20, 90, 14 / 24])
