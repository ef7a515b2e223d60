"""Frames of a running episode. matplotlib is loaded only when one is drawn."""
