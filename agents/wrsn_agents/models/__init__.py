"""Users' own stable-baselines3 models as policies, scored as they were trained."""
