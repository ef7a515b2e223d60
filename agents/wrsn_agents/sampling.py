"""PPO's updates on a few of each observation's sensors, which is several times faster than on all.

An action's chance is its weight over the sum of all weights. An update needs only how that sum has changed, and a
sample of sensors, drawn by their old weights, estimates it. This is the sampled softmax (Bengio and Senecal, 2008).
"""

from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from sb3_contrib.common.maskable.buffers import MaskableRolloutBuffer
from torch import Tensor

from wrsn_agents.site_policy import SitePolicy, draw
from wrsn_gym.envs.views.columns import DispatchColumn
from wrsn_gym.envs.views.dispatch import ALL

SAMPLE = 8  # sensors; the one that was charged is the first
LEAST_LOG = -40.0  # below the likeliest action
SIZE = SAMPLE + ALL.size(SAMPLE)


class SampledSitePolicy(SitePolicy):
    """For `candidates="all"`, with a `SampledBuffer`. After each `forward` it holds what that buffer is to keep.

    That is, for each lane: the log of how many sensors each sampled one stands for, then an observation with only
    their rows; and the gift that the first one got, or one more for a wait.
    """

    sample: tuple[np.ndarray, np.ndarray]

    def forward(self, obs: Any, deterministic: bool = False, action_masks: Any = None) -> Any:
        (rows, network), lanes = self.split(obs), torch.arange(len(obs))
        gifts, waiting = self.scorer(rows, network)
        gifts = gifts.transpose(1, 2).contiguous()  # torch is slow to reduce a short last axis
        is_legal = rows[:, :, DispatchColumn.LEGAL] > 0
        top = torch.maximum(gifts.amax(1).masked_fill_(~is_legal, -torch.inf).amax(1), waiting)
        weights = gifts.sub_(top[:, None, None]).clamp_(LEAST_LOG, 0).exp_()
        by_row = weights.sum(1).mul_(is_legal)
        total, of_waiting = by_row.sum(1), (waiting - top).exp()
        chosen, waits = draw(by_row, SAMPLE), torch.rand(len(obs)) * (total + of_waiting) >= total
        first = weights[lanes, :, chosen[:, 0]]
        gift = draw(first, 1)[:, 0]
        stands_for = (total[:, None] / (SAMPLE * by_row.gather(1, chosen))).log().nan_to_num(-1e4)
        kept = torch.cat([stands_for, rows[lanes[:, None], chosen].flatten(1), network], dim=1)
        self.sample = kept.numpy(), torch.where(waits, ALL.levels, gift).numpy()
        actions = torch.where(waits, ALL.levels * rows.shape[1], ALL.levels * chosen[:, 0] + gift)
        chances = torch.where(waits, of_waiting, first[lanes, gift]) / (total + of_waiting)
        return actions, self.predict_values(obs), chances.log()

    def evaluate_actions(self, obs: Any, actions: Tensor, action_masks: Any = None) -> Any:
        logits = self.logits(obs[:, SAMPLE:])
        stands_for = torch.nn.functional.pad(obs[:, :SAMPLE].repeat_interleave(ALL.levels, dim=1), (0, 1))
        log_chances = logits - (logits + stands_for).logsumexp(1, keepdim=True)
        entropy = -((log_chances + stands_for).exp() * log_chances).sum(1)
        taken = torch.where(actions == ALL.levels, logits.shape[1] - 1, actions)
        return self.predict_values(obs), log_chances.gather(1, taken[:, None])[:, 0], entropy


class SampledBuffer(MaskableRolloutBuffer):
    """Keeps its `policy`'s samples in place of whole observations."""

    policy: SampledSitePolicy

    def __init__(self, size: int, _observations: Any, _actions: Any, *arguments: Any, **keywords: Any) -> None:
        super().__init__(
            size, spaces.Box(-np.inf, np.inf, (SIZE,)), spaces.Discrete(ALL.levels + 1), *arguments, **keywords
        )

    def add(self, _observations: Any, _actions: Any, *arguments: Any, **_masks: Any) -> None:  # type: ignore[override]
        super().add(*self.policy.sample, *arguments)

    def compute_returns_and_advantage(self, last_values: Tensor, dones: np.ndarray) -> None:
        """Each lane has a scenario of its own. Those with small stakes are to count as much as those with large."""
        super().compute_returns_and_advantage(last_values, dones)
        spread = self.advantages.std(axis=0)
        self.advantages /= spread + EVENNESS * spread.mean()


EVENNESS = 0.3
