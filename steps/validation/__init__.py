"""New bills against a stored forecast."""
