"""A process that does nothing but play episodes, one at a time.

A policy that crashes it takes nothing else down, and no other thread draws on its global random generators.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from queue import SimpleQueue
from typing import IO, Any, cast

from wrsn_gym.cache.notice import NOTICE
from wrsn_gym.evaluation.tasks import Task, perform

COMPILING = "compiling"
# Ctrl-C is for the parent, also while the child imports.
START = f"""
import sys
sys.path[:], sys.argv[1:] = sys.argv[1:], []
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
from {__name__} import serve
serve()
"""


class Child:
    """Starts on first use, and again after a crash. It ends when its parent does, however that ends."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def perform(self, task: Task, env: bytes, policy: bytes) -> dict[str, Any]:
        """`env` and `policy` are pickles, so each episode starts from fresh copies."""
        if self._process is None:
            self._process = _start()
        orders, results = cast(tuple[IO[bytes], IO[bytes]], (self._process.stdin, self._process.stdout))
        try:
            pickle.dump((task, env, policy), orders)
            orders.flush()
            while (result := pickle.load(results)) == COMPILING:
                NOTICE.give()
            return dict(result)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.end()
            return {"error": f"seed {task.seed}: its process died"}

    def end(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.wait()


def _start() -> "subprocess.Popen[bytes]":
    folders = [entry for entry in sys.path if isinstance(entry, str)]  # imports pass over anything else, such as a Path
    with contextlib.ExitStack() as restore:
        if hasattr(signal, "pthread_sigmask"):  # the child inherits this, which covers it until Python has started
            blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, blocked)
        return subprocess.Popen([sys.executable, "-c", START, *folders], stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def serve() -> None:
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a policy prints must not mix with the results

    def send(message: object) -> None:
        pickle.dump(message, results)
        results.flush()

    NOTICE.say = lambda: send(COMPILING)
    orders: SimpleQueue[tuple[Task, bytes, bytes]] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders,), daemon=True).start()
    while True:
        task, env, policy = orders.get()
        try:
            result = perform(task, pickle.loads(env), pickle.loads(policy))
        except Exception as error:
            result = {"error": f"seed {task.seed}: in a worker: {type(error).__name__}: {error}"}
        sys.stdout.flush()
        send(result)


def _listen(orders: "SimpleQueue[tuple[Task, bytes, bytes]]") -> None:
    try:
        while True:
            orders.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
