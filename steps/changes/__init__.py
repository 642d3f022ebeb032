"""Why a forecast changed: its old equations, run on the new assumptions one at a time."""
