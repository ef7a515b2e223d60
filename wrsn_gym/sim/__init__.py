"""The compiled, event-driven engine."""
