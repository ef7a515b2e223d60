"""Train TorchRL's MAPPO in the parallel env, and compare it with uniform random play. Written to be copied and changed.

It needs `pip install torchrl`.
"""

import argparse
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from pettingzoo.utils import BaseParallelWrapper
from scipy import stats
from tensordict.nn import TensorDictModule
from torch import Tensor, nn
from torchrl.collectors import Collector
from torchrl.envs import PettingZooWrapper, SerialEnv
from torchrl.modules import MLP, MaskedCategorical, ProbabilisticActor
from torchrl.objectives import ClipPPOLoss, ValueEstimators
from tqdm import tqdm

import wrsn_gym

LANES, BATCH, MINIBATCH, EPOCHS = 8, 2048, 256, 6
RATE, GAMMA, LAMBDA = 2e-3, 0.99, 0.8
FIRST_TRAINING_SEED, TEST_SEEDS = 10_000, range(100)
SEEN, MASK, ACTION = ("charger", "observation", "observation"), ("charger", "action_mask"), ("charger", "action")
LOGITS, VALUE = ("charger", "logits"), ("charger", "value")


class WithoutInfo(BaseParallelWrapper):  # type: ignore[misc]
    """Training reads no `info`. `uniform_info=True` would do too, but TorchRL is slow to copy so many values."""

    def reset(self, seed: int | None = None, options: Any = None) -> Any:
        observations, infos = self.env.reset(seed=seed, options=options)
        return observations, {agent: {} for agent in infos}

    def step(self, actions: Any) -> Any:
        *outcome, infos = self.env.step(actions)
        return *outcome, {agent: {} for agent in infos}


class Critic(nn.Module):
    """One value for the team, from all observations and the start of the state: the network's and chargers' values."""

    def __init__(self, chargers: int, observed: int) -> None:
        super().__init__()
        self.summary = len(wrsn_gym.NetworkColumn) + chargers * len(wrsn_gym.ChargerColumn)
        self.layers = MLP(self.summary + chargers * observed, 1, num_cells=[64, 64])

    def forward(self, state: Tensor, seen: Tensor) -> Tensor:
        value: Tensor = self.layers(torch.cat([state[..., : self.summary], seen.flatten(-2)], -1))
        return value.unsqueeze(-2).expand(*seen.shape[:-1], 1)


def train(make: Callable[[], Any], steps: int, seed: int) -> Any:
    """The network that all chargers share, from an observation to the actions' logits."""
    torch.manual_seed(seed)
    seeds = range(FIRST_TRAINING_SEED + seed * LANES, FIRST_TRAINING_SEED + (seed + 1) * LANES)
    lanes = [
        lambda first=first: PettingZooWrapper(WithoutInfo(make()), return_state=True, seed=first) for first in seeds
    ]
    env = SerialEnv(LANES, lanes)
    (*_, chargers, observed), actions = env.observation_spec[SEEN].shape, env.observation_spec[MASK].shape[-1]
    network = MLP(observed, actions, num_cells=[64, 64])
    actor = ProbabilisticActor(
        TensorDictModule(network, [SEEN], [LOGITS]),
        in_keys={"logits": LOGITS, "mask": MASK},  # a busy charger has one legal action, and so no gradient
        out_keys=[ACTION],
        distribution_class=MaskedCategorical,
        return_log_prob=True,
    )
    loss = ClipPPOLoss(
        actor, TensorDictModule(Critic(chargers, observed), ["state", SEEN], [VALUE]), entropy_coeff=0.003
    )
    loss.set_keys(action=ACTION, value=VALUE, **{key: ("charger", key) for key in ("reward", "done", "terminated")})
    loss.make_value_estimator(ValueEstimators.GAE, gamma=GAMMA, lmbda=LAMBDA)
    optimizer, batches = torch.optim.Adam(loss.parameters(), RATE), -(-steps // BATCH)
    collector = Collector(env, actor, frames_per_batch=BATCH, total_frames=-1)

    for done, batch in zip(tqdm(range(batches), unit="batch", disable=None), collector, strict=False):
        optimizer.param_groups[0]["lr"] = RATE * (1 - done / batches)
        with torch.no_grad():
            loss.value_estimator(batch)
        batch["advantage"] = (batch["advantage"] - batch["advantage"].mean()) / batch["advantage"].std()
        frames = batch.exclude("next").reshape(-1)
        for _ in range(EPOCHS):
            for rows in torch.randperm(BATCH).view(-1, MINIBATCH):
                losses = loss(frames[rows])
                optimizer.zero_grad()
                (losses["loss_objective"] + losses["loss_critic"] + losses["loss_entropy"]).backward()
                nn.utils.clip_grad_norm_(loss.parameters(), 1.0)
                optimizer.step()
        collector.update_policy_weights_()
    collector.shutdown()
    return network


def rating(network: nn.Module) -> Callable[[Any], Any]:
    network.requires_grad_(False)
    return lambda seen: network(torch.from_numpy(seen["observation"])).numpy()


def score(env: Any, rate: Callable[[Any], Any], seed: int) -> float:
    """Of an episode in which each free charger takes the legal action that `rate(observation)` puts highest."""
    observations, infos = env.reset(seed=seed)
    while env.agents:
        free = {agent: seen for agent, seen in observations.items() if not infos[agent]["busy"]}
        actions = {agent: np.where(seen["action_mask"], rate(seen), -np.inf).argmax() for agent, seen in free.items()}
        observations, _, _, _, infos = env.step(actions)
    return float(infos["charger_0"]["metrics"]["score"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--env", default="WRSNHybridSmall-v0")
    parser.add_argument("--steps", type=int, default=20_480)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if arguments.steps < 1 or arguments.seed < 0:
        parser.error("--steps must be at least 1, and --seed at least 0")
    make = functools.partial(wrsn_gym.parallel_env, arguments.env, view="dispatch")
    try:
        env = make()
    except wrsn_gym.InputError as error:
        parser.error(str(error))

    torch.set_num_threads(1)  # the networks are too small to gain from more
    trained, untrained = (rating(train(make, steps, arguments.seed)) for steps in (arguments.steps, 0))
    rng = np.random.default_rng(0)
    controls = {"uniform random": lambda seen: rng.random(len(seen["action_mask"])), "untrained": untrained}
    ours = [score(env, trained, seed) for seed in TEST_SEEDS]
    print(f"MAPPO scores {np.mean(ours):.2f} on seeds 0-{TEST_SEEDS[-1]}. Its paired lead, with a 95% interval:")
    for name, control in controls.items():
        theirs = [score(env, control, seed) for seed in TEST_SEEDS]
        lead, (low, high) = np.mean(ours) - np.mean(theirs), stats.ttest_rel(ours, theirs).confidence_interval()
        print(f"  over {name} ({np.mean(theirs):.2f}): {lead:.2f} [{low:.2f}, {high:.2f}]")
