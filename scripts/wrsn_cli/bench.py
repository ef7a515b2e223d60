"""`wrsn-gym bench`."""

import gc
import statistics
from collections.abc import Callable, Iterator
from typing import Annotated, Any, NamedTuple

import gymnasium as gym
import typer

from wrsn_cli import speed
from wrsn_gym.envs.policy import Policy
from wrsn_gym.seeds import FIRST_TUNING_SEED

ENV_ID = "WRSNHybrid-v0"
LARGE: dict[str, Any] = {"sensors": 5000, "chargers": 30}


class Figure(NamedTuple):
    name: str
    value: float
    target: float
    unit: str
    absolute: str = ""


class Timing(NamedTuple):
    reset: float
    step: float
    episode: float  # the policy's whole episode, over the env's own time for it
    cartpole: float


def bench(
    episodes: Annotated[int, typer.Option(min=1, help="Per figure; the median is shown.")] = 5,
    leak_episodes: Annotated[int, typer.Option(min=10, help="Episodes over which memory must stay flat.")] = 1000,
) -> None:
    """Measure speed and memory, as ratios within this run. Use a machine that is otherwise idle."""
    print(f"{'':<50}{'measured':>9}{'at most':>9}")
    for name, value, target, unit, absolute in _figures(episodes, leak_episodes):
        verdict = "" if value <= target else "  MISSED"
        print(f"{name:<50}{value:>9.2f}{target:>9g}  {unit:<16}{absolute}{verdict}", flush=True)


def _figures(episodes: int, leak_episodes: int) -> Iterator[Figure]:
    import wrsn_baselines

    seeds = range(FIRST_TUNING_SEED, FIRST_TUNING_SEED + episodes)
    for view, policy in (("full", wrsn_baselines.make("edf")), ("shortlist", speed.RandomLegal())):
        small = _timings(policy, seeds, view=view)
        yield _against_cartpole(f"step, {view} view", small, lambda timing: timing.step, 3)
        yield _against_cartpole(f"reset, {view} view", small, lambda timing: timing.reset, 2500)
        large = _timings(policy, seeds[:2], view=view, **LARGE)
        for name, target in (("step", 12), ("reset", 40)):
            before, after = (statistics.median(getattr(t, name) / t.cartpole for t in runs) for runs in (small, large))
            yield Figure(f"{name} at 5,000 sensors, {view} view", after / before, target, "x that at 500")
    seconds, cartpole = speed.lane_step(ENV_ID, 64)
    yield Figure("lane-step of 64 lanes, resets included", seconds / cartpole, 1, "CartPole steps", _time(seconds))
    sizes = [speed.bytes_kept(lambda keywords=keywords: _started(**keywords)) for keywords in ({}, LARGE)]  # type: ignore[misc]
    yield Figure("memory at 5,000 sensors", sizes[1] / sizes[0], 12, "x that at 500", f"{sizes[1] / 1e6:.1f} MB")
    for name in wrsn_baselines.names(ENV_ID):
        ratio = statistics.median(timing.episode for timing in _timings(wrsn_baselines.make(name), seeds[:3]))
        yield Figure(f"episode of {name}", ratio, 10, "x the env's own")
    yield Figure("import, make and first step", min(speed.cold_start(ENV_ID) for _ in range(3)), 2.5, "s")
    yield Figure(f"growth of memory over {leak_episodes:,} episodes", _growth(leak_episodes) / 1e6, 5, "MB")


def _timings(policy: Policy, seeds: range, **keywords: Any) -> list[Timing]:
    speed.record(
        policy, gym.make(ENV_ID, view=keywords.get("view", "full"), days=2), FIRST_TUNING_SEED
    )  # loads the kernels
    env, timings = gym.make(ENV_ID, **keywords), []
    for seed in seeds:
        actions, whole = speed.record(policy, env, seed)
        reset, steps, cartpole = speed.replay(env, seed, actions)
        timings.append(Timing(reset, steps / len(actions), whole / (reset + steps), cartpole))
    return timings


def _against_cartpole(name: str, timings: list[Timing], seconds: Callable[[Timing], float], target: float) -> Figure:
    ratio = statistics.median(seconds(timing) / timing.cartpole for timing in timings)
    return Figure(name, ratio, target, "CartPole steps", _time(statistics.median(map(seconds, timings))))


def _time(seconds: float) -> str:
    return f"{seconds * 1e6:.1f} us" if seconds < 1e-3 else f"{seconds * 1e3:.1f} ms"


def _started(**keywords: Any) -> gym.Env[Any, Any]:
    env = gym.make(ENV_ID, **keywords)
    env.reset(seed=FIRST_TUNING_SEED)
    return env


def _growth(episodes: int) -> int:
    """Bytes of resident memory gained over that many whole episodes, after a tenth as many to warm up."""
    import psutil

    env, resident = gym.make(ENV_ID, view="shortlist"), []
    actions, _ = speed.record(speed.RandomLegal(), env, FIRST_TUNING_SEED)
    for count in (episodes // 10, episodes):
        for _ in range(count):
            env.reset()
            step = 0
            while not env.step(actions[step % len(actions)])[3]:
                step += 1
        gc.collect()
        resident.append(psutil.Process().memory_info().rss)
    return int(resident[1] - resident[0])
