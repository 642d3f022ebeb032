"""The default estimator: a robust regression whose level, trend and seasons adapt."""

import numpy as np

from ...common.findings import Finding
from ...models.equations.formula import CONSTANT, FormulaError
from ...models.equations.target import parse_target
from ...models.sales.adaptive import priors
from ...models.sales.adaptive.growth import median, steady_counts
from ...models.sales.adaptive.regression import Fit, Forecast, fit_adaptive, forecast_adaptive
from ...models.sales.adaptive.uncertainty import variance_of_weather, with_surprises
from ...project.settings.adaptive import AdaptiveSettings
from .adaptive_design import Design, build_design
from .adaptive_drivers import Driver, read_drivers
from .adaptive_record import record
from .estimate import Estimate, Problem

METHOD = "adaptive regression: generalised least squares with priors, a drifting level and a damped trend"
SALES_HISTORY_YEARS = 12
COUNT_HISTORY_YEARS = 6
"""Older months were found to change the forecasts little, and the cost of a fit grows as the cube of its length."""
_DEFAULTS = AdaptiveSettings()


def estimate_adaptive(problem: Problem) -> Estimate:
    if problem.difference_months:
        raise FormulaError("`kind: adaptive` takes no `diff(...)` in its target, as its level already drifts.")
    options, findings = problem.equation.adaptive or _DEFAULTS, list[Finding]()
    years = options.history_years or (SALES_HISTORY_YEARS if problem.role == "sales" else COUNT_HISTORY_YEARS)
    sample = np.flatnonzero(problem.in_sample)[-12 * years :]
    from_counts, count_growth = _count_noise(problem, options)
    values = (problem.target - from_counts)[sample]
    # A target that is not a log is measured in its own typical size, so that the same priors serve.
    unit = 1.0 if problem.is_log else float(np.abs(values).mean()) or 1.0
    centre = median(values[-12:])
    drivers = read_drivers(problem, options.elasticities or {}, sample, findings)
    design = build_design(problem, options, sample, drivers)
    fit = _shared_fit(problem, options, (values - centre) / unit, sample, design)

    after = slice(sample[-1] + 1, None)
    columns = design.columns.copy()
    if problem.role != "sales":
        columns[after, design.calendar] = 0
    forecast = forecast_adaptive(fit, columns[after])
    coefficients, covariance = _coefficients(problem, design, fit, centre / unit)
    components = _components(problem, design, columns, fit, forecast, drivers, sample)
    if CONSTANT not in problem.labels:
        components["level"] += centre / unit + fit.coefficients[0] - design.means @ fit.coefficients[1 : design.trend]
    components = {name: unit * part for name, part in components.items()}
    if count_growth is not None:
        components["customer_count_noise"] = from_counts
    terms = np.flatnonzero(np.isfinite(coefficients[: len(problem.terms)]))
    variance = np.full(len(problem.months), np.nan)
    weather_share = np.zeros(len(problem.months))
    own, of_weather = _variances(problem, design, fit, forecast, drivers, sample)
    variance[after] = unit**2 * (own + of_weather)
    weather_share[after] = of_weather / (own + of_weather)
    fitted_months = np.zeros(len(problem.months), dtype=bool)
    fitted_months[sample] = True
    choices = record(problem, design, fit, drivers, count_growth, findings)
    return Estimate(
        method=METHOD,
        coefficients=unit * coefficients,
        covariance=unit**2 * covariance,
        path=problem.design[:, terms] @ (unit * coefficients[terms]) + sum(components.values()),
        variance=variance,
        components=components,
        extra_parameters=("trend a year", *(driver.label for driver in drivers)),
        choices=choices,
        findings=findings,
        fitted_months=fitted_months,
        parameter_count=fit.parameter_count,
        variance_includes_customers=count_growth is not None,
        weather_share=weather_share,
    )


def _count_noise(problem: Problem, options: AdaptiveSettings) -> tuple[np.ndarray, float | None]:
    """What dividing by reported counts, not smoothed ones, adds to the target; and the counts' growth, if smoothed."""
    if problem.role == "sales" and problem.is_log and options.smooth_customers:
        unit = parse_target(problem.equation.target or "", ("sales_mwh",)).unit
        if ("customers",) in unit.lags and np.isfinite(
            (logs := problem.read("log(customers)"))[problem.first_forecast]
        ):
            steady, growth = steady_counts(logs, problem.first_forecast)
            return np.nan_to_num(steady - logs), growth
    return np.zeros(len(problem.months)), None


