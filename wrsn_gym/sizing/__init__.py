"""How many heads and chargers a field needs."""
