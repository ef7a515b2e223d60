"""Routing trees, mended in place when a node leaves or joins.

A sensor sends to the neighbour with the fewest hops to a working head; of equals, to the nearest, then the first.
Under fixed routing it may only use the parent that it would have if every sensor were alive.
"""

from wrsn_gym.compiled import inlined, kernel, whole
from wrsn_gym.sim.nodes import mean_drain, own_flow, refresh, settle
from wrsn_gym.sim.records import NO_ROUTE, NOBODY, Record, Records, World


@kernel
def leave(world: World, index: int) -> None:
    """Take a node that has just gone down, or been jammed, out of its tree, and find new routes for those behind it."""
    rules, state, nodes, orphans = world.rules[0], world.state[0], world.nodes, world.queue
    _shift_tree(rules, state, nodes, nodes[index], nodes[index].parent, -1)
    orphans[0], count, done = index, 1, 0
    while done < count:
        node = nodes[orphans[done]]
        if node.carried > node.is_sensor:
            for link in range(node.first_link, node.end_link):
                if nodes[world.links[link]].parent == orphans[done]:
                    orphans[count] = world.links[link]
                    count += 1
        _isolate(rules, state, node)
        done += 1
    _reconnect(world, count)


@kernel
def join(world: World, index: int) -> None:
    """Connect a node that has just come up, and move to it all those for whom it is the better route."""
    _isolate(world.rules[0], world.state[0], world.nodes[index])
    world.queue[0] = index
    _reconnect(world, 1)


@kernel
def route_all(world: World) -> None:
    """Route everything afresh, after the set of heads has changed."""
    _plan(world, False)
    rules, state = world.rules[0], world.state[0]
    heads, state.demand = 0, 0.0
    for index in range(len(world.nodes)):
        node = world.nodes[index]
        _isolate(rules, state, node)
        node.planned_drain = mean_drain(node, node.planned_carried)
        state.demand += node.rechargeable * node.planned_drain
        if node.is_head:
            world.queue[heads] = index
            heads += 1
    _reconnect(world, heads)


@kernel
def form_clusters(world: World) -> None:
    """Give each node the head that it would use if all were well. No sensor may be standing in."""
    nodes = world.nodes
    _plan(world, True)
    for index in range(len(nodes)):
        head = index
        while nodes[head].planned_parent != NOBODY:
            head = nodes[head].planned_parent
        nodes[index].home, nodes[index].home_hops = head, nodes[index].planned_hops


@kernel
def add_flow(rules: Record, state: Record, nodes: Records, index: int, load: float, worth: float, carried: int) -> None:
    """Along the path from `index` to its head."""
    while index != NOBODY:
        node = nodes[index]
        settle(state, node)
        node.carried += carried
        if node.carried > node.is_sensor:
            node.load, node.worth = node.load + load, node.worth + worth
        else:  # exactly its own, whatever the sums have rounded to
            node.load, node.worth = own_flow(node)
        refresh(rules, state, node)
        index = node.parent


@kernel
def best_parent(world: World, index: int) -> int:
    """The neighbour that a sensor should send to, even if it is dead itself. Links are in order of preference."""
    nodes = world.nodes
    node = nodes[index]
    if world.rules[0].fixed_routing:
        usable = node.planned_parent != NOBODY and nodes[node.planned_parent].hops < NO_ROUTE
        return int(node.planned_parent) if usable else NOBODY
    best, fewest = NOBODY, NO_ROUTE
    for link in range(node.first_link, node.end_link):
        hops = nodes[world.links[link]].hops
        best, fewest = (world.links[link], hops) if hops < fewest else (best, fewest)
    return best


@inlined
def route_if_alive(world: World, index: int) -> tuple[int, int, int]:
    """A node's parent, hops and carried; for one that is down, those to expect if it alone came up."""
    node = world.nodes[index]
    if node.alive:
        return whole(node.parent), whole(node.hops), whole(node.carried)
    if node.is_head:
        return NOBODY, 0, whole(node.planned_carried)
    parent = whole(best_parent(world, index))
    return parent, world.nodes[parent].hops + 1 if parent != NOBODY else NO_ROUTE, whole(node.planned_carried)


