"""Runs a suite on a frame."""


def warm_up() -> None:
    """Import Great Expectations, so that a caller can overlap the wait with other work."""
