"""The decorators for compiled code, and the on-disk cache behind them."""

import functools
import hashlib
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Widens an integer to 64 bits, which numba's `int` does not, so that a function is compiled for one type only.
whole = cast(Callable[[Any], int], np.int64)


def compiled(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL and may allocate."""
    return _jit(function, _nrt=True)


def kernel(function: Function) -> Function:
    """Compile a function that works in place and allocates nothing.

    It is built without numba's reference counting, which would otherwise cost more than the work itself.
    """
    return _jit(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A `kernel` that runs once per node, and so is built into its callers."""
    return _jit(function, _nrt=False, forceinline=True)


def _jit(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if numba.config.DISABLE_JIT:
        return function
    users_folder = numba.config.CACHE_DIR
    root = Path(users_folder or platformdirs.user_cache_dir("wrsn-gym"))
    # numba notices edits to a function's own file only, so the folder is named after all the code it can call.
    folder = root / _fingerprint(function.__module__)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return cast(Function, dispatcher)
    if os.access(folder, os.W_OK):
        numba.config.CACHE_DIR = str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(Function, dispatcher)


@functools.cache
def _source(module: str) -> str:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file).read_text(encoding="utf-8") if file else ""


@functools.cache
def _fingerprint(module: str) -> str:
    """A digest of a module's source and of every module of ours that it imports, directly or not."""
    modules = [module]
    for name in modules:
        statements = re.findall(r"^from (wrsn_[\w.]+) import (.*)", _source(name), flags=re.MULTILINE)
        imported = [source for source, _ in statements]
        imported += [f"{source}.{member}" for source, members in statements for member in members.split(", ")]
        modules.extend(other for other in dict.fromkeys(imported) if other not in modules)
    return hashlib.sha256("".join(map(_source, modules)).encode()).hexdigest()[:16]


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says once why the process has gone quiet."""

    said = False

    def on_start(self, compilation: Any) -> None:
        if not self.said and compilation.data["dispatcher"].py_func.__module__.startswith("wrsn_"):
            self.said = True
            print("wrsn-gym: compiling for this machine, up to a minute; later runs reuse it.", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
