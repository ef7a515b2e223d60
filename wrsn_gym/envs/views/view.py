"""What every view is, and any view for a batch of worlds."""

import operator
from abc import ABC, abstractmethod
from typing import Any, ClassVar, TypeAlias

import numpy as np
from gymnasium import spaces
from numba.typed import List
from numpy.typing import NDArray

from wrsn_gym.arrays import Bools, Floats, Floats32, Ints
from wrsn_gym.compiled import compiled, kernel
from wrsn_gym.envs.views.crew import Crew
from wrsn_gym.errors import InputError
from wrsn_gym.sim.engine import Outcome
from wrsn_gym.sim.records import World, restore_dtype

Worlds: TypeAlias = Any  # a numba list of `World`
Arrays: TypeAlias = tuple[NDArray[Any], ...]
OUTCOME_FIELDS = 8


class View(ABC):
    """Turns a world into an observation, and an action into orders. It holds no world, so it is cheap to copy.

    Its kernels work on `blank()`, the arrays of an observation, followed by `memory`, the arrays that last from one
    step to the next. The last of those is the mask; the others are zero when an episode begins.
    """

    name: ClassVar[str]
    default_reward: ClassVar[str] = "score"
    is_ranked = False  # it lists the best few sites, which is a heuristic in itself
    observation_space: spaces.Space[Any]
    action_space: spaces.Space[Any]
    memory: Arrays

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, memory=tuple(map(restore_dtype, state["memory"])))

    @property
    def keywords(self) -> dict[str, Any]:
        """Those of `gym.make` that give this view."""
        return {"view": self.name}

    @abstractmethod
    def blank(self) -> list[Floats32]: ...

    @abstractmethod
    def fill(self, world: World, *arrays: NDArray[Any]) -> None:
        """Describe the world in an observation's arrays and the memory."""

    @abstractmethod
    def step(self, world: World, action: Any) -> tuple[Any, Outcome]:
        """Check the action, carry it out, and observe."""

    @abstractmethod
    def step_lanes(self, crew: Crew, *arguments: Any) -> None:
        """`step` for a batch, with checked actions. The arguments are those that `Lanes.step` passes."""

    @abstractmethod
    def hide(self, observation: Any, far: Bools, far_chargers: Bools) -> None:
        """Blank what the last observation says of these nodes and chargers, and of the network as a whole."""

    @abstractmethod
    def could_be(self, observation: Any) -> bool:
        """False if values that this view always gives are missing, as after rescaling."""

    def pack(self, arrays: list[Floats32]) -> Any:
        """The observation that these arrays make up."""
        return arrays[0]

    def begin(self, world: World) -> Any:
        """Forget the last episode, and observe the new one."""
        for array in self.memory[:-1]:
            array.fill(0)
        return self.observe(world)

    def observe(self, world: World) -> Any:
        arrays = self.blank()
        self.fill(world, *arrays, *self.memory)
        return self.pack(arrays)

    def mask(self) -> Bools:
        return self.memory[-1].copy()


class ChoiceView(View):
    """A flat observation, and one choice among `action_space.n`. Each choice is an action of the full view."""

    action_space: "spaces.Discrete[np.int64]"

    @abstractmethod
    def full_action(self, world: World, action: Any) -> Ints:
        """The full view's action that does the same, as of the last observation."""

    def scripted_action(self, world: World) -> Ints | None:
        """For playing in the full view: the action that this view would now take by itself, if any."""
        return None

    def checked(self, action: Any) -> int:
        try:
            index = operator.index(action)
        except TypeError:
            index = -1
        if not 0 <= index < len(self.memory[-1]):
            raise InputError(f"action must be an integer from 0 to {self.action_space.n - 1}, got {action!r}")
        return index


class Lanes:
    """A view for each of `count` worlds. The arrays stay the same, because helper threads hold on to them."""

    def __init__(self, view: View, count: int) -> None:
        self._view = view
        self._observed = [np.zeros((count, *array.shape), array.dtype) for array in view.blank()]
        self._arrays = [*self._observed, *(array[None].repeat(count, axis=0) for array in view.memory)]

    def observations(self, lanes: int | slice = slice(None)) -> Any:
        return self._view.pack([array[lanes].copy() for array in self._observed])

    def masks(self) -> Bools:
        return self._arrays[-1].copy()

    def begin(self, world: World, lane: int) -> None:
        arrays = [array[lane] for array in self._arrays]
        for array in arrays[:-1]:
            array.fill(0)
        self._view.fill(world, *arrays)

    def step(self, crew: Crew, worlds: Worlds, over: Bools, actions: Ints, outcomes: Floats) -> None:
        self._view.step_lanes(crew, worlds, over, actions, outcomes, *self._arrays)


# A numba list's own methods would be compiled anew in every process; these two are cached.
@compiled
def list_of(world: World, count: int) -> Worlds:
    worlds = List()
    for _ in range(count):
        worlds.append(world)
    return worlds


@compiled
def put(worlds: Worlds, lane: int, world: World) -> None:
    worlds[lane] = world


@kernel
def note(outcome: Outcome, outcomes: Floats, lane: int) -> None:
    row = outcomes[lane]
    row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7] = outcome
