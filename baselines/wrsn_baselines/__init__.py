"""The papers' algorithms as policies for wrsn-gym's environments."""

from wrsn_baselines.registry import make, names

__all__ = ["make", "names"]
