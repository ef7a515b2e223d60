"""A sweep's folder: what the experiment is, each episode as it ends, and at last the tables and the report."""

import dataclasses
import hashlib
import inspect
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from wrsn_gym.errors import InputError
from wrsn_gym.evaluation.results import Evaluation
from wrsn_gym.evaluation.tasks import Task
from wrsn_gym.scenario.validation import WholeScenario, with_later_keys
from wrsn_gym.storage import read_json, require_empty, write_atomically, write_json

FORMAT = 1
EXPERIMENT = "experiment.json"
DEFINING = ("env", "scenario", "view", "candidates", "weather_digest", "seeds")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class SweepFolder:
    """Refuses a folder that holds another experiment. A policy may change only if its saved episodes would not.

    Nothing is written before `open`.
    """

    def __init__(self, path: Path, about: dict[str, Any], scenario: WholeScenario) -> None:
        self._path, self._about, self._stored = path, about, {}
        if (path / EXPERIMENT).exists():
            self._stored = stored_experiment(path)
            self._check_same(self._stored, about, scenario)
        else:
            require_empty(path)

    def to_replay(self, saved: Iterable[Task]) -> list[Task]:
        """Each policy's first saved episode; all of them if its code, its constants or a library have changed."""
        stored, about = self._stored, self._about
        chosen: list[Task] = []
        for task in (task for task in saved if task.policy is not None):
            traits = about["traits"].get(task.policy)
            is_changed = stored.get("traits", {}).get(task.policy, traits) != traits
            is_changed |= stored["policies"].get(task.policy) != about["policies"].get(task.policy)
            is_changed |= stored.get("versions") != about["versions"]
            if is_changed or all(other.policy != task.policy for other in chosen):
                chosen.append(task)
        return chosen

    def check_replay(self, task: Task, saved: dict[str, Any], played: dict[str, Any]) -> None:
        """A newer version may have more metrics."""
        if "error" in played:
            outcome = f"now fails ({played['error']})"
        else:
            before, now = saved["metrics"], played["metrics"]
            differing = [
                name for name in before if not math.isclose(before[name], now.get(name, math.nan), abs_tol=1e-9)
            ]
            if not differing:
                return
            outcome = (
                f"now has a {differing[0]} of {now.get(differing[0], math.nan):.6g}, not {before[differing[0]]:.6g}"
            )
        version = self._stored.get("versions", {}).get("wrsn-gym")
        hint = f". For the baselines as they were, pass --tuned {version}" * (
            version != self._about["versions"]["wrsn-gym"]
        )
        raise InputError(
            f"{self._path} holds a different experiment: on seed {task.seed}, {task.policy} {outcome}. Its code,"
            " settings or weights have changed, or it draws random numbers that the episode's seed does not decide."
            f" Choose another folder; wrsn_gym.load_evaluation still opens this one{hint}"
        )

    def open(self) -> None:
        write_json(self._path / EXPERIMENT, FORMAT, self._about)
        (self._path / "episodes").mkdir(exist_ok=True)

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

    def _check_same(self, stored: dict[str, Any], about: dict[str, Any], scenario: WholeScenario) -> None:
        if stored.get("env") == about["env"]:
            stored = stored | {"scenario": with_later_keys(stored["scenario"], type(scenario))}
        differences = [key for key in DEFINING if stored.get(key) != about.get(key)]
        if "scenario" in differences and stored.get("env") == about["env"]:
            keys = [key for key, value in about["scenario"].items() if stored["scenario"].get(key) != value]
            differences[differences.index("scenario")] = f"scenario ({', '.join(keys)})"
        if set(stored.get("policies", ())) != set(about["policies"]):
            differences.append("policies")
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
