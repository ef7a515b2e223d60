import gymnasium as gym
import numpy as np
import pytest

from wrsn_baselines.experiments.self_sustaining import coverage, forecasting, lifetime, stations
from wrsn_baselines.experiments.self_sustaining.setting import PAPER, Episode
from wrsn_baselines.policies.intervals import AllCover, cells
from wrsn_baselines.policies.one_at_a_time import RandomRequest
from wrsn_gym.errors import InputError
from wrsn_gym.evaluation.episode import play
from wrsn_gym.planning.deployment import deploy
from wrsn_gym.planning.income import station_income
from wrsn_gym.units import DAY


def test_the_preset_has_the_papers_values():
    env = gym.make("WRSNSelfSustaining-v0").unwrapped
    env.reset(seed=0)
    scenario = env.scenario
    assert scenario.field[2] == pytest.approx(2000)
    assert scenario.sensor.capacity / scenario.charger.power == pytest.approx(30 * 60)
    assert env.network.planned_drain[: scenario.sensors].mean() * 60 == pytest.approx(12, rel=0.05)


def test_scheduling_matters_in_the_preset():
    env = gym.make("WRSNSelfSustaining-v0", days=5)
    ours, chance = (play(policy, env, 0)["metrics"]["score"] for policy in (AllCover(), RandomRequest()))
    assert ours > chance + 5


def test_a_duty_scales_the_drain_and_the_service_from_the_next_hour():
    episode = Episode(PAPER.replace(days=0.5, sensor={"initial_charge": (1.0, 1.0)}), 0)
    episode.simulation.set_duty(np.full(300, 0.25))
    hours = 1 + 11 * 0.25
    assert episode.finish(None)["service"] == pytest.approx(100 * hours / 12)
    assert episode.simulation.books()["ledger"]["consumed"] == pytest.approx(300 * 12 * 60 * hours, rel=0.02)


@pytest.mark.parametrize(("modes", "duty"), [((1.0,), 1.5), ((1.0,), -1.0), ((0.5, 1.0), 1.0)])
def test_a_duty_that_cannot_hold_is_refused(modes, duty):
    with pytest.raises(InputError, match="duty"):
        Episode(PAPER.replace(harvesting={"modes": modes}), 0).simulation.set_duty(np.full(300, duty))


def test_in_the_dark_a_cell_lives_as_long_as_its_batteries_together():
    dark = lifetime.ALL_KINDS.replace(harvesting=lifetime.MIXES["solar"], stress={"dark_days": 20.0})
    assert lifetime.days_alive(dark, 0) == pytest.approx(28_638 / (0.2 * 0.5) / DAY, rel=0.06)


def test_stations_earn_on_the_engine_what_their_planner_expects():
    scenario = stations.BOTTOMLESS.replace(sensors=60, chargers=1, days=365.0, start_day=0)
    plan = deploy(scenario, list(range(12)), np.random.default_rng(0).spawn(4)[0])
    watts = np.mean([station_income(scenario, plan.months[0].stations, plan.terrain, month) for month in range(12)])
    gained, moved = stations.monthly_income(scenario, 0)
    assert gained.sum() == pytest.approx(4 * watts * 365 * DAY, rel=0.15)
    assert not moved.any()


def test_moving_costs_414_joules_a_metre():
    station = {"move_monthly": True, "placement": "random", "panel_area": 0.0, "rotor_area": 0.0}
    scenario = stations.BOTTOMLESS.replace(days=4.0, start_day=29, station=station)
    first, second = deploy(scenario, [0, 1], np.random.default_rng(0).spawn(4)[0]).months
    gained, moved = stations.monthly_income(scenario, 0)
    assert moved[:2].tolist() == pytest.approx([0, 414 * np.hypot(*(first.stations - second.stations).T).sum()])
    assert gained == pytest.approx(-moved, abs=0.01)


def test_max_cover_changes_cell_at_almost_every_charge_and_all_cover_seldom():
    changes = {}
    for name, rule in coverage.RULES.items():
        episode = Episode(PAPER.replace(chargers=1, days=2.0, sensor={"initial_charge": (0.1, 0.1)}), 0)
        sites = [site for site in episode.decisions(rule(2.0)) if site < 300]
        changes[name] = (np.diff(cells(episode.sensors, 400.0)[sites]) != 0).mean()
    assert changes["max-cover"] > 0.8
    assert changes["all-cover"] < 0.4


def test_a_ratio_of_means_is_not_swayed_by_one_short_life():
    assert lifetime.ratio_of_means(np.array([100.0, 100]), np.array([1.0, 99])).mean() == pytest.approx(2)


def test_the_forecasts_say_which_weather_they_use(monkeypatch, tmp_path):
    monkeypatch.delenv("WRSN_WEATHER", raising=False)
    assert "generated" in forecasting.chosen_weather()[1]
    file = tmp_path / "site.csv"
    monkeypatch.setenv("WRSN_WEATHER", str(file))
    with pytest.raises(InputError, match="WRSN_WEATHER"):
        forecasting.chosen_weather()
    hours = np.datetime64("2021-06-01T00:00") + np.arange(72) * np.timedelta64(1, "h")
    rows = (f"{hour},{500 * (8 <= index % 24 < 17)},3" for index, hour in enumerate(hours))
    file.write_text("\n".join(["time,ghi,wind_speed", *rows]))
    assert "site.csv" in forecasting.chosen_weather()[1]
    with pytest.raises(InputError, match="8 weeks"):
        forecasting.errors(tmp_path, quick=True)
