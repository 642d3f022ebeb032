"""The fit and the forecast: coefficients with priors, and errors that wander as `processes` describes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .growth import median
from .processes import NOISE, covariance_with_sample, variance_ahead
from .variances import Solution, Sources, solve_variances

MAD_TO_SD = 1.4826
USUAL_ROUGHNESS = 0.03
ROUGHNESS_PRIOR_MONTHS = 2
"""The weight of the usual roughness, which matters only where a short history could be fitted exactly."""


@dataclass(frozen=True)
class Size:
    """What is expected of a source of variation before the data are seen."""

    usual: float
    """Its standard deviation, over the series' roughness."""
    doubt: float = 1.2
    """The standard deviation of the log of its variance."""


@dataclass(frozen=True)
class Shrunk:
    """Coefficients that are drawn towards zero together, by as much as the data suggest."""

    shape: np.ndarray
    """Their covariance at unit size, among all the coefficients."""
    size: Size
    first_guess: float
    """A generous standard deviation in the target's units, for use until the roughness is known."""


@dataclass(frozen=True)
class Prior:
    """The coefficients have this mean, and `covariance` plus each of `shrunk` times a variance to be estimated."""

    mean: np.ndarray
    covariance: np.ndarray
    shrunk: Mapping[str, Shrunk]


@dataclass(frozen=True)
class AdaptiveFit:
    months: np.ndarray
    """Of the sample, counted from a January."""
    design: np.ndarray
    roughness: float
    """The typical unexplained change from one month to the next, over the square root of 2."""
    variances: dict[str, float]
    """Of each process, and of each shrunk part of the prior."""
    processes: tuple[str, ...]
    prior_covariance: np.ndarray
    solution: Solution
    coefficients: np.ndarray
    covariance: np.ndarray
    parameter_count: float
    """Effective degrees of freedom: the trace of the hat matrix."""


@dataclass(frozen=True)
class AdaptiveForecast:
    """Arrays cover the sample's months, then every month ahead; variances only the months ahead."""

    parts: dict[str, np.ndarray]
    """Each process, `outlier` and `shift`. Noise is 0 in the sample, where it is the residual."""
    variance: np.ndarray


def fit_adaptive(
    values: np.ndarray,
    months: np.ndarray,
    design: np.ndarray,
    prior: Prior,
    processes: Mapping[str, Size],
    min_roughness: float,
    outlier_threshold: float = np.inf,
    shift_threshold: float = np.inf,
) -> AdaptiveFit:
    """`months` rise, and may have gaps. No month is an outlier or a shift unless a threshold is given."""
    centred = values - design @ prior.mean
    roughness, first_sizes = _first_look(centred, design, prior)
    roughness = max(roughness, min_roughness)
    sizes = {**processes, **{name: part.size for name, part in prior.shrunk.items()}}
    names = list(sizes)
    count, time = len(values), months - months[-1]
    shapes = [covariance_with_sample(name, time, 0) for name in processes]
    shapes += [design @ part.shape @ design.T for part in prior.shrunk.values()]
    usual_sizes = roughness * np.array([sizes[name].usual for name in names])
    sources = Sources(
        known=design @ prior.covariance @ design.T,
        shapes=np.array(shapes),
        usual_sizes=usual_sizes,
        starting_sizes=np.maximum(usual_sizes, [first_sizes.get(name, 0) for name in names]),
        doubts=np.array([sizes[name].doubt for name in names]),
        is_noise=np.array([name in NOISE for name in names]),
    )
    solution = solve_variances(centred, months, sources, outlier_threshold, shift_threshold)
    variances = dict(zip(names, solution.variances.tolist(), strict=True))
    prior_covariance = prior.covariance + sum(variances[name] * part.shape for name, part in prior.shrunk.items())
    with_sample = prior_covariance @ design.T
    noise = sum(variances[name] * shape for name, shape in zip(names, shapes, strict=True) if name in NOISE)
    residual_count = solution.noise_scale @ (noise * solution.precision) @ solution.noise_scale
    return AdaptiveFit(
        months=months,
        design=design,
        roughness=roughness,
        variances=variances,
        processes=tuple(processes),
        prior_covariance=prior_covariance,
        solution=solution,
        coefficients=prior.mean + with_sample @ solution.weights,
        covariance=prior_covariance - with_sample @ solution.precision @ with_sample.T,
        parameter_count=float(count - max(residual_count, 1)),
    )


