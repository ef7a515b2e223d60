"""What a policy is, and how one made for the shortlist plays in the full view."""

from collections.abc import Callable
from typing import Any, Protocol

from wrsn_gym.arrays import Bools, Floats32, Ints
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.envs.shortlist import ShortlistView
from wrsn_gym.errors import InputError
from wrsn_gym.sim.simulation import Simulation


class Policy(Protocol):
    """Anything with these two methods can be evaluated."""

    def reset(self, env: Any) -> None:
        """Called after each `env.reset`. The env may be wrapped."""

    def act(self, observation: Any) -> Any:
        """The action of the charger that decides next."""


def engine_env(env: Any) -> WRSNEnv:
    """The `WRSNEnv` under any wrappers, or behind a PettingZoo env."""
    inner = getattr(env.unwrapped, "single_agent_env", env.unwrapped)
    if not isinstance(inner, WRSNEnv):
        raise InputError(f"this policy dispatches mobile chargers site by site, which {inner} does not offer")
    return inner


def simulation_of(env: Any) -> Simulation:
    """For our own tools. It holds the weather to come, so no policy may read it."""
    return engine_env(env)._simulation


class ShortlistPolicy:
    """Lets `choose(observation, mask) -> index`, made for `view="shortlist"`, play in either view."""

    def __init__(self, choose: Callable[[Floats32, Bools], Any]) -> None:
        self._choose = choose

    def reset(self, env: Any) -> None:
        self._env = engine_env(env)
        self._view = None if isinstance(self._env._view, ShortlistView) else ShortlistView(self._env._simulation)

    def act(self, observation: Any) -> Ints | int:
        if self._view is None:
            vector = observation["observation"] if isinstance(observation, dict) else observation
            return int(self._choose(vector, self._env.action_masks()))
        vector = self._view.observe(self._env._simulation.world)
        return self._view.full_action(int(self._choose(vector, self._view.mask())))
