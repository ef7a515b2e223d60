"""A charger's errand: drive, dock and exchange data, charge."""

import numpy as np

from wrsn_gym.compiled import kernel
from wrsn_gym.sim.life import come_up, update_jamming
from wrsn_gym.sim.nodes import empty_buffer, refresh, settle
from wrsn_gym.sim.records import NOBODY, Phase, Record, World
from wrsn_gym.sim.stations import settle_station


@kernel
def position_at(charger: Record, time: float) -> tuple[float, float]:
    elapsed = time - charger.stamp
    return charger.x + charger.velocity_x * elapsed, charger.y + charger.velocity_y * elapsed


@kernel
def charger_energy_at(charger: Record, time: float) -> float:
    energy: float = charger.energy - charger.power * (time - charger.stamp)
    return max(energy, 0.0)


@kernel
def wait(state: Record, charger: Record, seconds: float) -> None:
    _begin(state, charger, Phase.DOCKED, seconds, 0.0)


@kernel
def set_off(rules: Record, state: Record, charger: Record, x: float, y: float) -> None:
    seconds = np.hypot(x - charger.x, y - charger.y) / rules.speed
    _begin(state, charger, Phase.MOVING, seconds, rules.move_energy * rules.speed)
    charger.goal_x, charger.goal_y = x, y
    if seconds > 0:
        charger.velocity_x, charger.velocity_y = (x - charger.x) / seconds, (y - charger.y) / seconds
    state.moving += 1


@kernel
def end_phase(world: World, charger: Record) -> None:
    if charger.phase == Phase.MOVING:
        _arrive(world, charger)
    elif charger.phase == Phase.DOCKED and charger.to_give > 0:
        _start_charge(world, charger)
    else:
        _finish(world, charger)


@kernel
def _arrive(world: World, charger: Record) -> None:
    rules, state = world.rules[0], world.state[0]
    state.moving -= 1
    packets = 0.0
    if charger.site >= rules.first_station:
        packets, charger.cargo = charger.cargo, 0.0
        state.delivered += packets
        state.waiting -= packets
        station = world.stations[charger.site - rules.first_station]
        settle_station(station, state.time)
        charger.to_take = min(rules.charger_capacity - charger_energy_at(charger, state.time), station.energy)
        station.energy -= charger.to_take
    elif rules.chargers_collect:
        packets = empty_buffer(rules, state, world.nodes[charger.site])
        charger.cargo += packets
    seconds = rules.docking_time + packets * rules.packet_time + charger.to_take / rules.refill_power
    _begin(state, charger, Phase.DOCKED, seconds, 0.0)
    charger.x, charger.y = charger.goal_x, charger.goal_y


@kernel
def _start_charge(world: World, charger: Record) -> None:
    rules, state, node = world.rules[0], world.state[0], world.nodes[charger.site]
    _begin(state, charger, Phase.CHARGING, charger.to_give / rules.charge_power, rules.charge_power)
    settle(state, node)
    node.charging = rules.charge_power
    refresh(rules, state, node)
    update_jamming(world)


@kernel
def _finish(world: World, charger: Record) -> None:
    rules, state = world.rules[0], world.state[0]
    site, has_charged = charger.site, charger.phase == Phase.CHARGING
    _begin(state, charger, Phase.FREE, np.inf, 0.0)
    charger.site, charger.to_give = NOBODY, 0.0
    if site >= rules.first_station:
        filled = charger.to_take == rules.charger_capacity - charger.energy  # exactly, whatever a sum would round to
        charger.energy = rules.charger_capacity if filled else charger.energy + charger.to_take
        charger.to_take = 0.0
    elif site != NOBODY:
        node = world.nodes[site]
        settle(state, node)
        node.claimed_by, node.charging = NOBODY, 0.0
        refresh(rules, state, node)
        if has_charged and not node.alive:
            come_up(world, site)
        update_jamming(world)


@kernel
def _begin(state: Record, charger: Record, phase: Phase, seconds: float, power: float) -> None:
    charger.energy = charger_energy_at(charger, state.time)
    charger.stamp, charger.due = state.time, state.time + seconds
    charger.phase, charger.power = phase, power
    charger.velocity_x, charger.velocity_y = 0.0, 0.0
