"""Direct access, community choice and other departed load."""
