"""Modifiers and departing load."""
