"""Seconds in the longer units of time, and the one physical conversion that several parts share."""

from wrsn_gym.arrays import Floats

MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0
AIR_DENSITY = 1.225  # kg/m3


def wind_power(speed: Floats) -> Floats:
    """W/m2 across the wind."""
    return AIR_DENSITY * speed**3 / 2
