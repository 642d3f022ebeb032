"""Hours, peaks and losses."""