@kernel
def _reconnect(world: World, count: int) -> None:
    """Give the first `count` nodes of the queue their best routes, and spread the news as far as it helps."""
    rules, state, nodes, queue = world.rules[0], world.state[0], world.nodes, world.queue
    back = 0
    for place in range(count):
        index = whole(queue[place])
        node = nodes[index]
        if not node.alive or node.jammed:
            continue
        if node.is_head:
            node.hops = 0
            refresh(rules, state, node)
        else:
            parent = best_parent(world, index)
            if parent != NOBODY:
                _adopt(rules, state, nodes, index, parent)
        if node.hops < NO_ROUTE:
            queue[back], node.queued = index, True
            back += 1
    front = 0
    while front != back:
        index = whole(queue[front])
        front = front + 1 if front + 1 < len(queue) else 0
        node = nodes[index]
        node.queued = False
        for link in range(node.first_link, node.end_link):
            child = nodes[world.links[link]]
            if child.hops <= node.hops or not child.alive or child.is_head or child.jammed:
                continue
            if rules.fixed_routing and child.planned_parent != index:
                continue
            shorter = node.hops + 1 < child.hops
            if shorter or _nearer(nodes, child, index, child.parent):
                _adopt(rules, state, nodes, whole(world.links[link]), index)
            if shorter and not child.queued:
                queue[back], child.queued = world.links[link], True
                back = back + 1 if back + 1 < len(queue) else 0


@kernel
def _isolate(rules: Record, state: Record, node: Record) -> None:
    settle(state, node)
    node.parent, node.hops = NOBODY, NO_ROUTE
    node.load, node.worth = node.packets * node.alive, node.duty * node.alive
    node.carried = node.is_sensor and node.alive
    refresh(rules, state, node)


@kernel
def _adopt(rules: Record, state: Record, nodes: Records, index: int, parent: int) -> None:
    """Hang a node, with all that it carries, under `parent`."""
    node = nodes[index]
    if node.parent != parent:
        _shift_tree(rules, state, nodes, node, node.parent, -1)
        _shift_tree(rules, state, nodes, node, parent, 1)
    settle(state, node)
    node.parent, node.hops = parent, nodes[parent].hops + 1
    refresh(rules, state, node)


@kernel
def _shift_tree(rules: Record, state: Record, nodes: Records, root: Record, path: int, sign: int) -> None:
    add_flow(rules, state, nodes, whole(path), sign * root.load, sign * root.worth, sign * root.carried)


@kernel
def _nearer(nodes: Records, node: Record, this: int, that: int) -> bool:
    to_this = (nodes[this].x - node.x) ** 2 + (nodes[this].y - node.y) ** 2
    to_that = (nodes[that].x - node.x) ** 2 + (nodes[that].y - node.y) ** 2
    return bool(to_this < to_that or (to_this == to_that and this < that))


@kernel
def _plan(world: World, resting_too: bool) -> None:
    """The routes if no sensor were dead: a breadth-first search from the heads."""
    nodes, queue = world.nodes, world.queue
    back = 0
    for index in range(len(nodes)):
        node = nodes[index]
        node.planned_parent, node.planned_hops, node.planned_carried = NOBODY, NO_ROUTE, node.is_sensor
        if node.is_head and (node.alive or node.is_sensor or node.rechargeable or resting_too):
            queue[back], node.planned_hops = index, 0
            back += 1
    front = 0
    while front < back:
        index = whole(queue[front])
        node = nodes[index]
        front += 1
        for link in range(node.first_link, node.end_link):
            child = nodes[world.links[link]]
            if child.is_head or child.planned_hops <= node.planned_hops:
                continue
            if child.planned_hops == NO_ROUTE:
                queue[back], child.planned_parent, child.planned_hops = world.links[link], index, node.planned_hops + 1
                back += 1
            elif _nearer(nodes, child, index, child.planned_parent):
                child.planned_parent = index
    for place in range(back - 1, -1, -1):
        node = nodes[queue[place]]
        if node.planned_parent != NOBODY:
            nodes[node.planned_parent].planned_carried += node.planned_carried
