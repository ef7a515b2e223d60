"""Where things stand: sensors, links, heads and stations."""
