"""A sweep's folder: what the experiment is, each episode as it ends, and at last the tables and the report."""

import dataclasses
import hashlib
import inspect
from pathlib import Path
from typing import Any

from wrsn_gym.errors import InputError
from wrsn_gym.evaluation.results import Evaluation
from wrsn_gym.evaluation.tasks import Task
from wrsn_gym.storage import read_json, require_empty, write_atomically, write_json

FORMAT = 1
EXPERIMENT = "experiment.json"
DEFINING = ("env", "scenario", "view", "weather_digest", "seeds")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class SweepFolder:
    """Refuses a folder that holds another experiment. A policy may change only while none of its episodes is saved."""

    def __init__(self, path: Path, about: dict[str, Any]) -> None:
        self._path = path
        if (path / EXPERIMENT).exists():
            self._check_same(stored_experiment(path), about)
        else:
            require_empty(path)
        write_json(path / EXPERIMENT, FORMAT, about)
        (path / "episodes").mkdir(exist_ok=True)

    def load(self, task: Task) -> dict[str, Any] | None:
        return stored_result(self._path, task)

    def save(self, task: Task, result: dict[str, Any]) -> None:
        write_json(_file(self._path, task), FORMAT, {"policy": task.policy, "seed": task.seed, "result": result})

    def publish(self, evaluation: Evaluation) -> None:
        from wrsn_gym.evaluation.report import report_html
        from wrsn_gym.evaluation.tables import latex_table, markdown_table

        episodes = evaluation.episodes
        # A leading apostrophe keeps a spreadsheet from running a name as a formula.
        episodes["policy"] = ["'" * name.startswith(FORMULA_STARTS) + name for name in episodes["policy"]]
        write_atomically(self._path / "episodes.csv", episodes.to_csv(index=False, lineterminator="\n"))
        write_atomically(self._path / "table.md", markdown_table(evaluation))
        write_atomically(self._path / "table.tex", latex_table(evaluation))
        write_atomically(self._path / "report.html", report_html(evaluation))

    def _check_same(self, stored: dict[str, Any], about: dict[str, Any]) -> None:
        differences = [key for key in DEFINING if stored.get(key) != about[key]]
        if "scenario" in differences and stored.get("env") == about["env"]:
            keys = [key for key, value in about["scenario"].items() if stored["scenario"].get(key) != value]
            differences[differences.index("scenario")] = f"scenario ({', '.join(keys)})"
        if stored.get("versions", {}).get("wrsn-gym") != about["versions"]["wrsn-gym"]:
            differences.append("version of wrsn-gym")
        if set(stored.get("policies", ())) != set(about["policies"]):
            differences.append("policies")
        else:
            changed = [name for name, identity in about["policies"].items() if stored["policies"][name] != identity]
            saved = [name for name in changed if any(self.load(Task(name, seed)) for seed in about["seeds"])]
            differences += [f"code, settings or weights of {name}" for name in saved]
        if differences:
            raise InputError(
                f"{self._path} holds a different experiment: it differs in its {', '.join(differences)}."
                " Choose another folder"
            )


def stored_experiment(path: Path) -> dict[str, Any]:
    if not (path / EXPERIMENT).is_file():
        raise InputError(f"{path} is not a folder that evaluate wrote: it has no {EXPERIMENT}")
    return read_json(path / EXPERIMENT, FORMAT)


def stored_result(path: Path, task: Task) -> dict[str, Any] | None:
    return read_json(_file(path, task), FORMAT)["result"] if _file(path, task).exists() else None


def _file(path: Path, task: Task) -> Path:
    name = "bound" if task.policy is None else digest(task.policy.encode())
    return path / "episodes" / f"{name}-{task.seed}.json"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def identify(policy: Any) -> str:
    """What tells this policy from another of the same name: its `fingerprint`, its fields, or its class's source."""
    if hasattr(policy, "fingerprint"):
        return str(policy.fingerprint)
    if dataclasses.is_dataclass(policy):
        return repr(policy)
    try:
        return f"{type(policy).__qualname__} {digest(inspect.getsource(type(policy)).encode())}"
    except (OSError, TypeError):
        return type(policy).__qualname__
