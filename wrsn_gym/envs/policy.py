"""What a policy is, and how one made for the shortlist plays in the full view."""

from collections.abc import Callable
from typing import Any, Protocol

from wrsn_gym.arrays import Bools, Floats32, Ints
from wrsn_gym.envs.env import engine_env, simulation_of
from wrsn_gym.envs.views.shortlist import ShortlistView


class Policy(Protocol):
    """Anything with these two methods can be evaluated."""

    def reset(self, env: Any) -> None:
        """Called after each `env.reset`. The env may be wrapped."""

    def act(self, observation: Any) -> Any:
        """The action of the charger that decides next."""


class ShortlistPolicy:
    """Lets `choose(observation, mask) -> index`, made for `view="shortlist"`, play in either view."""

    def __init__(self, choose: Callable[[Floats32, Bools], Any]) -> None:
        self._choose = choose

    def reset(self, env: Any) -> None:
        self._env = engine_env(env)
        self._view = None if isinstance(self._env.view, ShortlistView) else ShortlistView(simulation_of(env))

    def act(self, observation: Any) -> Ints | int:
        if self._view is None:
            vector = observation["observation"] if isinstance(observation, dict) else observation
            return int(self._choose(vector, self._env.action_masks()))
        world = simulation_of(self._env).world
        return self._view.full_action(world, int(self._choose(self._view.observe(world), self._view.mask())))
