"""Seconds in the longer units of time."""

MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0
