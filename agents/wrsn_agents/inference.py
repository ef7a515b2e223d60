"""Saved networks, run in numpy: several times faster than torch on one observation, and with no need to import it."""

from typing import TypeAlias

import numpy as np

from wrsn_agents.layout import GROUP_OF_SLOT, GROUP_SIZES, GROUPS, LOGITS
from wrsn_gym.arrays import Floats32
from wrsn_gym.envs.views.shortlist import COLUMNS, SLOTS

Weights: TypeAlias = dict[str, Floats32]

_GROUP, _LOGITS = np.array(GROUP_OF_SLOT), np.array(LOGITS)
_GROUP_MEANS = (np.eye(GROUPS)[_GROUP] / GROUP_SIZES).T.astype(np.float32)


def site_logits(weights: Weights, observation: Floats32) -> Floats32:
    """The actor of `networks.SiteScorer`."""
    centred = 4 * observation - 2
    sites = centred[: SLOTS * COLUMNS].reshape(SLOTS, COLUMNS)
    summary = np.concatenate([centred[SLOTS * COLUMNS :], (_GROUP_MEANS @ sites).ravel()])
    context = _layer(weights, "mlp_extractor.context", _relu(_layer(weights, "mlp_extractor.summary", summary)))
    first = _relu(sites @ weights["mlp_extractor.site.weight"].T + context.reshape(GROUPS, -1)[_GROUP])
    scores = _layer(weights, "mlp_extractor.scores", _relu(_layer(weights, "mlp_extractor.hidden", first)))
    return scores.take(_LOGITS)


def candidate_logits(weights: Weights, observation: Floats32) -> Floats32:
    """`site_policy.Scorer`."""
    row_weights = weights["scorer.row.weight"]
    rows, network = np.split(observation, [-weights["scorer.summary.weight"].shape[1]])
    context = _layer(weights, "scorer.context", _relu(_layer(weights, "scorer.summary", network)))
    first = _relu(rows.reshape(-1, row_weights.shape[1]) @ row_weights.T + context[1:])
    return np.append(_layer(weights, "scorer.gifts", _relu(_layer(weights, "scorer.hidden", first))), context[0])


def mlp_logits(weights: Weights, observation: Floats32) -> Floats32:
    """The actor of stable-baselines3's stock `MlpPolicy`."""
    for layer in ("mlp_extractor.policy_net.0", "mlp_extractor.policy_net.2"):
        observation = np.tanh(_layer(weights, layer, observation))
    return _layer(weights, "action_net", observation)


def q_values(weights: Weights, observation: Floats32) -> Floats32:
    """The stock `MlpPolicy` of stable-baselines3's DQN."""
    for layer in ("q_net.q_net.0", "q_net.q_net.2"):
        observation = _relu(_layer(weights, layer, observation))
    return _layer(weights, "q_net.q_net.4", observation)


NETWORKS = {"sites": site_logits, "candidates": candidate_logits, "mlp": mlp_logits, "q": q_values}


def _layer(weights: Weights, name: str, values: Floats32) -> Floats32:
    return values @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]


def _relu(values: Floats32) -> Floats32:
    return np.maximum(values, 0, out=values)
