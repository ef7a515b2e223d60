"""The last stage of training: evolution strategies on the actor's last layer, scored by whole episodes.

PPO learns from single decisions, and between good policies those differ by less than their noise. A change that moves
thousands of decisions the same way shows in the score, so this stage searches among such changes.
"""

import numpy as np
import torch
from gymnasium.vector import AutoresetMode

from wrsn_agents.layout import SCORES, WIDTH
from wrsn_agents.networks import SiteScorer
from wrsn_baselines.search import PAIRS, trials, uphill
from wrsn_gym.arrays import Floats
from wrsn_gym.envs.vector import WRSNVectorEnv
from wrsn_gym.scenario.scenario import Scenario

DIRECTIONS = 128
SPREAD = 0.1  # of the logits of likely actions, along each direction
RATE = 1.4  # falls to nothing over the second half of the stage
SAMPLE_EVERY = 50  # steps

Sample = list[tuple[torch.Tensor, torch.Tensor]]  # the last layer's inputs, and the chance of each action


class Polisher:
    def __init__(self, scorer: SiteScorer, scenario: Scenario, seed: int) -> None:
        self._scorer = scorer
        self._lanes = WRSNVectorEnv(2 * PAIRS, AutoresetMode.NEXT_STEP, threads=1, scenario=scenario, view="shortlist")
        sample: Sample = []
        self._play(torch.zeros(2 * PAIRS, SCORES, WIDTH + 1), [*range(seed, seed + 2 * PAIRS)], sample)
        self._directions = self._telling_directions(sample)

    @torch.no_grad()
    def improve(self, first_seed: int, share_left: float) -> tuple[int, float]:
        """One round, with `share_left` of the stage to go. Returns its steps, and its episodes' mean score."""
        moves, seeds = trials(len(self._directions), first_seed)
        scores, steps = self._play(self._change(moves), seeds)
        change = RATE * min(2 * share_left, 1.0) * self._change(uphill(moves, scores))
        self._scorer.scores.weight.add_(change[:, :-1])
        self._scorer.scores.bias.add_(change[:, -1])
        return steps, float(scores.mean())

    def _change(self, moves: Floats) -> torch.Tensor:
        """To the last layer's weights, with its bias as one more column."""
        return (torch.from_numpy(moves).float() @ self._directions).view(*moves.shape[:-1], SCORES, WIDTH + 1)

    @torch.no_grad()
    def _play(self, changes: torch.Tensor, seeds: list[int], sample: Sample | None = None) -> tuple[Floats, int]:
        """An episode in each lane, with that lane's change. Returns their scores, and their steps in all."""
        scorer, lanes = self._scorer, self._lanes
        weight = (scorer.scores.weight + changes[:, :, :-1]).transpose(1, 2).contiguous()
        bias = (scorer.scores.bias + changes[:, :, -1])[:, None]
        observations, _ = lanes.reset(seed=seeds)
        scores, running, steps, turn = np.zeros(len(seeds)), np.ones(len(seeds), bool), 0, 0
        while running.any():
            features = scorer.features(torch.from_numpy(observations))
            logits = scorer.as_logits(torch.baddbmm(bias, features, weight)).numpy()
            logits = np.where(lanes.action_masks(), logits, -np.inf)
            if sample is not None and turn % SAMPLE_EVERY == 0:
                sample.append((features[running], torch.from_numpy(logits[running]).softmax(1)))
            observations, rewards, terminated, truncated, _ = lanes.step(logits.argmax(axis=1))
            scores, steps, turn = scores + rewards * running, steps + int(running.sum()), turn + 1
            running &= ~(terminated | truncated)
        return scores, steps

    def _telling_directions(self, sample: Sample) -> torch.Tensor:
        """The changes that move the policy most, by its Fisher information, each scaled to move it equally."""
        features, chances = (torch.cat(parts) for parts in zip(*sample, strict=True))
        features = torch.nn.functional.pad(features, (0, 1), value=1.0)
        by_score = torch.zeros(len(chances), features.shape[1] * SCORES)
        by_score = by_score.index_copy(1, self._scorer.logit_places, chances).view(len(chances), -1, SCORES)
        means = (by_score.transpose(1, 2) @ features).flatten(1)
        flat = features.flatten(0, 1)
        blocks = [(flat * share[:, None]).T @ flat for share in by_score.flatten(0, 1).T]
        squares = torch.block_diag(*blocks)  # type: ignore[no-untyped-call]
        values, vectors = torch.linalg.eigh((squares - means.T @ means) / len(means))
        values, vectors = values[-DIRECTIONS:].clamp(min=1e-6), vectors[:, -DIRECTIONS:]
        directions: torch.Tensor = (SPREAD * vectors / values.sqrt()).T
        return directions
