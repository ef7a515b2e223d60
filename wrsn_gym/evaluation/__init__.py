"""Comparing policies on many seeds: episodes, statistics, runners, the results folder, the report and films."""
