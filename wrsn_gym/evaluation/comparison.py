"""`wrsn_gym.evaluate`: several policies on the same seeds."""

import contextlib
import dataclasses
import numbers
import os
import shlex
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from wrsn_gym.envs.env import view_of
from wrsn_gym.envs.policy import CONTROL, Policy, UniformChoice, env_for
from wrsn_gym.envs.registry import DEFAULT_ENV, entry_of, make_env
from wrsn_gym.envs.views.dispatch import DEFAULT_CANDIDATES
from wrsn_gym.errors import InputError
from wrsn_gym.evaluation.folder import SweepFolder, digest, identify, stored_experiment, stored_result
from wrsn_gym.evaluation.results import Evaluation
from wrsn_gym.evaluation.tasks import Task
from wrsn_gym.evaluation.traits import traits
from wrsn_gym.inputs.climate import CLIMATES
from wrsn_gym.inputs.stated import file_of
from wrsn_gym.storage import holding, versions

MAX_WORKERS = 512


def evaluate(
    policies: Mapping[str, Policy],
    env_id: str = DEFAULT_ENV,
    seeds: Iterable[int] = range(20),
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    **keywords: Any,
) -> Evaluation:
    """Play every policy on every seed. Other keywords are those of `gym.make`.

    With `out`, each episode is saved there as it ends, the same call finishes an interrupted sweep, and the tables and
    the report are written at the end. Saved episodes are reused only if their policy still plays as it did.
    `workers` is a number of local processes; `scheduler` a dask scheduler's address.

    A policy that raises is listed in the result's `failures`, and the others are not affected. Beside a policy that is
    given a ranked list, the table shows the control `dispatch-random`.
    """
    from tqdm import tqdm

    from wrsn_gym.evaluation import runners

    seeds = _checked(policies, seeds, workers, scheduler)
    if keywords.get("max_episode_steps") is not None:
        raise InputError(
            "max_episode_steps: an episode that is cut short has no score, and policies take different numbers of"
            " steps; shorten the episode with a scenario key such as days"
        )
    if keywords.get("uniform_info"):
        raise InputError("uniform_info is for other libraries; leave it out here")
    env = make_env(env_id, **keywords)
    controls = _controls(policies, env)
    about, players = _describe(env_id, env, seeds, policies) | {"controls": list(controls)}, {**policies, **controls}
    names: list[str | None] = [*players, *[None] * entry_of(env_id).bound]
    tasks = [Task(name, seed, seed == seeds[0]) for seed in seeds for name in names]

    def perform(to_do: list[Task]) -> contextlib.closing[runners.Results]:
        if scheduler is not None and to_do:
            return contextlib.closing(runners.on_a_cluster(to_do, env, players, scheduler))
        if workers > 1:
            return contextlib.closing(runners.in_local_processes(to_do, env, players, workers))
        return contextlib.closing(runners.in_this_process(to_do, env, players))

    with contextlib.nullcontext() if out is None else holding(Path(out)):
        folder = None if out is None else SweepFolder(Path(out), about, env.get_wrapper_attr("scenario"))
        results = {task: result for task in tasks if folder and (result := folder.load(task)) is not None}
        reused = sum(task.policy in policies for task in results)
        if folder:
            with perform(folder.to_replay(results)) as replays:
                for task, result in replays:
                    folder.check_replay(task, results[task], result)
            folder.open()
        if reused:
            print(f"wrsn-gym: reusing {reused} of {len(policies) * len(seeds)} episodes from {out}", file=sys.stderr)
        bar = tqdm(
            total=len(tasks), initial=len(results), unit="episode", leave=False, disable=None if progress else True
        )
        with bar, perform([task for task in tasks if task not in results]) as arriving:
            for task, result in arriving:
                results[task] = result
                if folder and "error" not in result:
                    folder.save(task, result)
                bar.update()
        evaluation = _gather(about, {task: results[task] for task in tasks if task in results})
        if folder:
            folder.publish(evaluation)
    return dataclasses.replace(evaluation, reused=reused if folder else None)


