"""Writing results so that none is ever half-written or silently replaced."""

import contextlib
import importlib.metadata
import json
import os
import platform
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wrsn_gym.errors import InputError

LOCK = ".lock"


def write_atomically(path: Path, content: str | bytes) -> None:
    """The file holds either what it held or all of `content`, whenever the process is killed."""
    draft = path.with_name(f".{path.name}.draft")
    with draft.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def write_json(path: Path, version: int, content: dict[str, Any]) -> None:
    write_atomically(path, json.dumps({"format": version, **content}, indent=1) + "\n")


def read_json(path: Path, version: int) -> dict[str, Any]:
    """What `write_json` wrote in this `version` of a format."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}") from None
    found = content.pop("format", None) if isinstance(content, dict) else None
    if found != version:
        raise InputError(f"{path} has format {found!r}, and this version of wrsn-gym reads format {version}")
    return dict(content)


@contextlib.contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and keep other processes from writing to it meanwhile."""
    import filelock

    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(folder / LOCK).acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"{folder} is in use by another run") from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    with lock:
        yield


@contextlib.contextmanager
def filling(folder: Path) -> Iterator[Path]:
    """A place to write files aside. They move into the empty `folder` at the end, so an interrupted run leaves none."""
    require_empty(folder)
    with holding(folder), tempfile.TemporaryDirectory(prefix=".", dir=folder) as drafts:
        yield Path(drafts)
        require_empty(folder)
        for file in Path(drafts).iterdir():
            file.replace(folder / file.name)


def require_empty(folder: Path, advice: str = "choose another folder") -> None:
    """Hidden files, which include our own locks and drafts, do not count."""
    if folder.is_dir() and any(not entry.name.startswith(".") for entry in folder.iterdir()):
        raise InputError(f"{folder} is not empty, and nothing in it is overwritten; {advice}")


def versions() -> dict[str, str]:
    """Of everything that a result depends on."""
    packages = ("wrsn-gym", "gymnasium", "numpy", "scipy", "numba", "stable-baselines3", "sb3-contrib", "torch")
    return {"python": platform.python_version()} | {name: importlib.metadata.version(name) for name in packages}
