"""What counts as service."""

from wrsn_gym.compiled import kernel
from wrsn_gym.sim.records import Goal, Record


@kernel
def service_so_far(rules: Record, state: Record) -> float:
    """In seconds of one sensor. At the horizon, its share of all the sensors' time is the goal's own measure."""
    if rules.goal == Goal.SURVIVAL:
        return float((rules.sensors - state.dead) * state.time)
    if rules.goal == Goal.LIFETIME:
        return float(rules.sensors * min(state.first_loss if rules.has_targets else state.first_death, state.time))
    return float(state.served_time)
