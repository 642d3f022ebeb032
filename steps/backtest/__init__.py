"""Forecasts from past origins, and their errors."""
