"""Latitude and longitude as metres on a flat field."""

import numpy as np

from wrsn_gym.arrays import Floats

# WGS 84
_EQUATOR_RADIUS = 6_378_137.0  # m
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def project(longitude: Floats, latitude: Floats) -> Floats:
    """Metres east and north of the points' south-west corner, on the plane that touches the Earth at their centre."""
    points = earth_centred(longitude, latitude)
    x, y, z = points.mean(axis=0)
    lon, lat = np.arctan2(y, x), np.arctan2(z, (1 - _ECCENTRICITY_SQUARED) * np.hypot(x, y))
    east = [-np.sin(lon), np.cos(lon), 0.0]
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    flat = points @ np.array([east, north]).T
    return np.asarray(flat - flat.min(axis=0))


def earth_centred(longitude: Floats, latitude: Floats) -> Floats:
    """Points at sea level in Cartesian metres from the centre of the Earth, shape (n, 3)."""
    lon, lat = np.radians(longitude), np.radians(latitude)
    radius = _EQUATOR_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    direction = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)]
    return np.asarray(radius[:, None] * np.column_stack(direction))
