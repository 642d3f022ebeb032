"""A user's project: its settings, `init` and the demo utility."""
