"""Gymnasium environments for wireless rechargeable sensor networks. Importing this registers their ids."""

from wrsn_gym.analysis.bound.total import service_bound
from wrsn_gym.analysis.evaluation import Evaluation
from wrsn_gym.envs.columns import CandidateColumn, ChargerColumn, NetworkColumn, SiteColumn
from wrsn_gym.envs.policy import Policy, ShortlistPolicy
from wrsn_gym.envs.registry import aec_env, register_envs
from wrsn_gym.errors import InputError
from wrsn_gym.scenario.scenario import Scenario
from wrsn_gym.sweep.comparison import evaluate, load_evaluation

__all__ = [
    "CandidateColumn",
    "ChargerColumn",
    "Evaluation",
    "InputError",
    "NetworkColumn",
    "Policy",
    "Scenario",
    "ShortlistPolicy",
    "SiteColumn",
    "aec_env",
    "evaluate",
    "load_evaluation",
    "service_bound",
]

register_envs()
