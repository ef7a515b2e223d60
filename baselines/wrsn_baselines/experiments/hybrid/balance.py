"""The balance curves and budget lines of Fig. 3."""

from pathlib import Path

import numpy as np

from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.hybrid.setting import HYBRID
from wrsn_gym.figures import new_figure, save
from wrsn_gym.inputs.climate import generate_weather
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.theory.energy_balance import chargers_needed

POINTS = {"A": (2, 8), "B": (4, 6)}  # heads and chargers that the paper reads off its curve for 500 sensors
BUDGETS = (15, 21)  # in heads, of which a charger costs 3: the lines through (6, 3) and (6, 5)


def balance_claims(path: Path) -> list[Claim]:
    """As the paper does, this sets the heads' harvest against the sensors' drain."""
    irradiance = float(generate_weather(HYBRID.weather, np.random.default_rng(0), 3650).irradiance.mean())
    figure, (axes,) = new_figure(panel=(6.0, 4.2))
    heads = np.linspace(1, 12, 100)
    for sensors in (250, 500, 750):
        curve = [chargers_needed(_same_field(sensors), count, irradiance) for count in heads]
        axes.plot(heads, curve, label=f"{sensors} sensors")
    for budget, style in zip(BUDGETS, ("--", ":"), strict=True):
        axes.plot(heads, (budget - heads) / 3, style, color="grey", label=f"budget of {budget} heads")
    axes.plot(*np.transpose(list(POINTS.values())), "k*", label="the paper's A and B (500 sensors)")
    axes.set(title="Energy balance, Eq. (15)", xlabel="solar heads", ylabel="chargers", ylim=(0, None))
    axes.legend()
    save(figure, path)
    return [
        Claim(f"Chargers that balance {count} heads (point {name})", paper, chargers_needed(HYBRID, count, irradiance))
        for name, (count, paper) in POINTS.items()
    ]


def _same_field(sensors: int) -> Scenario:
    return HYBRID.replace(sensors=sensors, area_per_sensor=HYBRID.area_per_sensor * HYBRID.sensors / sensors)
