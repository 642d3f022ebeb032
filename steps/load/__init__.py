"""From sales to load: load is the sum of what the classes use. `forecast.py` lists the steps."""
