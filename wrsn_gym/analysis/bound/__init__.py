"""An upper bound on an episode's service that no policy can beat. docs/bound.md gives the argument."""

from wrsn_gym.analysis.bound.total import service_bound

__all__ = ["service_bound"]
