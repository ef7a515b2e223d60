"""The share of the sunlight that reaches each spot, month by month."""

import math

import numpy as np
from scipy.special import expit, ndtri

from wrsn_gym.arrays import Floats
from wrsn_gym.scenario.scenario import Scenario

WAVES = 16
EDGE_SHARPNESS = 5.0


class ShadeMap:
    """Smooth random patches of shade, which move north by one patch size as the sun sinks from June to December."""

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._shade = scenario.shade
        self._patch = scenario.shade.patch_size_hops * scenario.radio_range
        angle = rng.uniform(0, 2 * math.pi, WAVES)
        wavelength = self._patch * rng.uniform(1.5, 3.5, WAVES)
        self._wave_vectors = 2 * math.pi / wavelength * np.array([np.cos(angle), np.sin(angle)])
        self._phase = rng.uniform(0, 2 * math.pi, WAVES)

    def exposure(self, points: Floats, month: int) -> Floats:
        """From 1 in the open down to 1 - depth in full shade. January is month 0."""
        shift = self._patch * (1 + math.cos(2 * math.pi * (month + 0.8) / 12)) / 2
        x, y = points[:, :1], points[:, 1:] - shift
        waves = np.cos(x * self._wave_vectors[0] + y * self._wave_vectors[1] + self._phase)
        height = waves.sum(axis=1) * math.sqrt(2 / WAVES)  # close to standard normal
        shaded = expit(EDGE_SHARPNESS * (height + ndtri(self._shade.cover)))
        return np.asarray(1 - self._shade.depth * shaded)
