"""A warm start: imitate a baseline before reinforcement learning begins."""

from typing import Any

import numpy as np
import torch
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy

from wrsn_agents.variety import varied
from wrsn_gym import Policy
from wrsn_gym.arrays import Ints
from wrsn_gym.envs.env import WRSNEnv
from wrsn_gym.envs.policy import simulation_of
from wrsn_gym.envs.shortlist import CHARGING_ACTIONS, DATA, LEVELS, ShortlistView
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.seeds import FIRST_CLONING_SEED

EPOCHS, BATCH, LEARNING_RATE = 5, 256, 5e-3


def demonstrations(teacher: Policy, scenario: Scenario, steps: int, vary: bool = True) -> tuple[Any, Any, Any]:
    """Shortlist observations, masks, and the teacher's choices. A choice that is not on the shortlist is left out."""
    rng, seed, played, rows = np.random.default_rng(FIRST_CLONING_SEED), FIRST_CLONING_SEED, 0, []
    while played < steps:
        env = WRSNEnv(scenario=varied(scenario, rng) if vary else scenario)
        view = ShortlistView(simulation_of(env))
        observation, info = env.reset(seed=seed)
        teacher.reset(env)
        while "metrics" not in info:
            action, seen = teacher.act(observation), view.observe(simulation_of(env).world)
            choice = shortlist_action(view.sites, int(action[0]), int(action[1]))
            if choice is not None:
                rows.append((seen, view.mask(), choice))
            observation, *_, info = env.step(action)
            played += 1
        seed += 1
    observations, masks, choices = zip(*rows, strict=True)
    return torch.from_numpy(np.array(observations)), torch.from_numpy(np.array(masks)), torch.tensor(choices)


def shortlist_action(sites: Ints, site: int, level: int) -> int | None:
    """The one that goes to the same site, with the nearest level."""
    slots = np.flatnonzero(sites == site)
    if len(slots) and slots[0] < DATA and level > 0:
        return int(slots[0] * len(LEVELS) + np.abs(np.log(np.array(LEVELS) / level)).argmin())
    return int(CHARGING_ACTIONS + slots[-1] - DATA) if len(slots) and slots[-1] >= DATA else None


def clone(
    policy: MaskableActorCriticPolicy, teacher: Policy, scenario: Scenario, steps: int, vary: bool = True
) -> None:
    observations, masks, choices = demonstrations(teacher, scenario, steps, vary)
    optimizer = torch.optim.Adam(policy.parameters())
    batches = [batch for _ in range(EPOCHS) for batch in torch.split(torch.randperm(len(choices)), BATCH)]
    for done, batch in enumerate(batches):
        optimizer.param_groups[0]["lr"] = LEARNING_RATE * (1 - done / len(batches))
        _, log_probability, _ = policy.evaluate_actions(observations[batch], choices[batch], masks[batch])
        optimizer.zero_grad()
        (-log_probability.mean()).backward()  # type: ignore[no-untyped-call]
        optimizer.step()
