"""The policies of `WRSNSenCar-v0`. The paper's solar rival is other hardware, not another choice of anchors."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wrsn_baselines.algorithms.sencar.anchors import select_anchors
from wrsn_baselines.policies.settings import Settings, setting
from wrsn_gym.arrays import Ints
from wrsn_gym.errors import InputError
from wrsn_gym.flow.sencar.env import SenCarEnv


@dataclass(kw_only=True, eq=False)
class SenCar(Settings):
    """Tour as many of the emptiest sensors as the tour bound allows (SenCar paper)."""

    bound_share: float = setting(1.0, most=1)  # of the tour bound; the paper uses all of it

    def reset(self, env: Any) -> None:
        if not isinstance(env.unwrapped, SenCarEnv):
            raise InputError(f"this policy picks the anchors of WRSNSenCar-v0, which {env.unwrapped} does not have")
        self._env = env.unwrapped

    def act(self, observation: Any) -> Ints:
        env = self._env
        tour = select_anchors(env.network.position, env.energy, self.bound_share * env.scenario.tour_bound)
        action = np.zeros(env.scenario.sensors, np.int64)
        action[tour.anchors] = 1
        return action


POLICIES: dict[str, type[Any]] = {"sencar": SenCar}
