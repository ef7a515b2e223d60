"""The two flow-level models, each with a small engine of its own: RF interference, and the SenCar."""
