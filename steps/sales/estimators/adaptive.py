"""The default estimator: a robust regression whose level, trend and seasons adapt."""

import numpy as np

from ....common.names import fold
from ....models.equations.formula import CONSTANT
from ....models.sales.adaptive import priors
from ....models.sales.adaptive.growth import median, steady_counts
from ....models.sales.adaptive.regression import AdaptiveFit, AdaptiveForecast, fit_adaptive, forecast_adaptive
from ....models.sales.adaptive.uncertainty import variance_of_weather, with_surprises
from ....project.settings.adaptive import AdaptiveSettings
from ..design import Design
from ..fit import Fit, SharedFits
from ..subject import CUSTOMERS
from .adaptive_drivers import DriverTerm, read_drivers
from .adaptive_record import record
from .adaptive_regressors import Regressors, build_regressors

METHOD = "adaptive regression: generalised least squares with priors, a drifting level and a damped trend"
SALES_HISTORY_YEARS = 12
COUNT_HISTORY_YEARS = 6
"""Older months were found to change the forecasts little, and the cost of a fit grows as the cube of its length."""
_DEFAULTS = AdaptiveSettings()


def estimate_adaptive(design: Design, shared: SharedFits) -> Fit:
    options = design.equation.adaptive or _DEFAULTS
    years = options.history_years or (SALES_HISTORY_YEARS if design.role == "sales" else COUNT_HISTORY_YEARS)
    sample = np.flatnonzero(design.in_sample)[-12 * years :]
    from_counts, count_growth = _count_noise(design, options)
    values = (design.target_values - from_counts)[sample]
    # A target that is not a log is measured in its own typical size, so that the same priors serve.
    unit = 1.0 if design.target.is_log else float(np.abs(values).mean()) or 1.0
    centre = median(values[-12:])
    drivers = read_drivers(design, options.elasticities or {}, sample)
    regressors = build_regressors(design, options, sample, drivers)
    fit = _shared_fit(design, options, (values - centre) / unit, sample, regressors, shared)

    after = slice(sample[-1] + 1, None)
    columns = regressors.columns.copy()
    if design.role != "sales":
        columns[after, regressors.calendar] = 0
    forecast = forecast_adaptive(fit, columns[after])
    coefficients, covariance = _coefficients(design, regressors, fit, centre / unit)
    components = _components(design, regressors, columns, fit, forecast, drivers, sample)
    if CONSTANT not in design.labels:
        components["level"] += (
            centre / unit + fit.coefficients[0] - regressors.means @ fit.coefficients[1 : regressors.trend]
        )
    components = {name: unit * part for name, part in components.items()}
    if count_growth is not None:
        components["customer_count_noise"] = from_counts
    metered_level = design.variables.case.metered_level
    if metered_level and options.metered_level and design.role == "sales" and design.target.is_log:
        ahead = np.arange(len(design.months)) >= design.variables.first_forecast
        components["metered_level"] = np.where(ahead, metered_level, 0.0)
    terms = np.flatnonzero(np.isfinite(coefficients[: len(design.terms)]))
    variance = np.full(len(design.months), np.nan)
    weather_share = np.zeros(len(design.months))
    own, of_weather = _variances(design, regressors, fit, forecast, drivers, sample)
    variance[after] = unit**2 * (own + of_weather)
    weather_share[after] = of_weather / (own + of_weather)
    fitted_months = np.zeros(len(design.months), dtype=bool)
    fitted_months[sample] = True
    elasticities = (unit * coefficients[len(design.terms) + 1 :]).tolist()
    choices = record(design, regressors, fit, drivers, count_growth)
    return Fit(
        design=design,
        method=METHOD,
        coefficients=unit * coefficients,
        covariance=unit**2 * covariance,
        path=design.matrix[:, terms] @ (unit * coefficients[terms]) + sum(components.values()),
        variance=variance,
        components=components,
        extra_parameters=("trend a year", *(driver.label for driver in drivers)),
        choices=choices,
        fitted_months=fitted_months,
        parameter_count=fit.parameter_count,
        variance_includes_customers=count_growth is not None,
        weather_share=weather_share,
        drivers=[((fold(one.name),), size, one.values) for one, size in zip(drivers, elasticities, strict=True)],
    )


def _count_noise(design: Design, options: AdaptiveSettings) -> tuple[np.ndarray, float | None]:
    """What dividing by reported counts, not smoothed ones, adds to the target; and the counts' growth, if smoothed."""
    if design.role == "sales" and design.target.is_log and options.smooth_customers:
        logs, first_forecast = design.variables.evaluate("log(customers)"), design.variables.first_forecast
        if CUSTOMERS in design.target.unit.lags and np.isfinite(logs[first_forecast]):
            steady, growth = steady_counts(logs, first_forecast)
            return np.nan_to_num(steady - logs), growth
    return np.zeros(len(design.months)), None


