"""Formulas, least squares and their statistics."""
