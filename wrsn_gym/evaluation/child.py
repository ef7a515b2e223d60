"""A process that does nothing but play episodes, one at a time.

A policy that crashes it takes nothing else down, and no other thread draws on its global random generators.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from queue import SimpleQueue
from typing import IO, Any, cast

from wrsn_gym.evaluation.tasks import Task, perform


class Child:
    """Starts on first use, and again after a crash. It ends when its parent does, however that ends."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def perform(self, task: Task, env: bytes, policy: bytes) -> dict[str, Any]:
        """`env` and `policy` are pickles, so each episode starts from fresh copies."""
        if self._process is None:
            code = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import serve; serve()"
            self._process = subprocess.Popen(
                [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
        orders, results = cast(tuple[IO[bytes], IO[bytes]], (self._process.stdin, self._process.stdout))
        try:
            pickle.dump((task, env, policy), orders)
            orders.flush()
            return dict(pickle.load(results))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.end()
            return {"error": f"seed {task.seed}: its process died"}

    def end(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.wait()


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a policy prints must not mix with the results
    orders: SimpleQueue[tuple[Task, bytes, bytes]] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders,), daemon=True).start()
    while True:
        task, env, policy = orders.get()
        try:
            result = perform(task, pickle.loads(env), pickle.loads(policy))
        except Exception as error:
            result = {"error": f"seed {task.seed}: in a worker: {type(error).__name__}: {error}"}
        sys.stdout.flush()
        pickle.dump(result, results)
        results.flush()


def _listen(orders: "SimpleQueue[tuple[Task, bytes, bytes]]") -> None:
    try:
        while True:
            orders.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
