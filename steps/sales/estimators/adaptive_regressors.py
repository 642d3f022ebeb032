"""An adaptive equation's columns and their priors: the formula's terms, then the trend, drivers and calendar."""

from dataclasses import dataclass

import numpy as np

from ....models.equations.formula import CONSTANT
from ....models.sales.adaptive import priors
from ....models.sales.adaptive.growth import calendar_columns
from ....models.sales.adaptive.processes import damped_years, month_effect_covariances
from ....models.sales.adaptive.regression import Prior, Shrunk
from ....project.settings.adaptive import AdaptiveSettings
from ..design import Design
from .adaptive_drivers import DriverTerm

FREE_EFFECT_SD = 1.0
"""Of the effect of one standard deviation of a term that has no prior of its own: wide enough to leave it free."""
INTERCEPT_SD = 3.0
LARGE_MONTH_EFFECT = 0.1
LARGE_CALENDAR_EFFECT = 0.005


@dataclass(frozen=True)
class Regressors:
    """The columns are an intercept, the terms that are `kept`, the trend, the drivers, then `calendar`."""

    columns: np.ndarray
    prior: Prior
    kept: np.ndarray
    """Positions among the design's terms. Their columns are measured from `means`."""
    means: np.ndarray
    calendar: slice
    """For sales, the days of the week. For other series without `months`, their seasons, which are not forecast."""

    @property
    def trend(self) -> int:
        return 1 + len(self.kept)


def build_regressors(
    design: Design, options: AdaptiveSettings, sample: np.ndarray, drivers: list[DriverTerm]
) -> Regressors:
    seen = design.matrix[sample]
    spread, is_month = seen.std(axis=0), np.array([term.written == "months" for term in design.terms])
    varies = spread > 1e-9 * np.abs(seen).max(axis=0)
    kept = np.flatnonzero((varies | is_month) & (np.array(design.labels) != CONSTANT))
    means, of_year = seen[:, kept].mean(axis=0), design.months % 12
    if design.role == "sales":
        calendar = calendar_columns(int(design.months[0]), len(design.months))
    else:
        calendar = np.eye(12)[of_year, : 0 if is_month.any() else 12]
    months = design.months - design.months[sample[-1]]
    years = damped_years(months, options.trend_half_life_years)
    # The trend's offset to a driver's usual growth is efficiency, which must not fade while that growth goes on.
    faded_years = (months / 12 - years) * (design.role == "sales")
    growing = [driver.logs - driver.growth * faded_years for driver in drivers]
    columns = np.column_stack([np.ones(len(years)), design.matrix[:, kept] - means, years, *growing, calendar])
    count, trend = columns.shape[1], 1 + len(kept)
    growth, in_calendar = slice(trend, trend + 1 + len(drivers)), slice(trend + 1 + len(drivers), count)

    mean, deviations = np.zeros(count), np.zeros(count)
    deviations[0] = INTERCEPT_SD
    deviations[1:trend] = np.where(is_month[kept], 0, FREE_EFFECT_SD / np.maximum(spread[kept], 1e-100))
    covariance = np.diag(deviations**2)
    mean[growth], covariance[growth, growth] = _growth_prior(design, options, drivers)
    _set_weather_prior(design, sample, kept, covariance)

    shrunk: dict[str, Shrunk] = {}
    effects = np.zeros((count, 12))
    if len(dummies := 1 + np.flatnonzero(is_month[kept])):
        effects[dummies] = np.eye(12)[: len(dummies)] - (len(dummies) < 12) * np.eye(12)[-1]
    elif design.role != "sales":
        effects[in_calendar] = np.eye(12) - 1 / 12
    if effects.any():
        for name, shape in month_effect_covariances().items():
            shrunk[name] = Shrunk(effects @ shape @ effects.T, priors.MONTH_EFFECTS[name], LARGE_MONTH_EFFECT)
    if design.role == "sales":
        shape = np.diag((np.arange(count) >= in_calendar.start).astype(float))
        shrunk["calendar"] = Shrunk(shape, priors.CALENDAR_EFFECTS, LARGE_CALENDAR_EFFECT)
    return Regressors(columns, Prior(mean, covariance, shrunk), kept, means, in_calendar)


def _growth_prior(
    design: Design, options: AdaptiveSettings, drivers: list[DriverTerm]
) -> tuple[np.ndarray, np.ndarray]:
    """The target is expected to be flat with its drivers on their usual course, so the trend offsets their growth."""
    trend_sd = priors.SALES_TREND_SD if design.role == "sales" else priors.COUNT_TREND_SD
    elasticities = np.array([driver.elasticity for driver in drivers])
    to_net = np.eye(1 + len(drivers))
    to_net[0, 1:] = [-driver.growth for driver in drivers]
    loadings = to_net * np.append(trend_sd, options.elasticity_spread * elasticities)
    return to_net @ np.append(0, elasticities), loadings @ loadings.T


def _set_weather_prior(design: Design, sample: np.ndarray, kept: np.ndarray, covariance: np.ndarray) -> None:
    """For those of its terms that have a prior of their own, wherever they stand in the formula."""
    nodes = {1 + column: design.terms[at].node for column, at in enumerate(kept)}
    found = {column: node for column, node in nodes.items() if node in priors.WEATHER_TERMS}
    if not found or design.role != "sales":
        return
    read = design.variables.evaluate
    days = read("billing_days")[sample]
    largest = {name: float(np.nanmax(read(f"normal_{name}")[sample] / days)) for name in ("hdd", "cdd")}
    covariance[np.ix_(list(found), list(found))] = priors.weather_prior(list(found.values()), largest)
