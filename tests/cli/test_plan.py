import csv

import numpy as np
import pytest

from wrsn_cli.main import main

# Slow chargers and small batteries, so that a few days show whether a plan holds.
TIGHT = "sensors = 40\ndays = 3\n[sensor]\ncapacity = 600.0\n[charger]\npower = 0.09\n"


@pytest.fixture
def plan(tmp_path, capsys):
    def run(*flags, scenario=TIGHT):
        (tmp_path / "field.toml").write_text(scenario)
        main_flags = ["plan", "--scenario", tmp_path / "field.toml", "--out", tmp_path / "out", "--runs", "2", *flags]
        with pytest.raises(SystemExit) as stop:
            main([str(flag) for flag in main_flags])
        printed = capsys.readouterr()
        return stop.value.code, printed.out + printed.err

    return run


def rows(folder, name):
    with (folder / "out" / name).open() as file:
        return list(csv.DictReader(file))


def test_the_answer_is_the_plan_that_passed(plan, tmp_path):
    code, text = plan("--budget", "1000", "--head-price", "50", "--charger-price", "200")
    passed = [row for row in rows(tmp_path, "trials.csv") if row["passed"] == "True"]
    heads, chargers = int(passed[0]["heads"]), int(passed[0]["chargers"])
    assert code == 0
    assert [row["seed"] for row in passed] == ["10000", "10001"]
    assert min(float(row["service"]) for row in passed) >= 99
    assert chargers * 0.09 > 40 * 0.07 / 20  # what the sensors would drain even at one hop each
    assert f"{chargers} chargers for {50 * heads + 200 * chargers}. That leaves" in text
    sensors = np.loadtxt(tmp_path / "out" / "sensors.csv", delimiter=",", skiprows=1)
    table = np.loadtxt(tmp_path / "out" / "heads.csv", delimiter=",", skiprows=1, ndmin=2)
    assert len(table) == heads
    assert sensors[table[:, 3].astype(int) - 1] + table[:, 4:] == pytest.approx(table[:, 1:3], abs=0.011)
    assert (tmp_path / "out" / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_a_small_budget_is_told_what_it_buys_and_what_would_do(plan, tmp_path):
    code, text = plan("--budget", "5")
    last = rows(tmp_path, "trials.csv")[-1]
    assert code == 0
    assert "cannot sustain" in text
    assert "What would: " in text
    assert (last["chargers"], last["passed"]) == ("1", "False")
    assert float(last["service"]) < 80


def test_a_budget_that_buys_nothing(plan):
    assert "does not buy one charger" in plan("--budget", "0")[1]


def test_says_so_when_no_number_of_chargers_helps(plan, tmp_path):
    code, text = plan(scenario="sensors = 10\ndays = 0.5\n[head]\nbuffer_packets = 1.0\n")
    assert code == 0
    assert "No plan reached 99% service" in text
    assert not (tmp_path / "out" / "heads.csv").exists()


@pytest.mark.parametrize(("flags", "count"), [(["--side", "30"], 20), (["--side", "30", "--sensors", "35"], 35)])
def test_side_sets_the_field(plan, tmp_path, flags, count):
    plan(*flags, scenario="days = 1")
    sensors = np.loadtxt(tmp_path / "out" / "sensors.csv", delimiter=",", skiprows=1)
    assert len(sensors) == count
    assert 25 < sensors.max() <= 30


def test_real_positions_and_weather(plan, real_data):
    positions, weather = real_data / "positions" / "intel_lab.txt", real_data / "weather" / "islip_tmy3.csv"
    code, text = plan("--positions", positions, "--weather", weather, scenario="days = 30")
    assert code == 0
    assert "December" in text
    assert "Read 54 sensors on 40 x 30 m; weather from 1 January to 31 December (365 days), mean sun 160.7" in text
    assert "Plan: 2 solar heads and 1 charger for 5." in text


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--budget", "-1", "budget"),
        ("--budget", "nan", "budget"),
        ("--head-price", "0", "price of a head"),
        ("--charger-price", "inf", "price of a charger"),
        ("--target", "100", "target"),
        ("--runs", "0", "runs"),
        ("--side", "-3", "--side"),
        ("--side", "9000", "at most 50,000"),
        ("--radio-range", "2", "radio_range"),
        ("--days", "3650", "days must be at most 365"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(plan, tmp_path, flag, value, cause):
    code, text = plan(flag, value)
    assert code == 2
    assert cause in text
    assert not (tmp_path / "out").exists()


def test_keeps_an_earlier_result(plan, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "heads.csv").write_text("mine")
    assert plan()[0] == 2
    assert (tmp_path / "out" / "heads.csv").read_text() == "mine"
