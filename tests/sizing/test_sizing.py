import datetime

import networkx as nx
import numpy as np
import pytest

from wrsn_gym import Scenario
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.errors import InputError
from wrsn_gym.sizing.survey import Prices, Survey, darkest_season
from wrsn_gym.theory.energy_balance import chargers_needed


@pytest.fixture(scope="module")
def survey():
    return Survey(Scenario(sensors=120, days=5, charger={"power": 0.1}), Prices(2, 5))


def weather_file(folder, daily, first=datetime.datetime(2021, 1, 1)):
    """Days with these mean irradiances."""
    rows = [
        f"{first + datetime.timedelta(hours=hour):%Y-%m-%d %H:%M},{3 * daily[hour // 24] * (8 <= hour % 24 < 16)}"
        for hour in range(24 * len(daily))
    ]
    (folder / "sun.csv").write_text("\n".join(["time,ghi", *rows]))
    return str(folder / "sun.csv")


def test_finds_the_dark_spell_across_new_year(tmp_path):
    daily = np.full(365, 150)
    daily[[363, 364, 0, 1]] = 20
    scenario = Scenario(weather=weather_file(tmp_path, daily), days=4)
    assert darkest_season(scenario) == pytest.approx((359, 4, 4, 20))
    assert darkest_season(scenario.replace(start_day=1)) == pytest.approx((362, 4, 4, (20 + 3 * 150) / 4))


def test_a_short_record_leaves_room_to_settle(tmp_path):
    weather = weather_file(tmp_path, [10, 10, 90, 60, 40, 90], datetime.datetime(2021, 2, 1))
    assert darkest_season(Scenario(weather=weather, days=2)) == pytest.approx((32, 2, 2, 50))
    with pytest.raises(InputError, match=r"needs 8 whole days.*it has 6"):
        darkest_season(Scenario(weather=weather, days=4))
    with pytest.raises(InputError, match="start_day"):
        darkest_season(Scenario(weather=weather, days=2, start_day=200))


def test_the_papers_network_needs_eleven_panels_in_december():
    season = darkest_season(Scenario())
    assert 325 <= season.start_day + season.settling_days <= 345
    assert 10 < 500 * 0.04 / 20 / (season.irradiance * 0.0015) <= 11.2


def test_the_drain_is_that_of_the_shortest_paths(survey):
    for layout in survey.layouts[::4]:
        points = np.vstack([survey.field.positions, layout.heads])
        graph = nx.random_geometric_graph(len(points), 12.0, pos=dict(enumerate(points)))
        hops = nx.multi_source_dijkstra_path_length(graph, set(range(120, len(points))))
        watts = sum(0.05 + 0.02 * (2 * hops[sensor] - 1) for sensor in range(120)) / 20
        assert layout.chargers_needed == pytest.approx(watts / 0.1)
        assert layout.chargers_needed == pytest.approx(chargers_needed(survey.field, len(layout.heads)), rel=0.25)


def test_the_choices_match_a_search_of_every_pair(survey):
    pairs = [
        (2 * len(layout.heads) + 5 * chargers, chargers / layout.chargers_needed)
        for layout in survey.layouts
        for chargers in range(1, 40)
    ]
    for headroom in (1.0, 1.3, 2.0):
        assert survey.cheapest(headroom).cost == min(cost for cost, room in pairs if room >= headroom)
    for budget in (20, 45, 100):
        assert survey.strongest(budget).headroom == max(room for cost, room in pairs if cost <= budget)
    assert survey.strongest(2 * survey.fewest_heads + 4.9) is None


def test_every_seed_simulates_the_planned_heads(survey):
    plan = survey.cheapest()
    env = WRSNEnv(scenario=survey.scenario(plan))
    for seed in (10_000, 10_001, 10_002):
        env.reset(seed=seed)
        assert env.network.position[120:] == pytest.approx(plan.layout.heads)


@pytest.mark.parametrize(
    ("head", "cause"), [({"panel_area": 0.0}, "raise head.panel_area"), ({"kind": "wired"}, "head.kind")]
)
def test_refuses_heads_that_cannot_live_on_the_sun(head, cause):
    with pytest.raises(InputError, match=cause):
        Survey(Scenario(sensors=20, head=head), Prices())
