"""Random futures around a forecast."""