def load_evaluation(folder: str | os.PathLike[str]) -> Evaluation:
    """What `evaluate` wrote to `folder`, in this or any earlier version. An unfinished policy is among its failures."""
    path = Path(folder)
    about, results = stored_experiment(path), {}
    try:
        for task in (Task(name, seed) for seed in about["seeds"] for name in [*_players(about), None]):
            if (result := stored_result(path, task)) is not None or task.policy is not None:
                results[task] = result or {"error": f"seed {task.seed}: no episode is saved"}
        return _gather(about, results)
    except (KeyError, TypeError) as error:
        raise InputError(f"{path} holds damaged results: {type(error).__name__}: {error}") from None


def _checked(policies: Any, seeds: Any, workers: Any, scheduler: str | None) -> list[int]:
    if not isinstance(policies, Mapping) or not policies or not all(isinstance(name, str) for name in policies):
        raise InputError('policies must be a dict of one or more policies by name, such as {"mine": policy}')
    for name, policy in policies.items():
        if isinstance(policy, type) or not all(callable(getattr(policy, method, None)) for method in ("reset", "act")):
            raise InputError(f"policy {name!r} must be an object with reset(env) and act(observation), got {policy!r}")
    if not isinstance(workers, numbers.Integral) or not 1 <= int(workers) <= MAX_WORKERS:
        raise InputError(f"workers must be a whole number from 1 to {MAX_WORKERS}, got {workers!r}")
    if scheduler is not None and workers != 1:
        raise InputError("give either workers or scheduler, not both")
    listed = list(seeds) if isinstance(seeds, Iterable) else []
    if not listed or not all(isinstance(seed, numbers.Integral) and int(seed) >= 0 for seed in listed):
        raise InputError(f"seeds must be one or more integers from 0 up, such as range(20); got {seeds!r}")
    if len(set(listed)) < len(listed):
        raise InputError("seeds must all differ: a seed given twice would narrow the intervals without cause")
    return [int(seed) for seed in listed]


def _controls(policies: Mapping[str, Policy], env: Any) -> dict[str, Policy]:
    """Uniform choice from a list as long as each policy's. The shortlist's is the dispatch view's default."""
    controls: dict[str, Policy] = {}
    for policy in policies.values():
        try:
            view = view_of(env_for(policy, env))
        except Exception:  # its first episode reports this
            continue
        if view is not None and view.is_ranked and not isinstance(policy, UniformChoice):
            count = view.keywords.get("candidates", DEFAULT_CANDIDATES)
            controls[CONTROL if count == DEFAULT_CANDIDATES else f"{CONTROL} among {count}"] = UniformChoice(count)
    return {name: control for name, control in controls.items() if name not in policies}


def _describe(env_id: str, env: Any, seeds: list[int], policies: Mapping[str, Policy]) -> dict[str, Any]:
    scenario, view = env.get_wrapper_attr("scenario").model_dump(mode="json"), view_of(env)
    weather = scenario.get("weather")
    file = None if weather is None or weather in CLIMATES else Path(file_of(weather))
    return {
        "env": env_id,
        "scenario": scenario,
        **({"view": "full"} if view is None else view.keywords),
        "weather_digest": None if file is None else digest(file.read_bytes()),
        "seeds": seeds,
        "policies": {name: identify(policy) for name, policy in policies.items()},
        "traits": {name: traits(policy) for name, policy in policies.items()},
        "versions": versions(),
        "command": shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]]),
    }


def _gather(about: dict[str, Any], results: dict[Task, dict[str, Any]]) -> Evaluation:
    records: dict[str, dict[int, dict[str, Any]]] = {name: {} for name in _players(about)}
    bounds: dict[int, float] = {}
    failures: dict[str, str] = {}
    for (name, seed, _), result in results.items():
        if "error" in result:
            failures.setdefault("service_bound" if name is None else name, result["error"])
        elif name is None:
            bounds[seed] = result["bound"]
        else:
            records[name][seed] = result
    records = {name: by_seed for name, by_seed in records.items() if name not in failures}
    controls = {name: records.pop(name) for name in about.get("controls", ()) if name in records}
    return Evaluation(about, records, bounds if len(bounds) == len(about["seeds"]) else {}, failures, controls)


def _players(about: dict[str, Any]) -> list[str]:
    return [*about["policies"], *about.get("controls", ())]
