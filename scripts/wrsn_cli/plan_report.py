"""What `wrsn-gym plan` prints and writes."""

import csv
import datetime
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from wrsn_baselines.advice import Advice, Trial, affords
from wrsn_cli.reading import NEW_YEAR
from wrsn_gym.figures import save
from wrsn_gym.seeds import FIRST_TUNING_SEED
from wrsn_gym.sizing.figure import draw_plan
from wrsn_gym.sizing.survey import Plan, Survey
from wrsn_gym.theory.energy_balance import chargers_needed


def describe_field(survey: Survey) -> str:
    field, season, prices = survey.field, survey.season, survey.prices
    first = NEW_YEAR + datetime.timedelta(season.start_day + season.settling_days)
    return (
        f"Field: {_count(field.sensors, 'sensor')} on {field.field[2]:,.0f} x {field.field[3]:,.0f} m,"
        f" radio range {field.radio_range:g} m.\n"
        f"Weather: {season.irradiance:.0f} W/m2 in the {_count(season.days, 'day')} from {first.day} {first:%B},"
        f" which takes at least {_count(survey.fewest_heads, 'solar head')}.\n"
        f"Prices: {prices.head:,.10g} a head, {prices.charger:,.10g} a charger.\n"
        f"Simulating on seeds from {FIRST_TUNING_SEED:,}:"
    )


def describe_trial(trial: Trial) -> str:
    service = ", ".join(f"{value:.2f}%" for value in trial.service)
    verdict = "passes" if trial.passed else "fails" if trial.plan.headroom >= 1 else "fails, short of energy"
    return f"  {_bill(trial.plan)}: service {service}: {verdict}"


def describe_answer(survey: Survey, advice: Advice, budget: float, target: float) -> str:
    if advice.answer is None:
        return _describe_failure(advice, target)
    plan = advice.answer.plan
    margin = (
        f"Its chargers can give {plan.headroom:.2f} times what the sensors drain;"
        f" its worst simulated service is {min(advice.answer.service):.2f}%."
    )
    if affords(budget, plan):
        left = f" That leaves {max(budget - plan.cost, 0):,.10g} of the budget." if math.isfinite(budget) else ""
        return f"Plan: {_bill(plan)}.{left}\n{margin}"
    if advice.fallback is None:
        instead = f"It does not buy one charger and the {_count(survey.fewest_heads, 'solar head')} of this weather."
    else:
        instead = (
            f"The best that it buys is {_bill(advice.fallback.plan)}, with {advice.fallback.service[-1]:.1f}% service."
        )
    return (
        f"A budget of {budget:,.10g} cannot sustain this network. {instead}\n"
        f"What would: {_bill(plan)}, which is {plan.cost - budget:,.10g} more. The files describe that plan.\n{margin}"
    )


def write_files(folder: Path, survey: Survey, advice: Advice, budget: float) -> None:
    plan = advice.answer.plan if advice.answer else None
    sensors = np.array(survey.field.positions)
    _write_csv(folder / "sensors.csv", ("x", "y"), sensors.tolist())
    if plan is not None:
        heads = plan.layout.heads
        nearest = np.asarray(cKDTree(sensors).query(heads)[1])
        spots = np.hstack([heads, heads - sensors[nearest]]).round(2).tolist()
        rows = [(i + 1, x, y, nearest[i] + 1, dx, dy) for i, (x, y, dx, dy) in enumerate(spots)]
        _write_csv(folder / "heads.csv", ("head", "x", "y", "nearest_sensor", "dx", "dy"), rows)
    curve = [
        (len(layout.heads), f"{layout.chargers_needed:.3f}", f"{chargers_needed(survey.field, len(layout.heads)):.3f}")
        for layout in survey.layouts
    ]
    _write_csv(folder / "trade_off.csv", ("heads", "chargers_needed", "chargers_needed_round_clusters"), curve)
    trials = [
        (trial.plan.heads, trial.plan.chargers, f"{trial.plan.cost:.10g}", seed, f"{service:.3f}", trial.passed)
        for trial in advice.trials
        for seed, service in enumerate(trial.service, FIRST_TUNING_SEED)
    ]
    _write_csv(folder / "trials.csv", ("heads", "chargers", "cost", "seed", "service", "passed"), trials)
    failed = [trial.plan for trial in advice.trials if not trial.passed]
    save(draw_plan(survey, plan, failed, budget), folder / "plan.png")


def _describe_failure(advice: Advice, target: float) -> str:
    if not advice.trials:
        return "No plan: the sensors drain more than the largest fleet can give. Raise charger.power."
    best = max(advice.trials, key=lambda trial: min(trial.service))
    return (
        f"No plan reached {target:g}% service. The best was {_bill(best.plan)}, with {min(best.service):.2f}%.\n"
        "Lower --target, or raise sensor.capacity, charger.speed or head.buffer_packets."
    )


def _bill(plan: Plan) -> str:
    return f"{_count(plan.heads, 'solar head')} and {_count(plan.chargers, 'charger')} for {plan.cost:,.10g}"


def _count(number: float, noun: str) -> str:
    return f"{number:,g} {noun}{'' if number == 1 else 's'}"


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
