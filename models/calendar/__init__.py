"""Months, days, holidays and real hours."""
