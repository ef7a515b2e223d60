"""The PettingZoo Parallel environment: all chargers are asked at once, and the free ones are heard."""

import copy
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from gymnasium.error import ResetNeeded
from pettingzoo import ParallelEnv

from wrsn_gym.arrays import Bools, Ints
from wrsn_gym.compiled import kernel
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.envs.keywords import warn_of_options
from wrsn_gym.envs.team import Team
from wrsn_gym.envs.uniform_info import as_numpy
from wrsn_gym.envs.views.view import ChoiceView, View
from wrsn_gym.envs.views.viewpoint import from_charger
from wrsn_gym.errors import InputError, unknown
from wrsn_gym.sim.chargers import wait
from wrsn_gym.sim.records import NOBODY, Phase, Records

SUMMED_KEYS = ("elapsed", "reward_service", "reward_travel", "reward_latency")

ByAgent = dict[str, Any]


class Offer(NamedTuple):
    """What a free charger was shown, and so what its action means."""

    sites: Ints  # in the rows of its observation, in the views that list them
    mask: Bools

    @classmethod
    def of(cls, view: View) -> "Offer":
        return cls(view.memory[0].copy(), view.mask())

    def put_into(self, view: View) -> None:
        view.memory[0][:], view.memory[-1][:] = self


class WRSNParallelEnv(Team, ParallelEnv):  # type: ignore[misc]
    """A step sends off every free charger, and runs until one is free again. All agents get the team's reward.

    Spaces and `sight` are those of the AEC env. A busy charger sees the network from where it is, and its mask allows
    only waiting. Its action is ignored, and may be left out.

    Chargers that are free together each act on their own observation. If several choose one node, the first gets it.
    The others yield: they stay free, no time passes, and they choose again in the next step.

    An agent's `info` is the single env's without `charger`, and with `busy` (its next action will be ignored) and
    `yielded` (its last one gave way to another charger's). `masked` is about its own action.
    """

    def __init__(self, env: WRSNEnv, sight: float | None = None) -> None:
        super().__init__(env, sight)
        self.agents: list[str] = []
        self._spare_view = copy.deepcopy(env.view)
        self._offers: dict[int, Offer] = {}  # of the chargers whose next action counts, in order
        self._flag: Callable[[bool], Any] = bool if env.uniform_info is None else as_numpy

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[ByAgent, ByAgent]:
        warn_of_options(options)
        observation, info = self.single_agent_env.reset(seed=seed)
        self.agents = list(self.possible_agents)
        observations = self._observe_all(observation)
        return observations, self._infos(info, [], [])

    def step(self, actions: Mapping[str, Any]) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        if not self.agents:
            raise ResetNeeded("no episode is running: call reset() first")
        env, world, agents = self.single_agent_env, self._simulation.world, self.possible_agents
        orders = self._orders(actions)
        yielding = self._yielding(orders) if len(orders) > 1 else []
        for charger in yielding:
            del orders[charger]
            _stand_by(world.state, world.chargers, charger)

        charger, reward, sums, masked = next(iter(orders)), 0.0, dict.fromkeys(SUMMED_KEYS, 0.0), []
        while True:
            self._offers[charger].put_into(env.view)
            observation, paid, terminated, truncated, info = env.step(orders.pop(charger))
            reward, sums = reward + paid, {key: total + info[key] for key, total in sums.items()}
            masked += [charger] if info["masked"] else []
            charger = int(info["charger"])
            # Orders are left over only in the dispatch view, if an earlier one has changed who has a chore or a choice.
            if terminated or truncated or info["elapsed"] > 0 or charger not in orders:
                break

        if terminated or truncated:
            self.agents = []
        observations = self._observe_all(observation)
        return (
            observations,
            dict.fromkeys(agents, reward),
            dict.fromkeys(agents, terminated),
            dict.fromkeys(agents, truncated),
            self._infos(info | sums, masked, [*yielding, *orders]),
        )

    def _deciding(self) -> list[int]:
        return list(self._offers)

    def _orders(self, actions: Mapping[str, Any]) -> dict[int, Any]:
        """The free chargers' actions."""
        if not isinstance(actions, Mapping):
            raise InputError(f"actions must be a dict from agents to their actions, got {actions!r}")
        for agent in actions:
            if agent not in self.action_spaces:
                raise unknown("agent", agent, self.possible_agents)
        for charger in self._offers:
            if self.possible_agents[charger] not in actions:
                raise InputError(f"{self.possible_agents[charger]} is free, so it needs an action")
        return {charger: actions[self.possible_agents[charger]] for charger in self._offers}

    def _yielding(self, orders: dict[int, Any]) -> list[int]:
        """Those that chose a node which an earlier one chose. It checks every action, before any is carried out."""
        taken, yielding = set(), []
        for charger, action in orders.items():
            node = self._node_chosen(charger, action)
            if node != NOBODY and node in taken:
                yielding.append(charger)
            taken.add(node)
        return yielding

    def _node_chosen(self, charger: int, action: Any) -> int:
        """`NOBODY` for a wait or an illegal action, and for a station, which has room for all."""
        view, offer, world = self._spare_view, self._offers[charger], self._simulation.world
        if isinstance(view, ChoiceView):
            offer.put_into(view)
            site = view.full_action(world, action)[0]
        elif view.action_space.contains(np.asarray(action)):
            site = action[0] if offer.mask[action[0]] else NOBODY
        else:
            raise InputError(f"{self.possible_agents[charger]}: action must be in {view.action_space}, got {action!r}")
        return int(site) if site < len(world.nodes) else NOBODY

    def _observe_all(self, of_first: Any) -> ByAgent:
        """`of_first` is the single env's observation. This also renews the offers."""
        observations, free, self._offers = {}, self._free() if self.agents else [], {}
        for charger, agent in enumerate(self.possible_agents):
            if free and charger == free[0] and self.sight is None:
                observation, view = of_first, self.single_agent_env.view
            else:
                observation, view = self._look(self._spare_view, charger), self._spare_view
            if charger in free:
                self._offers[charger] = Offer.of(view)
            elif not self._is_flat:
                observation["mask"][:-1] = 0.0
            observations[agent] = self._packed(observation, self._mask_of(charger))
        return observations

    def _free(self) -> list[int]:
        """The charger that the engine asks next, and the others that are free now and that no chore awaits."""
        world, view, first = self._simulation.world, self._spare_view, self.network.charger
        phases = enumerate(world.chargers["phase"].tolist())
        others = [charger for charger, phase in phases if phase == Phase.FREE and charger != first]
        if others and isinstance(view, ChoiceView):
            for spare, real in zip(view.memory, self.single_agent_env.view.memory, strict=True):
                spare[...] = real
            others = [charger for charger in others if not self._has_chore(view, charger)]
        return [first, *others]

    def _has_chore(self, view: ChoiceView, charger: int) -> bool:
        world = from_charger(self._simulation.world, charger)
        world.state["orders"] += 1  # the first charger's, which comes before
        return view.scripted_action(world) is not None

    def _mask_of(self, charger: int) -> Bools:
        return self._offers[charger].mask if charger in self._offers else self._only_wait

    def _infos(self, info: dict[str, Any], masked: list[int], yielded: list[int]) -> ByAgent:
        del info["charger"]
        infos = {}
        for charger, agent in enumerate(self.possible_agents):
            infos[agent] = own = info | self._mask_info(self._mask_of(charger))
            own["busy"] = self._flag(charger not in self._offers)
            if "masked" in info:
                own["masked"], own["yielded"] = self._flag(charger in masked), self._flag(charger in yielded)
        return infos


@kernel
def _stand_by(state: Records, chargers: Records, charger: int) -> None:
    """A wait of no length, so that the engine asks the other free chargers first."""
    wait(state[0], chargers[charger], 0.0)
