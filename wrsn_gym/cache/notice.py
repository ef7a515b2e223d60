"""Says once why the process has gone quiet."""

import sys
from collections.abc import Callable
from typing import Any

from numba.core import event

TEXT = "wrsn-gym: compiling for this machine, up to a minute; later runs reuse it.\n"


class _Notice(event.Listener):  # type: ignore[misc]
    """A worker replaces `say`, to leave the saying to its parent."""

    def __init__(self) -> None:
        self.say: Callable[[], object] = lambda: print(TEXT, end="", file=sys.stderr)
        self._is_given = False

    def give(self) -> None:
        if not self._is_given:
            self._is_given = True
            self.say()

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func.__module__.startswith("wrsn_"):
            self.give()

    def on_end(self, compilation: Any) -> None:
        pass


NOTICE = _Notice()
