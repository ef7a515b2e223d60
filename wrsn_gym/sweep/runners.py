"""Three ways to work through tasks. Each yields results as they come, and skips a policy once it has failed."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeAlias

import cloudpickle
import gymnasium as gym

from wrsn_gym.envs.policy import Policy
from wrsn_gym.errors import InputError
from wrsn_gym.sweep.tasks import Task, perform

Results: TypeAlias = Generator[tuple[Task, dict[str, Any]], None, None]
CONNECT_SECONDS, WORKER_SECONDS = 10, 600


def in_this_process(tasks: list[Task], env: gym.Env[Any, Any], policies: Mapping[str, Policy]) -> Results:
    failed = set()
    for task in tasks:
        if task.policy not in failed:
            result = perform(task, env, None if task.policy is None else policies[task.policy])
            if "error" in result:
                failed.add(task.policy)
            yield task, result


def in_local_processes(
    tasks: list[Task], env: gym.Env[Any, Any], policies: Mapping[str, Policy], workers: int
) -> Results:
    """Each process is a pool of its own, so that a policy that crashes one takes no other episode with it."""
    packed_env, packed = _pack(env, policies)
    waiting, idle, failed = deque(tasks), [_new_process() for _ in range(min(workers, len(tasks)))], set()
    running: dict[Future[dict[str, Any]], tuple[Task, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                task = waiting.popleft()
                if task.policy not in failed:
                    process = idle.pop()
                    running[process.submit(_perform_packed, task, packed_env, packed[task.policy])] = task, process
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, process = running.pop(future)
                try:
                    result = future.result()
                except BrokenProcessPool:
                    result, process = {"error": f"seed {task.seed}: its process died"}, _new_process()
                idle.append(process)
                if "error" in result:
                    failed.add(task.policy)
                yield task, result
    finally:
        for process in [*idle, *(process for _, process in running.values())]:
            for child in list(process._processes.values()):
                child.kill()
            process.shutdown(cancel_futures=True)


def on_a_cluster(tasks: list[Task], env: gym.Env[Any, Any], policies: Mapping[str, Policy], address: str) -> Results:
    """dask gives the episodes of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError('scheduler: this needs the cluster extra: pip install ".[cluster]"') from None
    dask: Any = distributed
    packed_env, packed = _pack(env, policies)
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: no dask scheduler answers at {address!r}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"scheduler: no worker joined {address} within {WORKER_SECONDS} s") from None
        futures = {
            client.submit(_perform_packed, task, packed_env, packed[task.policy], pure=False): task for task in tasks
        }
        for future in dask.as_completed(list(futures), loop=client.loop):
            task = futures.pop(future)
            try:
                yield task, future.result()
            except Exception as error:
                yield task, {"error": f"seed {task.seed}: {type(error).__name__}: {error}"}


def _pack(env: gym.Env[Any, Any], policies: Mapping[str, Policy]) -> tuple[bytes, dict[str | None, bytes]]:
    """The env carries its weather and positions with it, so a worker needs none of the user's files."""
    packed: dict[str | None, bytes] = {None: cloudpickle.dumps(None)}
    for name, policy in policies.items():
        try:
            packed[name] = cloudpickle.dumps(policy)
        except Exception as error:
            raise InputError(f"policy {name!r} cannot be pickled for another process: {error}") from None
    return cloudpickle.dumps(env), packed


_one_at_a_time = threading.Lock()  # a worker's threads would share the global generators, which each episode seeds


def _perform_packed(task: Task, env: bytes, policy: bytes) -> dict[str, Any]:
    with _one_at_a_time:
        try:
            unpacked = cloudpickle.loads(policy)
        except Exception as error:
            return {"error": f"it cannot be unpickled in a worker: {type(error).__name__}: {error}"}
        return perform(task, cloudpickle.loads(env), unpacked)


def _new_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=_follow_parent)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
