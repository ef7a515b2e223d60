"""Qu et al.: the upper bound on profit, the near-optimal plan that is built from it, and the rivals."""
