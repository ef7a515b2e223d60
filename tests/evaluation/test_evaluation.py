import numpy as np
import pytest
from scipy import stats

import wrsn_baselines
import wrsn_gym
from wrsn_gym.evaluation.statistics import estimate


def test_the_interval_is_close_to_students():
    sample = np.random.default_rng(0).normal(5, 2, 200)
    assert estimate(sample)[1:] == pytest.approx(
        stats.t.interval(0.95, 199, sample.mean(), stats.sem(sample)), abs=0.02
    )
    assert estimate([3.0]).text() == "3.00"


def test_differences_are_paired_by_seed():
    policies = {name: wrsn_baselines.make(name) for name in ("random", "triage")}
    result = wrsn_gym.evaluate(policies, "WRSNHybridSmall-v0", seeds=range(4), days=6)
    scores = result.episodes.pivot_table(index="seed", columns="policy", values="score")
    assert result.ranking() == ["triage", "random"]
    assert result.difference("triage", "random") == pytest.approx(estimate(scores.triage - scores.random))
    assert f"{scores.triage.mean():.2f}" in str(result)
    assert (result.episodes.service <= result.episodes.service_bound).all()
    record = result.records["triage"][0]
    assert np.mean(record["timeline"]) == pytest.approx(record["metrics"]["service"], abs=1e-2)
