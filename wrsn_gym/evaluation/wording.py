"""How tables and reports speak of each goal."""

from typing import Any, NamedTuple


class Wording(NamedTuple):
    service: str  # what it is, in a caption
    over_time: str  # the timeline's title
    timeline: str  # and what it shows


WORDINGS = {
    "sensing": Wording("service", "Service over time", "Percent of the offered sensing that was served"),
    "survival": Wording("the percent alive at the horizon", "Sensors alive over time", "Percent of the sensors"),
    "lifetime": Wording(
        "the lifetime, in percent of the horizon", "Networks alive over time", "Percent of the time within the lifetime"
    ),
}


def wording_of(scenario: dict[str, Any]) -> Wording:
    """Of a stored scenario. The flow-level envs, and results from before there were goals, have none."""
    return WORDINGS[scenario.get("score", {}).get("goal", "sensing")]
