"""The default estimator."""

import numpy as np

from .estimate import Estimate, Problem


def estimate_adaptive(problem: Problem) -> Estimate:
    design, target = problem.design[problem.in_sample], problem.target[problem.in_sample]
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ target
    variance = float(np.var(target - design @ coefficients))
    path = problem.design @ coefficients
    return Estimate("least squares", coefficients, variance * inverse @ inverse.T, path, np.full(len(path), variance))
