import math
import re

import gymnasium as gym
import numpy as np
import pytest

from wrsn_gym import InputError, Scenario
from wrsn_gym.scenario.files import VARIANTS


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sensors": 0}, r"sensors: .* got 0 \(allowed: from 1 up to 50000\)"),
        ({"sensors": 10**9}, "sensors: .*50000"),
        ({"sensors": 2.5}, "sensors: must be a valid integer"),
        ({"sensors": True}, "sensors: must be a valid integer"),
        ({"chargers": 1001}, "chargers: .*1000"),
        ({"days": 1e6}, "days: .*3660"),
        ({"radio_range": -1}, "radio_range: must be greater than 0, got -1"),
        ({"radio_range": math.nan}, "radio_range: must be a finite number, got nan"),
        ({"radio_range": 5}, "radio_range: 5 m cannot connect .* at least 8.47 m"),
        ({"radio_range": 1e4, "sensors": 20_000}, "radio_range: .* links; at most"),
        ({"sensor_count": 5}, "unknown keyword 'sensor_count' .*allowed: scenario, view"),
        ({"charger": {"sped": 2}}, r"charger: unknown key 'sped' \(did you mean 'speed'\?\); allowed: capacity"),
        ({"charger": {"speed": 0}}, "charger.speed: must be greater than 0"),
        ({"charger": {"capacity": 500}}, "charger.capacity must be at least 1229 J"),
        ({"charger": {"interference_radius": 5}}, "needs sensor.backlog_packets"),
        ({"routing": "longest"}, "routing: must be 'adaptive', 'fixed', "),
        ({"view": "short"}, "unknown view 'short' .*allowed: full, shortlist"),
        ({"weather": "mars"}, "weather: no such file 'mars'; allowed: a weather file, long-island"),
        ({"scenario": 5}, "scenario: must be a Scenario or the path"),
        ({"positions": [[0, 0], [1, math.nan]]}, r"positions: .*\[1.0, nan\] in row 1"),
        ({"positions": [1, 2, 3]}, r"positions: .*shape \(3,\)"),
        ({"positions": [[0, 0]], "sensors": 2}, "sensors is 2 but positions has 1 rows"),
        ({"positions": [[0, 0], [10, 0], [30, 0]]}, "leaves 1 of the 3 positions .* at least 20.1 m"),
    ],
)
def test_bad_values_are_named_with_what_is_allowed(keywords, message):
    with pytest.raises(InputError, match=message):
        gym.make("WRSNHybrid-v0", **keywords)


def test_sensors_alone_keep_the_density():
    assert Scenario().field == (0, 0, 150, 150)
    assert gym.make("WRSNHybrid-v0", sensors=np.int64(2000)).unwrapped.scenario.field == (0, 0, 300, 300)


def test_a_scenario_is_frozen_and_replace_keeps_the_rest_of_a_table():
    scenario = Scenario(charger={"speed": 2}).replace(charger={"power": 1})
    assert (scenario.charger.speed, scenario.charger.power) == (2, 1)
    assert Scenario(**scenario.model_dump(mode="json")) == scenario
    with pytest.raises(ValueError, match="frozen"):
        scenario.sensors = 3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_lies_between_preset_and_keywords_and_its_paths_are_its_own(tmp_path, encoding):
    (tmp_path / "café.csv").write_text("x,y\n0,0\n5,0\n5,5\n")
    text = 'positions = "café.csv"\r\nchargers = 4\r\ndays = 9\r\n[charger]\r\nspeed = 2\r\n'
    (tmp_path / "site.toml").write_bytes(text.encode(encoding))
    scenario = gym.make("WRSNHybridSmall-v0", scenario=tmp_path / "site.toml", days=1).unwrapped.scenario
    assert scenario.positions == ((0, 0), (5, 0), (5, 5))
    assert (scenario.sensors, scenario.chargers, scenario.days) == (3, 4, 1)
    assert (scenario.charger.speed, scenario.charger.power) == (2, 0.23)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sensros = 5", "unknown key 'sensros' .did you mean 'sensors'"),
        ("days = 1\nradio_range = 12,5", "line 2"),
        ("format = 2", "reads format 1, got 2"),
        ('positions = "gone.csv"', "gone.csv"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=f"bad.toml: .*{message}"):
        gym.make("WRSNHybrid-v0", scenario=tmp_path / "bad.toml")


@pytest.mark.parametrize("name", VARIANTS)
def test_shipped_variants_load_by_name(name):
    env_id = "WRSNHybrid-v0" if name == "wireless-only" else "WRSNFleet-v0"
    assert gym.make(env_id, scenario=name).unwrapped.scenario != gym.make(env_id).unwrapped.scenario


def test_a_weather_file_drives_the_heads(tmp_path):
    rows = [f"2021-06-{1 + hour // 24:02}T{hour % 24:02}:00,{500 * (6 <= hour % 24 < 18)}" for hour in range(48)]
    (tmp_path / "sun.csv").write_text("\n".join(["time,irradiance", *rows]))
    keywords = {
        "weather": tmp_path / "sun.csv",
        "terrain": {"shade_depth": 0},
        "head": {"count": 1},
        "view": "shortlist",
    }
    env, info = gym.make("WRSNHybridSmall-v0", days=2, **keywords), {}
    env.reset(seed=0)
    while "ledger" not in info:
        *_, info = env.step(env.action_space.n - 1)
    assert info["ledger"]["harvested"] == pytest.approx(500 * 0.01 * 0.15 * 24 * 3600)
    with pytest.raises(InputError, match="shorter than the episode"):
        gym.make("WRSNHybridSmall-v0", days=3, **keywords)
    with pytest.raises(InputError, match="no wind speed"):
        gym.make("WRSNHybridSmall-v0", days=2, harvesting={"wind_share": 0.1}, **keywords)


def test_a_sparse_real_layout_is_told_the_range_that_connects_it(real_data):
    keywords = {"positions": real_data / "positions" / "metr_la_latlon.csv"}
    with pytest.raises(InputError, match="at least") as refusal:
        gym.make("WRSNHybrid-v0", **keywords)
    needed = float(re.search(r"at least (\d+) m", str(refusal.value))[1])
    assert needed == pytest.approx(6800, rel=0.02)
    env = gym.make("WRSNHybrid-v0", **keywords, radio_range=needed).unwrapped
    env.reset(seed=0)
    assert env.network.connected.all()