def _shared_fit(
    problem: Problem, options: AdaptiveSettings, values: np.ndarray, sample: np.ndarray, design: Design
) -> Fit:
    """Scenarios whose history is the same share one fit."""
    values, months, columns = values.round(12), problem.months[sample], design.columns[sample]
    thresholds = options.outlier_threshold or np.inf, options.shift_threshold or np.inf
    arrays = (values, months, columns, design.prior.mean, design.prior.covariance)
    key = ("adaptive", problem.name, thresholds, *(array.tobytes() for array in arrays))
    if key not in problem.memo:
        is_sales = problem.role == "sales"
        processes = priors.SALES_PROCESSES if is_sales else priors.COUNT_PROCESSES
        if is_sales and "months" not in design.prior.shrunk:
            processes = {name: size for name, size in processes.items() if not name.endswith("_drift")}
        floor = priors.MIN_SALES_ROUGHNESS if is_sales else priors.MIN_COUNT_ROUGHNESS
        problem.memo[key] = fit_adaptive(values, months, columns, design.prior, processes, floor, *thresholds)
    return problem.memo[key]


def _coefficients(problem: Problem, design: Design, fit: Fit, centre: float) -> tuple[np.ndarray, np.ndarray]:
    """For the formula's terms as written, then the trend and the drivers."""
    growth = np.arange(design.trend, design.calendar.start)
    mapping = np.zeros((len(problem.terms) + len(growth), len(fit.coefficients)))
    mapping[design.kept, np.arange(1, design.trend)] = 1
    mapping[len(problem.terms) + np.arange(len(growth)), growth] = 1
    is_constant = np.array([*problem.labels, *[""] * len(growth)]) == CONSTANT
    mapping[is_constant, : design.trend] = np.append(1, -design.means)
    coefficients = np.where(mapping.any(axis=1), mapping @ fit.coefficients + centre * is_constant, np.nan)
    return coefficients, mapping @ fit.covariance @ mapping.T


def _components(
    problem: Problem,
    design: Design,
    columns: np.ndarray,
    fit: Fit,
    forecast: Forecast,
    drivers: list[Driver],
    sample: np.ndarray,
) -> dict[str, np.ndarray]:
    places = np.concatenate([sample, np.arange(sample[-1] + 1, len(columns))])

    def total(*names: str) -> np.ndarray:
        values = np.zeros(len(columns))
        values[places] = sum(forecast.parts.get(name, 0) for name in names)
        return values

    effects = columns * fit.coefficients
    elasticities = fit.coefficients[design.trend + 1 : design.calendar.start]
    of_drivers = {driver.label: size * driver.logs for driver, size in zip(drivers, elasticities, strict=True)}
    components = {
        "level": total("level", "cycle", "shift", "timing"),
        "trend": total("slope")
        + effects[:, design.trend : design.calendar.start].sum(axis=1)
        - sum(of_drivers.values()),
        **of_drivers,
        "seasonal_drift": total("month_drift", "season_drift"),
        "calendar": effects[:, design.calendar].sum(axis=1),
        "outliers": total("outlier"),
    }
    return {name: part for name, part in components.items() if name in ("level", "trend") or part.any()}


def _variances(
    problem: Problem, design: Design, fit: Fit, forecast: Forecast, drivers: list[Driver], sample: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Of each month after the sample: the model's own with surprises and the economy, and that of unknown weather."""
    after = slice(sample[-1] + 1, None)
    years = np.arange(1, len(forecast.variance) + 1) / 12
    unforeseen = priors.UNFORESEEN_SALES_SD if problem.role == "sales" else priors.UNFORESEEN_COUNT_SD
    variance = with_surprises(fit, forecast.variance, unforeseen)
    for elasticity, driver in zip(fit.coefficients[design.trend + 1 :], drivers, strict=False):
        variance += elasticity**2 * driver.variance_per_year * years
    reads = [problem.terms[at].node.lags.keys() for at in design.kept]
    weather = [1 + column for column, names in enumerate(reads) if names & {("hdd",), ("cdd",)}]
    if weather and problem.role != "series":
        effect = design.columns[:, weather] @ fit.coefficients[weather]
        departures = sum(np.abs(problem.read(name) - problem.read(f"normal_{name}"))[after] for name in ("hdd", "cdd"))
        by_month = variance_of_weather(effect[sample], problem.months[sample])
        return variance, np.where(departures < 1e-6, by_month[problem.months[after] % 12], 0)
    return variance, np.zeros(len(variance))