def forecast_adaptive(fit: AdaptiveFit, design_ahead: np.ndarray) -> AdaptiveForecast:
    """`design_ahead` has a row for every month after the sample."""
    solution, count, ahead = fit.solution, len(fit.months), len(design_ahead)
    time = fit.months - fit.months[-1]
    noise_scale_ahead = solution.noise_scale_ahead[(fit.months[-1] + np.arange(1, ahead + 1)) % 12]
    loadings = design_ahead @ fit.prior_covariance
    with_sample, variance = loadings @ fit.design.T, np.vecdot(loadings, design_ahead)
    parts = {"outlier": np.zeros(count + ahead), "shift": np.zeros(count + ahead)}
    for name in fit.processes:
        shape, size = covariance_with_sample(name, time, ahead), fit.variances[name]
        if name in NOISE:  # Only the first month ahead can know of it.
            first = size * noise_scale_ahead[0] * shape[count] * solution.noise_scale
            with_sample[0] += first
            variance += size * noise_scale_ahead**2
            parts[name] = np.zeros(count + ahead)
            parts[name][count] = first @ solution.weights
        else:
            with_sample += size * shape[count:]
            variance += size * variance_ahead(name, ahead)
            parts[name] = size * (shape @ solution.weights)
    for event in solution.events:
        pattern = event.pattern(count + ahead)
        parts[event.kind] += event.variance * (pattern[:count] @ solution.weights) * pattern
        if event.kind == "shift":
            with_sample[:, event.position :] += event.variance
            variance += event.variance
    variance -= np.vecdot(with_sample @ solution.precision, with_sample)
    return AdaptiveForecast(parts, np.maximum(variance, 0))


def _first_look(values: np.ndarray, design: np.ndarray, prior: Prior) -> tuple[float, dict[str, float]]:
    """The roughness, and a size for each shrunk part, so that Newton's steps start near even very strong seasons.

    From a reweighted ridge regression of monthly changes, which a shift or an outlier hardly moves.
    """
    changes, columns = np.diff(values), np.diff(design, axis=0)
    sizes = {name: part.first_guess for name, part in prior.shrunk.items()}
    weights, roughness, identity = np.ones(len(changes)), USUAL_ROUGHNESS, np.eye(design.shape[1])
    for _ in range(2):
        covariance = prior.covariance + sum(sizes[name] ** 2 * part.shape for name, part in prior.shrunk.items())
        weighted = columns.T * (weights / (2 * roughness**2))
        products = weighted @ columns
        solved = np.linalg.solve(products @ covariance + identity, np.column_stack([weighted @ changes, products]))
        score, information = solved[:, 0], solved[:, 1:]
        for name, part in prior.shrunk.items():
            sizes[name] *= abs(score @ part.shape @ score / (np.vdot(part.shape, information) + 1e-12)) ** 0.5  # pyright: ignore[reportArgumentType]
        errors = np.abs(changes - columns @ (covariance @ score))
        free = max(len(changes) - np.vdot(covariance, information), 0.1)
        measured = max(MAD_TO_SD * median(errors) * (len(changes) / free / 2) ** 0.5, 1e-4)
        roughness = measured * (USUAL_ROUGHNESS / measured) ** (
            ROUGHNESS_PRIOR_MONTHS / (ROUGHNESS_PRIOR_MONTHS + free)
        )
        weights = np.maximum(errors / (2 * roughness), 1) ** -2.0
    return float(roughness), sizes