def _shared_fit(
    design: Design,
    options: AdaptiveSettings,
    values: np.ndarray,
    sample: np.ndarray,
    regressors: Regressors,
    shared: SharedFits,
) -> AdaptiveFit:
    """Scenarios whose history is the same share one fit."""
    values, months, columns = values.round(12), design.months[sample], regressors.columns[sample]
    thresholds = options.outlier_threshold or np.inf, options.shift_threshold or np.inf
    arrays = (values, months, columns, regressors.prior.mean, regressors.prior.covariance)
    key = ("adaptive", design.variables.subject, thresholds, *(array.tobytes() for array in arrays))
    if key not in shared:
        is_sales = design.role == "sales"
        processes = priors.SALES_PROCESSES if is_sales else priors.COUNT_PROCESSES
        if is_sales and "months" not in regressors.prior.shrunk:
            processes = {name: size for name, size in processes.items() if not name.endswith("_drift")}
        floor = priors.MIN_SALES_ROUGHNESS if is_sales else priors.MIN_COUNT_ROUGHNESS
        shared[key] = fit_adaptive(values, months, columns, regressors.prior, processes, floor, *thresholds)
    return shared[key]


def _coefficients(
    design: Design, regressors: Regressors, fit: AdaptiveFit, centre: float
) -> tuple[np.ndarray, np.ndarray]:
    """For the formula's terms as written, then the trend and the drivers."""
    growth = np.arange(regressors.trend, regressors.calendar.start)
    mapping = np.zeros((len(design.terms) + len(growth), len(fit.coefficients)))
    mapping[regressors.kept, np.arange(1, regressors.trend)] = 1
    mapping[len(design.terms) + np.arange(len(growth)), growth] = 1
    is_constant = np.array([*design.labels, *[""] * len(growth)]) == CONSTANT
    mapping[is_constant, : regressors.trend] = np.append(1, -regressors.means)
    coefficients = np.where(mapping.any(axis=1), mapping @ fit.coefficients + centre * is_constant, np.nan)
    return coefficients, mapping @ fit.covariance @ mapping.T


def _components(
    design: Design,
    regressors: Regressors,
    columns: np.ndarray,
    fit: AdaptiveFit,
    forecast: AdaptiveForecast,
    drivers: list[DriverTerm],
    sample: np.ndarray,
) -> dict[str, np.ndarray]:
    places = np.concatenate([sample, np.arange(sample[-1] + 1, len(columns))])

    def total(*names: str) -> np.ndarray:
        values = np.zeros(len(columns))
        values[places] = sum(forecast.parts.get(name, 0) for name in names)
        return values

    effects = columns * fit.coefficients
    elasticities = fit.coefficients[regressors.trend + 1 : regressors.calendar.start]
    of_drivers = {driver.label: size * driver.logs for driver, size in zip(drivers, elasticities, strict=True)}
    components = {
        "level": total("level", "cycle", "shift", "timing"),
        "trend": total("slope")
        + effects[:, regressors.trend : regressors.calendar.start].sum(axis=1)
        - sum(of_drivers.values()),
        **of_drivers,
        "seasonal_drift": total("month_drift", "season_drift"),
        "calendar": effects[:, regressors.calendar].sum(axis=1),
        "outliers": total("outlier"),
    }
    return {name: part for name, part in components.items() if name in ("level", "trend") or part.any()}


def _variances(
    design: Design,
    regressors: Regressors,
    fit: AdaptiveFit,
    forecast: AdaptiveForecast,
    drivers: list[DriverTerm],
    sample: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Of each month after the sample: the model's own with surprises and the economy, and that of unknown weather."""
    after = slice(sample[-1] + 1, None)
    years = np.arange(1, len(forecast.variance) + 1) / 12
    unforeseen = priors.UNFORESEEN_SALES_SD if design.role == "sales" else priors.UNFORESEEN_COUNT_SD
    variance = with_surprises(fit, forecast.variance, unforeseen)
    for elasticity, driver in zip(fit.coefficients[regressors.trend + 1 :], drivers, strict=False):
        variance += elasticity**2 * driver.variance_per_year * years
    reads = [design.terms[at].node.lags.keys() for at in regressors.kept]
    weather = [1 + column for column, names in enumerate(reads) if names & {("hdd",), ("cdd",)}]
    if weather and design.role != "series":
        effect = regressors.columns[:, weather] @ fit.coefficients[weather]
        read = design.variables.evaluate
        departures = sum(np.abs(read(name) - read(f"normal_{name}"))[after] for name in ("hdd", "cdd"))
        by_month = variance_of_weather(effect[sample], design.months[sample])
        return variance, np.where(departures < 1e-6, by_month[design.months[after] % 12], 0)
    return variance, np.zeros(len(variance))
