"""The papers' scheduling algorithms: pure functions on arrays, with no environment in sight."""
