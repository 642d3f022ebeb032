"""The mathematics: plain functions on arrays and frames."""
