"""A synthetic utility for each published method, made by that method's own equations, with its settings and queries."""
