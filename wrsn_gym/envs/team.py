"""What both PettingZoo envs have: the agents and their spaces, what each sees, and the global state."""

import copy
import math
import numbers
from typing import Any

import numpy as np
from gymnasium import spaces

from wrsn_gym.arrays import Bools, Floats32
from wrsn_gym.envs.env import WRSNEnv, simulation_of
from wrsn_gym.envs.views.columns import ChargerColumn
from wrsn_gym.envs.views.full import FullView
from wrsn_gym.envs.views.view import View
from wrsn_gym.envs.views.viewpoint import from_charger, within_sight
from wrsn_gym.errors import InputError

STATE_PARTS = ("network", "chargers", "sites")  # the small ones first, so that a critic can take just those


class FlatMaskSpace(spaces.MultiDiscrete):
    """Also samples under a mask that is one array, as libraries that hold masks in tensors need it."""

    def sample(self, mask: Any = None, probability: Any = None) -> Any:
        return super().sample(_split(mask, self) if isinstance(mask, np.ndarray) else mask, probability)


class Team:
    """Agent `charger_i` for each charger of a single-agent env."""

    def __init__(self, env: WRSNEnv, sight: float | None = None) -> None:
        super().__init__()
        if sight is not None and not (isinstance(sight, numbers.Real) and 0 < float(sight) < math.inf):
            raise InputError(f"sight must be a number of metres above 0, or None; got {sight!r}")
        self.single_agent_env, self.network, self.sight = env, env.network, sight
        self.metadata: dict[str, Any] = {"name": "wrsn_gym", "render_modes": env.metadata["render_modes"]}
        self.render_mode, self._simulation = env.render_mode, simulation_of(env)
        self.possible_agents = [f"charger_{index}" for index in range(env.scenario.chargers)]

        observations: spaces.Space[Any] = env.observation_space
        actions: Any = env.action_space
        self._is_flat = isinstance(actions, spaces.Discrete)
        self._only_wait = np.zeros(env.action_masks().shape, bool)
        if self._is_flat:
            masks = spaces.Box(0, 1, self._only_wait.shape, np.int8)
            observations = spaces.Dict(observation=observations, action_mask=masks)
            self._only_wait[-1] = True
        else:
            sites, levels, _ = actions.nvec
            self._only_wait[[sites - 1, sites, sites + levels]] = True
            actions = actions if env.uniform_info is None else FlatMaskSpace(actions.nvec)
        self.observation_spaces = dict.fromkeys(self.possible_agents, observations)
        self.action_spaces = {agent: copy.deepcopy(actions) for agent in self.possible_agents}

        self._overview = FullView(self._simulation)
        blank = self._overview.pack(self._overview.blank())
        self.state_space = spaces.Box(0, 1, (sum(blank[part].size for part in STATE_PARTS),), np.float32)

    @property
    def np_random_seed(self) -> int:
        return self.single_agent_env.np_random_seed

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        space: spaces.Space[Any] = self.action_spaces[agent]
        return space

    def state(self) -> Floats32:
        """The full view's `network`, `chargers` and `sites` in one vector, whatever the view and the sight.

        `DECIDING` marks every charger whose next action counts. Distances and `OWN_` values are the first one's.
        """
        tables = self._overview.observe(from_charger(self._simulation.world, self.network.charger))
        tables["chargers"][:, ChargerColumn.DECIDING] = 0.0
        tables["chargers"][self._deciding(), ChargerColumn.DECIDING] = 1.0
        return np.concatenate([tables[part].ravel() for part in STATE_PARTS])

    def render(self) -> Any:
        return self.single_agent_env.render()

    def close(self) -> None:
        self.single_agent_env.close()

    def _deciding(self) -> list[int]:
        return [self.network.charger]

    def _look(self, view: View, charger: int) -> Any:
        """The charger's observation. It leaves the view's mask and list of sites as that charger's."""
        world = from_charger(self._simulation.world, charger)
        if self.sight is None:
            return view.observe(world)
        world, far, far_chargers = within_sight(world, self.network, self.sight)
        observation = view.observe(world)
        view.hide(observation, far, far_chargers)
        return observation

    def _packed(self, observation: Any, mask: Bools) -> Any:
        return {"observation": observation, "action_mask": mask.astype(np.int8)} if self._is_flat else observation

    def _mask_info(self, mask: Bools) -> dict[str, Any]:
        """The full view's observation masks only the sites, so its whole mask goes into `info`."""
        if self._is_flat:
            return {}
        flags, env = mask.astype(np.int8), self.single_agent_env
        return {"action_mask": _split(flags, env.action_space) if env.uniform_info is None else flags}


def _split(mask: Any, space: Any) -> tuple[Any, ...]:
    sites, levels, _ = space.nvec
    return mask[:sites], mask[sites : sites + levels], mask[sites + levels :]
