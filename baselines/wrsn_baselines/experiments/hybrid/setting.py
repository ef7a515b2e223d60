"""The paper's experiment (Section VII). Every choice that the paper leaves open is made here, once."""

from wrsn_baselines.policies.joint import Hybrid
from wrsn_gym.scenario.files import resolve
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.sim.orders import FULL

DECEMBER = 11
FIRST_OF_DECEMBER = 334
WINTER_DAYS = 90  # December to February

_EXPERIMENT = {
    "days": 365,
    "start_day": FIRST_OF_DECEMBER,
    "routing": "fixed",
    "weather": "parabolic",
    "traffic": {"message_energy": 0.04},  # e_t + e_r: sent once and received once
}
HYBRID = resolve(Scenario, "hybrid", **_EXPERIMENT, head={"placement": "distributed", "move_monthly": True})
# The same heads in December, which have no sun to follow after that.
WIRELESS_ONLY = resolve(Scenario, "wireless-only", **_EXPERIMENT, head={"placement": "distributed"})


def with_heads(count: int) -> Scenario:
    """Only the centralised algorithm can be held to a number of heads."""
    return HYBRID.replace(head={"placement": "facility", "count": count})


def scheduler(partial: bool) -> Hybrid:
    """Requests at half charge, the tours of the paper's reference [9], and shortcuts past the heads."""
    planned, least = (FULL // 2, 1) if partial else (FULL, FULL)
    return Hybrid(threshold=0.5, tour_hours=8.0, data_period_hours=8.0, planned_level=planned, least_level=least)
