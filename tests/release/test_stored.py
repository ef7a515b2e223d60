"""Files as format 1 has them. Every later version must open these, so they are never written again."""

import shutil
from pathlib import Path

import gymnasium as gym
import pytest

import wrsn_agents
import wrsn_baselines
import wrsn_gym
from wrsn_gym.evaluation.episode import play

STORED = Path(__file__).parent / "format-1"
ENV = {"id": "WRSNHybridSmall-v0", "scenario": STORED / "scenario.toml"}


def test_a_scenario_file():
    scenario = gym.make(**ENV).unwrapped.scenario
    assert (scenario.sensors, scenario.days, scenario.charger.speed) == (30, 2, 2)


def test_a_run_folder_plays_and_resumes(tmp_path):
    run = shutil.copytree(STORED / "run", tmp_path / "run")
    curve = (run / "curve.csv").read_text()
    best = max(float(row.split(",")[-1]) for row in curve.splitlines()[1:])
    scores = [play(wrsn_agents.load(run), gym.make(**ENV), seed)["metrics"]["score"] for seed in range(20_000, 20_016)]
    assert sum(scores) / 16 == pytest.approx(best, abs=0.5)
    wrsn_agents.train(run, steps=12_000, resume=True)
    longer = (run / "curve.csv").read_text()
    assert longer.startswith(curve)
    assert longer != curve


def test_a_sweep_folder():
    episodes = wrsn_gym.load_evaluation(STORED / "sweep").episodes
    assert episodes.to_csv(index=False, lineterminator="\n") == (STORED / "sweep/episodes.csv").read_text()


def test_a_sweep_folder_resumes(tmp_path):
    sweep = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    (sweep / "episodes/370aed697dc503ae-1.json").unlink()
    stored = wrsn_gym.load_evaluation(STORED / "sweep")
    (name,) = stored.records
    result = wrsn_gym.evaluate(
        {name: wrsn_baselines.make(name, ENV["id"], tuned="0.1.0")},
        ENV["id"],
        [0, 1],
        out=sweep,
        scenario=ENV["scenario"],
    )
    assert result.reused == 1
    assert result.episodes[stored.episodes.columns].equals(stored.episodes)
