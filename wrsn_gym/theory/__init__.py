"""The closed forms of the hybrid and fleet papers."""
