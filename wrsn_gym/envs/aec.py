"""The PettingZoo environment: each charger is an agent."""

import copy
import math
import numbers
from typing import Any

import numpy as np
from gymnasium import spaces
from pettingzoo import AECEnv

from wrsn_gym.envs.env import WRSNEnv, simulation_of
from wrsn_gym.envs.views.view import View
from wrsn_gym.envs.views.viewpoint import from_charger, within_sight
from wrsn_gym.errors import InputError


class WRSNAECEnv(AECEnv):  # type: ignore[misc]
    """Agent `charger_i` acts whenever it is free, and all agents get the team's reward.

    In the shortlist view an observation is `{"observation": vector, "action_mask": int8 array}`. In the full view it is
    the single env's dict, and `info["action_mask"]` is the tuple that `action_space.sample` takes.

    `sight` (metres) limits an observation, and the legal sites, to the charger's surroundings.
    """

    def __init__(self, env: WRSNEnv, sight: float | None = None) -> None:
        super().__init__()
        if sight is not None and not (isinstance(sight, numbers.Real) and 0 < float(sight) < math.inf):
            raise InputError(f"sight must be a number of metres above 0, or None; got {sight!r}")
        self.single_agent_env, self.network, self.sight = env, env.network, sight
        self.metadata = {"name": "wrsn_gym", "render_modes": env.metadata["render_modes"], "is_parallelizable": False}
        self.render_mode = env.render_mode
        self.possible_agents = [f"charger_{index}" for index in range(env.scenario.chargers)]
        self._is_flat = isinstance(env.action_space, spaces.Discrete)
        space: spaces.Space[Any] = env.observation_space
        if self._is_flat:
            space = spaces.Dict(observation=space, action_mask=spaces.Box(0, 1, env.action_masks().shape, np.int8))
        self.observation_spaces = dict.fromkeys(self.possible_agents, space)
        self.action_spaces = {agent: copy.deepcopy(env.action_space) for agent in self.possible_agents}

    @property
    def np_random_seed(self) -> int:
        return self.single_agent_env.np_random_seed

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        observation, info = self.single_agent_env.reset(seed=seed)
        self.agents = list(self.possible_agents)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self._take_in(observation, 0.0, False, False, info)

    def step(self, action: Any) -> None:
        agent = self.agent_selection
        if self.terminations[agent] or self.truncations[agent]:
            self._was_dead_step(action)
            return
        observation, reward, terminated, truncated, info = self.single_agent_env.step(action)
        self._cumulative_rewards[agent] = 0.0
        self._take_in(observation, reward, terminated, truncated, info)
        self._accumulate_rewards()

    def observe(self, agent: str) -> Any:
        charger = self.possible_agents.index(agent)
        if charger == self.network.charger:
            return copy.deepcopy(self._observation)
        view = copy.deepcopy(self.single_agent_env.view)
        return self._packed(self._look(view, charger), view)

    def render(self) -> Any:
        return self.single_agent_env.render()

    def close(self) -> None:
        self.single_agent_env.close()

    def _take_in(
        self, observation: Any, reward: float, terminated: bool, truncated: bool, info: dict[str, Any]
    ) -> None:
        view = self.single_agent_env.view
        if self.sight is not None:  # this also leaves the env's own mask and shortlist limited to what is in sight
            observation = self._look(view, info["charger"])
        self._observation = self._packed(observation, view)
        self.agent_selection = self.possible_agents[info["charger"]]
        self.rewards = dict.fromkeys(self.agents, reward)
        self.terminations, self.truncations = (
            dict.fromkeys(self.agents, terminated),
            dict.fromkeys(self.agents, truncated),
        )
        self.infos = {agent: dict(info) for agent in self.agents}
        if isinstance(view.action_space, spaces.MultiDiscrete):
            parts = np.split(view.mask().astype(np.int8), np.cumsum(view.action_space.nvec)[:-1])
            self.infos[self.agent_selection]["action_mask"] = tuple(parts)

    def _packed(self, observation: Any, view: View) -> Any:
        return (
            {"observation": observation, "action_mask": view.mask().astype(np.int8)} if self._is_flat else observation
        )

    def _look(self, view: View, charger: int) -> Any:
        world = from_charger(simulation_of(self).world, self.network, charger)
        if self.sight is None:
            return view.observe(world)
        world, far, far_chargers = within_sight(world, self.network, self.sight)
        observation = view.observe(world)
        view.hide(observation, far, far_chargers)
        return observation
