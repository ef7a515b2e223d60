"""Policies side by side on one seed, at equal simulated times."""

import copy
import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np
from PIL import Image

from wrsn_gym.envs.env import engine_env
from wrsn_gym.envs.policy import Policy
from wrsn_gym.envs.rendering.frame import Painter
from wrsn_gym.envs.rendering.scene import Pixels, Scene, Trails
from wrsn_gym.envs.views.full import FullView
from wrsn_gym.evaluation.episode import record_episode
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.sim.network import Network
from wrsn_gym.sim.simulation import Simulation

FRAME_MILLISECONDS, LAST_FRAME_MILLISECONDS = 160, 2500


class Recording:
    """One episode of a policy in the full view, as `evaluate` would play it, which can be stopped at any moment."""

    def __init__(self, policy: Policy, env: gym.Env[Any, Any], seed: int) -> None:
        self._policy, self._network, self._seed = policy, engine_env(env).network, seed
        self._actions: list[Any] = []
        self._times: list[float] = []  # of each action, and of the end
        self.score: float = record_episode(self, env, seed, with_map=False)["metrics"]["score"]
        self.end = self._network.time
        self._times.append(self.end)

    def reset(self, env: Any) -> None:
        self._policy.reset(env)

    def act(self, observation: Any) -> Any:
        action = self._policy.act(observation)
        self._actions.append(copy.copy(action))
        self._times.append(self._network.time)
        return action

    def scenes(self, times: Iterable[float]) -> Iterator[Scene]:
        """At each of the rising `times`; past the end, the end. A scene holds until the next is asked for."""
        simulation, trails, pending = Simulation(self._network.scenario), Trails(), deque(times)
        simulation.reset(self._seed)
        view, network = FullView(simulation), Network(simulation)
        for action, step_end in zip(self._actions, self._times[1:], strict=True):
            trails.extend(network)
            while pending and pending[0] < step_end:
                yield Scene(_part_way(simulation, action, pending.popleft()), trails)
            view.step(simulation.world, action)
        for _ in pending:
            yield Scene(simulation, trails)

    @property
    def scenario(self) -> Scenario:
        return self._network.scenario


def side_by_side(recordings: Mapping[str, Recording], frames: int, until: float = math.inf) -> Iterator[Pixels]:
    """Evenly spaced in simulated time. The last is at `until` seconds, or the end of the longest episode."""
    end = min(until, max(recording.end for recording in recordings.values()))
    times = np.linspace(0, end, frames + 1)[1:].tolist()
    painter = Painter(next(iter(recordings.values())).scenario, list(recordings))
    return map(painter.paint, zip(*(recording.scenes(times) for recording in recordings.values()), strict=True))


def save_gif(frames: Iterable[Pixels], path: Path) -> None:
    first, *rest = (Image.fromarray(frame).quantize(method=Image.Quantize.FASTOCTREE) for frame in frames)
    durations = [FRAME_MILLISECONDS] * len(rest) + [LAST_FRAME_MILLISECONDS]
    first.save(path, "GIF", save_all=True, append_images=rest, duration=durations if rest else 0, loop=0)


def save_png(frames: Iterable[Pixels], path: Path) -> None:
    (frame,) = frames
    Image.fromarray(frame).save(path, "PNG", optimize=True)


def _part_way(simulation: Simulation, action: Any, time: float) -> Simulation:
    """A step may last hours. A copy whose horizon is `time` stops there, in the middle of it."""
    twin = copy.deepcopy(simulation, {id(simulation.scenario): simulation.scenario})
    twin.world.rules["horizon"] = time
    FullView(twin).step(twin.world, action)
    return twin
