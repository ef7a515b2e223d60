"""Section V-C and Fig. 6: charging against solar harvesting, on the same layouts and tours."""

from pathlib import Path

import numpy as np

from wrsn_baselines.algorithms.sencar.solar import solar_gathering
from wrsn_baselines.experiments.claims import Claim
from wrsn_baselines.experiments.sencar.day import charged_day
from wrsn_gym.arrays import Floats
from wrsn_gym.figures import new_figure, save
from wrsn_gym.inputs.climate import generate_weather

SKIES = ("sunny", "cloudy", "shadowy")
MORE_UTILITY = (48, 59, 66)  # percent, by sky
MORE_DATA = (21, 48, 54)
DAYTIME = slice(8, 18)
SAMPLED_DAYS = 30


def run(out: Path, seeds: range) -> list[Claim]:
    utility, data = np.stack([_compare(seed) for seed in seeds], axis=1)
    _draw(utility.mean(axis=0), data.mean(axis=0), out / "fig6_solar.png")
    claims = []
    for what, paper, totals in (
        ("utility in a day", MORE_UTILITY, utility.sum(axis=2)),
        ("data from 8:00 to 18:00", MORE_DATA, data[:, :, DAYTIME].sum(axis=2)),
    ):
        for sky, figure, solar in zip(SKIES, paper, totals.T[1:], strict=True):
            more = np.round(100 * (totals[:, 0] / solar - 1), 3) + 0.0  # a tie must not be decided by rounding error
            claims.append(Claim(f"more {what} than solar, {sky}", figure, more, "%", 0))
    return claims


def typical_days(rng: np.random.Generator) -> Floats:
    """W/m2 by sky and hour: the means of the brightest, middle and dimmest thirds of some random days in Colorado."""
    year = generate_weather("boulder", rng, 365, start_day=0).irradiance.reshape(-1, 24)
    days = rng.choice(year, SAMPLED_DAYS, replace=False)
    return np.asarray(days[np.argsort(-days.sum(axis=1))].reshape(len(SKIES), -1, 24).mean(axis=1))


def _compare(seed: int) -> Floats:
    """Utility and data, each by supply (the SenCar, then the skies) and hour."""
    day = charged_day(seed)
    utility, data = [day.utility], [day.data]
    for sky in typical_days(np.random.default_rng(seed)):
        hours = [solar_gathering(day.network, tour, sun) for tour, sun in zip(day.tours, sky, strict=True)]
        utility.append(np.array([hour.utility for hour in hours]))
        data.append(np.array([hour.data.sum() for hour in hours]))
    return np.array([utility, data])


def _draw(utility: Floats, data: Floats, path: Path) -> None:
    figure, (left, right) = new_figure(2)
    for supply, name in enumerate(["SenCar", *(f"solar, {sky}" for sky in SKIES)]):
        left.plot(np.arange(24) + 0.5, utility[supply], ".-", label=name)
        right.plot(np.arange(24) + 0.5, data[supply] / 1e6, ".-")
    left.set(xlabel="hour", ylabel="network utility")
    right.set(xlabel="hour", ylabel="data gathered (Mbit)")
    left.legend(loc="lower center", fontsize="small")
    save(figure, path)
