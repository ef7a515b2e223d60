"""One node's battery and buffer, which change linearly between events."""

import numpy as np

from wrsn_gym.compiled import kernel
from wrsn_gym.sim.records import NO_ROUTE, Record, Status


@kernel
def energy_at(node: Record, time: float) -> float:
    energy: float = node.energy + node.power * (time - node.stamp)
    capacity: float = node.capacity
    return min(max(energy, 0.0), capacity)


@kernel
def buffer_at(node: Record, time: float) -> float:
    packets: float = node.buffer + node.inflow * (time - node.stamp)
    return packets


@kernel
def drain_for(rules: Record, own: float, load: float) -> float:
    """Watts to sense `own` packets a second and pass on `load`, which includes them. Heads pay to upload alike."""
    watts: float = own * rules.sense_energy + load * rules.send_energy + (load - own) * rules.receive_energy
    return watts


@kernel
def settle(state: Record, node: Record) -> None:
    """Bring a node up to the present at its old rates, and book what happened."""
    elapsed = state.time - node.stamp
    if elapsed == 0:
        return
    state.harvested += node.harvest * elapsed
    state.charged += node.charging * elapsed
    state.consumed += node.drain * elapsed
    state.spilled += max(node.energy + node.power * elapsed - node.capacity, 0.0)
    node.energy, node.buffer = energy_at(node, state.time), buffer_at(node, state.time)
    node.stamp = state.time
    if node.status == Status.DOWN:
        node.down_time += elapsed
        return
    state.generated += node.packets * elapsed
    if node.status == Status.CUT_OFF:
        node.cut_off_time += elapsed
        state.unrouted += node.packets * elapsed
    elif node.is_head:
        state.overflowed += (node.load - node.inflow) * elapsed


@kernel
def refresh(rules: Record, state: Record, node: Record) -> None:
    """Work out the rates and the next event of a settled node whose load, power or role has changed."""
    if not node.alive:
        node.status, node.drain = Status.DOWN, 0.0
    elif node.hops == NO_ROUTE:
        node.status, node.drain = Status.CUT_OFF, node.packets * rules.sense_energy
    else:
        node.status, node.drain = Status.CONNECTED, drain_for(rules, node.packets, node.load)
    node.power = node.harvest + node.charging - node.drain
    if node.is_head or node.serving > 0:
        _open_or_close_buffer(rules, state, node)
    node.due = state.time + min(time_to_battery_event(node), time_to_overflow(rules, node))
    state.alarm = min(state.alarm, node.due)


@kernel
def time_to_battery_event(node: Record) -> float:
    """Until it runs down, wakes by its own harvest, or is filled by a charger."""
    if node.power < 0:
        seconds: float = (node.sleep_at - node.energy) / node.power
    elif node.power > 0 and not node.alive and node.wake_at <= node.capacity:
        seconds = (node.wake_at - node.energy) / node.power
    elif node.power > 0 and node.charging > 0:
        seconds = (node.capacity - node.energy) / node.power
    else:
        return np.inf
    return max(seconds, 0.0)


@kernel
def time_to_overflow(rules: Record, node: Record) -> float:
    return (rules.buffer_capacity - node.buffer) / node.inflow if node.inflow > 0 else np.inf


@kernel
def _open_or_close_buffer(rules: Record, state: Record, node: Record) -> None:
    accepts = node.is_head and node.alive and node.carried > 0 and node.buffer < rules.buffer_capacity
    serving, inflow = (node.carried, node.load) if accepts else (np.int32(0), 0.0)
    state.serving += serving - node.serving
    state.inflow += inflow - node.inflow
    node.serving, node.inflow = serving, inflow
