"""Weather, billing days and drivers, by revenue month."""
