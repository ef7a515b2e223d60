"""Nodes going down and coming back."""

from wrsn_gym.compiled import kernel
from wrsn_gym.sim.handover import appoint_stand_ins, dismiss_stand_ins
from wrsn_gym.sim.nodes import settle
from wrsn_gym.sim.records import World
from wrsn_gym.sim.routing import join, leave, route_all


@kernel
def go_down(world: World, index: int) -> None:
    """A sensor dies; a solar head rests and hands over."""
    rules, state, node = world.rules[0], world.state[0], world.nodes[index]
    settle(state, node)
    node.alive = False
    if node.is_sensor or node.rechargeable:
        state.first_death = min(state.first_death, state.time)
        state.terminated = rules.stop_at_first_death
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
    if node.is_sensor or node.rechargeable:
        join(world, index)
    else:
        dismiss_stand_ins(world, index)
        route_all(world)
