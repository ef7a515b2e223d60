"""How much of the weather's sun and wind reaches each spot, month by month."""

import math

import numpy as np
from scipy.special import expit, ndtri

from wrsn_gym.arrays import Floats
from wrsn_gym.scenario.scenario import Scenario

WAVES = 16
EDGE_SHARPNESS = 5.0


class Terrain:
    """Two smooth random maps, which move north by one patch size from June to December. January is month 0."""

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._terrain = scenario.terrain
        patch = scenario.terrain.patch_size_hops * scenario.radio_range
        self._shade, self._shelter = _RandomMap(patch, rng), _RandomMap(patch, rng)

    def exposure(self, points: Floats, month: int) -> Floats:
        """The share of the sunlight: from 1 in the open down to 1 - shade_depth."""
        shaded = expit(EDGE_SHARPNESS * (self._shade.height(points, month) + ndtri(self._terrain.shade_cover)))
        return np.asarray(1 - self._terrain.shade_depth * shaded)

    def windiness(self, points: Floats, month: int) -> Floats:
        """The wind's speed as a multiple of the weather's: within 1 -+ wind_contrast."""
        return np.asarray(1 + self._terrain.wind_contrast * np.tanh(self._shelter.height(points, month)))


class _RandomMap:
    """A sum of plane waves, close to standard normal at every point."""

    def __init__(self, patch: float, rng: np.random.Generator) -> None:
        self._patch = patch
        angle = rng.uniform(0, 2 * math.pi, WAVES)
        wavelength = patch * rng.uniform(1.5, 3.5, WAVES)
        self._wave_vectors = 2 * math.pi / wavelength * np.array([np.cos(angle), np.sin(angle)])
        self._phase = rng.uniform(0, 2 * math.pi, WAVES)

    def height(self, points: Floats, month: int) -> Floats:
        shift = self._patch * (1 + math.cos(2 * math.pi * (month + 0.8) / 12)) / 2
        x, y = points[:, :1], points[:, 1:] - shift
        waves = np.cos(x * self._wave_vectors[0] + y * self._wave_vectors[1] + self._phase)
        return np.asarray(waves.sum(axis=1) * math.sqrt(2 / WAVES))
