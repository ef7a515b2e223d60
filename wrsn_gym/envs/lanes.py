"""Both views for a batch of worlds, stepped in one compiled call."""

from typing import Any, TypeAlias

import numpy as np
from numba.typed import List

from wrsn_gym.arrays import Bools, Floats, Floats32, Ints
from wrsn_gym.compiled import compiled, kernel
from wrsn_gym.envs import full_view, shortlist
from wrsn_gym.envs.crew import NO_LANE, Crew, first_lane, next_lane
from wrsn_gym.sim.engine import Outcome
from wrsn_gym.sim.records import World

Worlds: TypeAlias = Any  # a numba list of `World`
OUTCOME_FIELDS = 8


class FullLanes:
    """The arrays stay the same from step to step, because helper threads hold on to them."""

    def __init__(self, view: full_view.FullView, count: int) -> None:
        self._out = {name: np.zeros((count, *shape), np.float32) for name, shape in view.shapes.items()}
        self.masks = np.tile(view.mask(), (count, 1))

    def observations(self, lanes: int | slice = slice(None)) -> dict[str, Floats32]:
        return {name: array[lanes].copy() for name, array in self._out.items()}

    def observe(self, world: World, lane: int) -> None:
        sites, chargers, network, site_mask = (array[lane] for array in self._out.values())
        full_view.observe(world, sites, chargers, network, site_mask, self.masks[lane])

    def step(self, crew: Crew, worlds: Worlds, over: Bools, actions: Ints, outcomes: Floats) -> None:
        crew.run(_step_full, worlds, over, actions, outcomes, *self._out.values(), self.masks)


class ShortlistLanes:
    def __init__(self, view: shortlist.ShortlistView, count: int) -> None:
        self._sites = np.zeros((count, shortlist.SLOTS), np.int64)
        self._keys = np.zeros((count, *view.keys.shape), np.uint32)
        self._out = np.zeros((count, shortlist.SIZE), np.float32)
        self.masks = np.zeros((count, shortlist.ACTIONS), bool)

    def observations(self, lanes: int | slice = slice(None)) -> Floats32:
        return self._out[lanes].copy()

    def observe(self, world: World, lane: int) -> None:
        shortlist.observe(world, self._sites[lane], self._keys[lane], self._out[lane], self.masks[lane])

    def step(self, crew: Crew, worlds: Worlds, over: Bools, actions: Ints, outcomes: Floats) -> None:
        crew.run(_step_shortlist, worlds, over, actions, outcomes, self._sites, self._keys, self._out, self.masks)


# A numba list's own methods would be compiled anew in every process; these two are cached.
@compiled
def list_of(world: World, count: int) -> Worlds:
    worlds = List()
    for _ in range(count):
        worlds.append(world)
    return worlds


@compiled
def put(worlds: Worlds, lane: int, world: World) -> None:
    worlds[lane] = world


@compiled
def _step_full(
    board: Ints,
    leads: bool,
    worlds: Worlds,
    over: Bools,
    actions: Ints,
    outcomes: Floats,
    sites: Floats32,
    chargers: Floats32,
    network: Floats32,
    site_masks: Floats32,
    masks: Bools,
) -> None:
    i = first_lane(board, leads, len(over))
    while i != NO_LANE:
        if not over[i]:
            site, level, approach = actions[i, 0], actions[i, 1], actions[i, 2]
            outcome = full_view.step_and_observe(
                worlds[i], site, level, approach, sites[i], chargers[i], network[i], site_masks[i], masks[i]
            )
            _note(outcome, outcomes, i)
        i = next_lane(board, leads, len(over))


@compiled
def _step_shortlist(
    board: Ints,
    leads: bool,
    worlds: Worlds,
    over: Bools,
    actions: Ints,
    outcomes: Floats,
    sites: Ints,
    keys: shortlist.Keys,
    out: Floats32,
    masks: Bools,
) -> None:
    i = first_lane(board, leads, len(over))
    while i != NO_LANE:
        if not over[i]:
            _note(shortlist.step_and_observe(worlds[i], actions[i], sites[i], keys[i], out[i], masks[i]), outcomes, i)
        i = next_lane(board, leads, len(over))


@kernel
def _note(outcome: Outcome, outcomes: Floats, lane: int) -> None:
    row = outcomes[lane]
    row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7] = outcome
