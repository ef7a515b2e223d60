"""A charger whose radio power silences the sensors around it (Qu et al.), at the level of data flows."""
