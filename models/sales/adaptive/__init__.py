"""A regression whose level, trend and seasons may move, fitted by generalised least squares with priors."""
