"""What is stated about a file reaches the scenario by every route, and the commands say what they read."""

import gymnasium as gym
import pytest

import wrsn_baselines
import wrsn_gym
from wrsn_cli import options
from wrsn_cli.main import main
from wrsn_cli.reading import print_reading

ENV = "WRSNHybridSmall-v0"


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "field.txt").write_text("0 0 0 2\n1 0 500 4\n2 800 500 6\n")
    (tmp_path / "spot.txt").write_text("300 400\n")
    hours = "".join(f"2021-06-{1 + h // 24:02}T{h % 24:02}:00,{500 * (6 <= h % 24 < 18)},27\n" for h in range(48))
    (tmp_path / "sky.csv").write_text("time,ghi,wind\n" + hours)


def test_a_scenario_file_states_what_keywords_do(tmp_path):
    table, spot = "field.txt,x=2,y=3,unit=cm,drain=4,drain_unit=mW", "spot.txt,unit=cm"
    text = f'sensor_table = "../{table}"\ntargets = "../{spot}"\nweather = "../sky.csv, wind_unit=km/h, stamps=start"\n'
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.toml").write_text(
        text + "".join(f'[{t}]\npositions = "../{spot}"\n' for t in ("head", "station"))
    )
    scenario = gym.make(ENV, scenario="in/a.toml", days=1).unwrapped.scenario
    assert scenario.positions == ((0, 0), (0, 5), (8, 5))
    assert scenario.sensor_table.drain == pytest.approx((0.002, 0.004, 0.006))
    assert scenario.head.positions == scenario.station.positions == scenario.targets == ((3, 4),)
    assert scenario.replace(weather="sky.csv,stamps=start,wind_unit=km/h", sensor_table=table) == scenario
    assert wrsn_gym.Scenario(**scenario.model_dump(mode="json")) == scenario


def test_evaluate_says_what_it_read(capsys):
    flags = "--sensor-table field.txt,x=2,y=3,unit=cm --weather sky.csv,wind_unit=km/h"
    flags += "".join(f" --{kind}-positions spot.txt,unit=cm" for kind in ("head", "station", "target"))
    with pytest.raises(SystemExit) as stop:
        main(f"evaluate --env {ENV} --policy greedy --seeds 0 --days 1 --out out {flags}".split())
    assert stop.value.code == 0
    assert capsys.readouterr().err.splitlines()[0] == (
        "Read 3 sensors on 8 x 5 m; 1 head at (3, 4); 1 station at (3, 4); 1 target at (3, 4);"
        " weather from 1 June to 2 June (2 days), mean sun 250.0 W/m2, mean wind 7.50 m/s."
    )


def test_nothing_is_said_of_a_generated_scenario(capsys):
    print_reading(wrsn_gym.Scenario(targets=3))
    assert capsys.readouterr().err == ""


def test_a_suggested_command_repeats_the_flags():
    keywords = {"head": {"positions": "a.txt,unit=km"}, "targets": "b.txt"}
    assert options.as_flags(None, keywords) == " --head-positions a.txt,unit=km --target-positions b.txt"


def test_turbines_ask_for_the_unit_of_a_wind_in_doubt(capsys):
    with pytest.raises(wrsn_gym.InputError, match=r"turbines need.*too high for m/s.*wind_unit=km/h"):
        gym.make(ENV, weather="sky.csv", days=1, harvesting={"wind_share": 0.1})
    print_reading(gym.make(ENV, weather="sky.csv", days=1).unwrapped.scenario)
    assert "no wind ('wind' gives no unit" in capsys.readouterr().err


def test_a_sweep_in_another_unit_is_another_experiment():
    def sweep(positions="field.txt,x=2,y=3,unit=cm", weather="sky.csv,wind_unit=km/h"):
        policies = {"greedy": wrsn_baselines.make("greedy", ENV)}
        return wrsn_gym.evaluate(policies, ENV, [0], out="out", days=1, positions=positions, weather=weather)

    sweep()
    with pytest.raises(wrsn_gym.InputError, match=r"differs in its scenario \(weather\)"):
        sweep(weather="sky.csv,wind_unit=mph")
    with pytest.raises(wrsn_gym.InputError, match=r"differs in its scenario \(positions\)"):
        sweep(positions="field.txt,x=2,y=3,unit=mm")
