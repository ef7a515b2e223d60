import numpy as np
import pytest

from wrsn_baselines.experiments.fleet import gathering, scheduling, tours
from wrsn_baselines.experiments.fleet.network import greedy, paper_scenario, watch
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.evaluation.episode import play


def test_samples_of_an_episode_agree_with_its_exact_metrics():
    scenario = paper_scenario(chargers=2, days=15)
    episode, metrics = watch(greedy(), scenario, 0), play(greedy(), WRSNEnv(scenario=scenario), 0)["metrics"]
    assert metrics["nonfunctional"] > 5
    assert episode.dead.mean() == pytest.approx(metrics["nonfunctional"], rel=0.05)
    assert episode.fairness == pytest.approx(1 - episode.dead / 100)
    waiting = np.average(episode.waiting_minutes, weights=np.diff(episode.days, prepend=0))
    assert waiting == pytest.approx(60 * metrics["latency_hours"])
    assert 100 * episode.charged / (episode.charged + episode.charger_driving) == pytest.approx(metrics["efficiency"])
    assert len(episode.position) == 505


def test_no_heuristic_beats_the_optimal_route():
    lengths = np.array([tours.route_lengths(paper_scenario(), 12, seed) for seed in range(10)])
    ratios = lengths[:, 1:] / lengths[:, :1]
    assert np.nanmin(ratios) > 1 - 1e-9
    assert np.nanmax(ratios) > 1.05


def test_a_short_run_measures_every_claim_and_draws_every_figure(tmp_path):
    claims = [
        *tours.run(tmp_path, sizes=range(4, 9, 4), instances=2),
        *scheduling.run(tmp_path, seeds=range(1), days=4),
        *gathering.run(tmp_path, seeds=range(1), days=2),
    ]
    assert len({claim.text for claim in claims}) == 25
    assert all(np.isfinite(claim.samples).all() for claim in claims)
    assert len(list(tmp_path.glob("*.png"))) == 7
