"""Ctrl-C, delivered where it can be handled.

In an import, `KeyboardInterrupt` may be swallowed, become an `ImportError`, or abort an extension module. In a
finalizer or a callback from LLVM, Python prints it and carries on. There it is put off, unless Ctrl-C comes again.
"""

import contextlib
import importlib  # noqa: F401  (which gives the frames of imports the names below)
import signal
import sys
import threading
import time
from collections.abc import Iterator
from types import FrameType

# How the names of such functions begin. An import can be long, so after a while only native code is waited for.
NATIVE = ("importlib._bootstrap_external.ExtensionFileLoader.", "llvmlite.")
FRAGILE = ("importlib._bootstrap", *NATIVE)
RETRY_SECONDS, IMPORT_SECONDS = 0.02, 0.5


@contextlib.contextmanager
def orderly_interrupts() -> Iterator[None]:
    """After Ctrl-C the block ends in `KeyboardInterrupt`, whatever became of the first one."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    handler = _Handler()
    try:
        sys.unraisablehook = handler.on_unraisable
        signal.signal(signal.SIGINT, handler.on_signal)
        yield
    finally:
        handler.stop()
        sys.unraisablehook = handler.usual_hook
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if handler.presses:
            raise KeyboardInterrupt


class _Handler:
    def __init__(self) -> None:
        self.presses, self.usual_hook = 0, sys.unraisablehook
        self._depth = _frames_of(FRAGILE, sys._getframe())  # the command itself may be run by an import
        self._pressed_at = 0.0
        self._timer: threading.Timer | None = None
        self._is_retry = self._is_over = False

    def on_signal(self, number: int, frame: FrameType | None) -> None:
        if not self._is_retry:
            self.presses, self._pressed_at = self.presses + 1, time.monotonic()
        self._is_retry = False
        if self._is_over:
            return
        if self.presses == 1 and self._should_wait(frame):
            self._retry_soon()
            return
        if self._timer is not None:
            self._timer.cancel()
        raise KeyboardInterrupt

    def on_unraisable(self, unraisable: "sys.UnraisableHookArgs") -> None:
        if unraisable.exc_type is KeyboardInterrupt:
            self._retry_soon()
        else:
            self.usual_hook(unraisable)

    def stop(self) -> None:
        self._is_over = True
        if self._timer is not None:
            self._timer.cancel()
            self._timer.join()

    def _should_wait(self, frame: FrameType | None) -> bool:
        if time.monotonic() - self._pressed_at < IMPORT_SECONDS:
            return _frames_of(FRAGILE, frame) > self._depth
        return _frames_of(NATIVE, frame) > 0

    def _retry_soon(self) -> None:
        self._timer = threading.Timer(RETRY_SECONDS, self._retry)
        self._timer.start()

    def _retry(self) -> None:
        self._is_retry = True
        if hasattr(signal, "pthread_kill"):  # which also ends a wait of the main thread's
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        else:
            signal.raise_signal(signal.SIGINT)


def _frames_of(names: tuple[str, ...], frame: FrameType | None) -> int:
    count = 0
    while frame is not None:
        count += f"{frame.f_globals.get('__name__')}.{frame.f_code.co_qualname}".startswith(names)
        frame = frame.f_back
    return count
