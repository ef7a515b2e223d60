"""Thin adapters from the algorithms to env actions."""
