"""Degree days, gaps, hourly temperatures and weather years."""
