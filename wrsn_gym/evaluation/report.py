"""A comparison as one HTML page that needs no other file and no network."""

import itertools
import json
from importlib import resources
from typing import Any

import jinja2
import numpy as np

from wrsn_gym.evaluation.report_charts import Axis, outage_gradient, outage_map, step_line
from wrsn_gym.evaluation.results import Evaluation
from wrsn_gym.evaluation.statistics import Estimate
from wrsn_gym.evaluation.tables import latex_table, markdown_table
from wrsn_gym.evaluation.wording import wording_of


def report_html(evaluation: Evaluation) -> str:
    """A section is left out where the results hold nothing for it."""
    source = resources.files("wrsn_gym.evaluation").joinpath("report.html.jinja").read_text(encoding="utf-8")
    templates = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    names = evaluation.ranking()
    return templates.from_string(source).render(
        about=evaluation.about,
        seeds=_as_ranges(evaluation.about["seeds"]),
        settings=_settings(evaluation.about["scenario"]),
        wording=wording_of(evaluation.about["scenario"]),
        failures=evaluation.failures,
        names=names,
        ranking=_ranking(evaluation, names) if names else None,
        paired=_paired(evaluation, names) if len(names) > 1 else None,
        timelines=_timelines(evaluation, names),
        maps=_maps(evaluation, names),
        gradient=outage_gradient(),
        exports={"LaTeX": latex_table(evaluation), "Markdown": markdown_table(evaluation)},
    )


def _ranking(evaluation: Evaluation, names: list[str]) -> dict[str, Any]:
    scores = {name: evaluation.mean(name) for name in names}
    bound = float(np.mean(list(evaluation.bounds.values()))) if evaluation.bounds else None
    axis = Axis([*itertools.chain(*scores.values()), *([] if bound is None else [bound])])
    return {"scores": scores, "bound": bound, "axis": axis, "table": evaluation.table()}


def _paired(evaluation: Evaluation, names: list[str]) -> dict[str, Any]:
    """`pairs[a, b]` is a less b."""
    pairs = {(a, b): evaluation.difference(a, b) for a, b in itertools.combinations(names[::-1], 2)}
    pairs |= {(b, a): Estimate(0.0 - mean, 0.0 - high, 0.0 - low) for (a, b), (mean, low, high) in pairs.items()}
    behind = {name: pairs[name, names[0]] for name in names[1:]}
    return {"pairs": pairs, "behind": behind, "axis": Axis([0.0, *itertools.chain(*behind.values())])}


def _timelines(evaluation: Evaluation, names: list[str]) -> dict[str, Any] | None:
    records = {name: list(evaluation.records[name].values()) for name in names}
    if not names or "timeline" not in records[names[0]][0]:
        return None
    means = {name: np.mean([record["timeline"] for record in records[name]], axis=0) for name in names}
    axis = Axis([0.0, 100.0, *(round(mean.max()) for mean in means.values())])  # released backlogs can pass 100
    return {"axis": axis, "lines": {name: step_line(mean, axis) for name, mean in means.items()}}


def _maps(evaluation: Evaluation, names: list[str]) -> dict[str, str]:
    first = {name: evaluation.records[name][evaluation.about["seeds"][0]] for name in names}
    return {name: outage_map(record["map"]) for name, record in first.items() if "map" in record}


def _as_ranges(seeds: list[int]) -> str:
    """As `--seeds` takes them."""
    runs = [[seed for _, seed in run] for _, run in itertools.groupby(enumerate(seeds), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _settings(table: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """A scenario's values by dotted key."""
    settings: dict[str, str] = {}
    for key, value in table.items():
        if key == "sensor_table" and value:
            settings[key] = f"{len(value['x'])} rows of {', '.join(name for name in value if value[name])}"
        elif isinstance(value, dict):
            settings |= _settings(value, f"{prefix}{key}.")
        elif key in ("positions", "targets") and isinstance(value, list):
            settings[prefix + key] = f"{len(value)} given points"
        else:
            settings[prefix + key] = json.dumps(value, ensure_ascii=False)
    return settings
