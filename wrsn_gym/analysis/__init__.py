"""Closed-form models, evaluation and statistics."""
