"""Prefect tasks: load, call a step, store."""
