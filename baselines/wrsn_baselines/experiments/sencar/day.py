"""A day of the paper's method, J-MERDG, from full batteries."""

from typing import Any, NamedTuple

import numpy as np

from wrsn_baselines.policies.sencar import SenCar
from wrsn_gym.arrays import Floats
from wrsn_gym.evaluation.episode import steps
from wrsn_gym.flow.sencar.env import SenCarEnv
from wrsn_gym.flow.sencar.network import Network, Tour
from wrsn_gym.flow.sencar.scenario import SenCarScenario
from wrsn_gym.units import HOUR

TOURS_PER_HOUR = 5


class Day(NamedTuple):
    """All but the network are by interval."""

    network: Network
    tours: list[Tour]
    utility: Floats
    data: Floats  # bits
    charge: Floats  # percent at the interval's end, by sensor


def charged_day(seed: int, interval_hours: int = 1) -> Day:
    env = SenCarEnv(SenCarScenario(interval=interval_hours * HOUR, tours=interval_hours * TOURS_PER_HOUR))
    infos: list[dict[str, Any]] = [info | {"energy": env.energy} for info in steps(SenCar(), env, seed)]
    utility, data, energy = (np.array([info[key] for info in infos]) for key in ("utility", "data", "energy"))
    tours = [Tour(info["anchors"], info["tour_length"]) for info in infos]
    return Day(env.network, tours, utility, data, 100 * energy / env.scenario.capacity)
