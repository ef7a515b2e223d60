"""Users' position and weather files, and the weather generator."""
