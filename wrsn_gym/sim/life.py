"""Nodes dropping out of the network and coming back."""

import numpy as np

from wrsn_gym.compiled import kernel, whole
from wrsn_gym.sim.handover import appoint_stand_ins, dismiss_stand_ins
from wrsn_gym.sim.nodes import close_request, set_backlog_rates, settle
from wrsn_gym.sim.records import Phase, World
from wrsn_gym.sim.routing import add_flow, join, leave, route_all


@kernel
def go_down(world: World, index: int) -> None:
    """A sensor dies; a solar head rests and hands over."""
    rules, state, node = world.rules[0], world.state[0], world.nodes[index]
    settle(state, node)
    node.alive = False
    state.dead += node.is_sensor
    if node.is_sensor or node.rechargeable:
        state.first_death = min(state.first_death, state.time)
        state.terminated |= rules.stop_at_first_death
        if not rules.revives:
            node.chargeable, node.wake_at = False, np.inf
            close_request(state, node)
        leave(world, index)
        return
    state.handovers += 1
    if rules.reselect:
        appoint_stand_ins(world, index)
    route_all(world)


@kernel
def come_up(world: World, index: int) -> None:
    node = world.nodes[index]
    settle(world.state[0], node)
    node.alive = True
    world.state[0].dead -= node.is_sensor
    if node.is_sensor or node.rechargeable:
        join(world, index)
    else:
        dismiss_stand_ins(world, index)
        route_all(world)


@kernel
def update_jamming(world: World) -> None:
    """A node within the interference radius of a charger at work can neither send nor relay."""
    radius, chargers = world.rules[0].interference_radius, world.chargers
    if radius == 0:
        return
    for index in range(len(world.nodes)):
        node, jammed = world.nodes[index], False
        for number in range(len(chargers)):
            charger = chargers[number]
            if charger.phase == Phase.CHARGING:
                jammed |= (node.x - charger.x) ** 2 + (node.y - charger.y) ** 2 < radius**2
        if jammed != node.jammed:
            node.jammed = jammed
            if jammed:
                leave(world, index)
            else:
                join(world, index)


@kernel
def switch_release(world: World, index: int) -> None:
    """A settled, connected sensor begins to send its backlog, or has sent it all."""
    rules, state, node = world.rules[0], world.state[0], world.nodes[index]
    load, worth = node.backlog_rate, node.backlog_time_rate
    if load < 0:
        node.backlog, node.backlog_time = 0.0, 0.0
        set_backlog_rates(state, node, 0.0, 0.0)
    else:
        load = rules.release_factor * node.rate
        worth = load * node.backlog_time / node.backlog
        set_backlog_rates(state, node, -load, -worth)
    add_flow(rules, state, world.nodes, index, load, worth, whole(0))
