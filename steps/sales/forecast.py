"""A fit turned back into sales or customers, with its band."""

from dataclasses import dataclass

import numpy as np

from ...common.wording import count
from ...models.equations.bands import band
from ...models.equations.formula import FormulaError
from ...models.equations.formula_values import evaluate
from .design import Design
from .fit import Fit
from .subject import CUSTOMERS
from .variables import SeriesVariables

WIDEST_BAND = 3.0
"""From a third of the forecast to three times it."""


@dataclass(frozen=True)
class Forecast:
    """In MWh, customers or the named series' unit."""

    fit: Fit
    unbounded: np.ndarray
    """As fitted in the sample, and as forecast after it."""
    lowest: float
    """Zero, unless it is a named series that has been negative."""
    modelled: np.ndarray
    """`unbounded`, but never under `lowest` in the horizon."""
    levels: np.ndarray
    """Actuals, then the forecast: what other equations read."""
    low: np.ndarray
    """The band, over the horizon only."""
    high: np.ndarray

    @property
    def variables(self) -> SeriesVariables:
        return self.fit.design.variables

    @property
    def ahead(self) -> np.ndarray:
        """Over the horizon."""
        return self.levels[self.variables.horizon]

    @property
    def weather_share(self) -> np.ndarray:
        share = self.fit.weather_share
        return np.zeros(len(self.low)) if share is None else share[self.variables.horizon]


def forecast_equation(fit: Fit, customers: Forecast | None) -> Forecast:
    """`customers` is the same series' forecast of them, where this one is of sales."""
    design, variables, target = fit.design, fit.design.variables, fit.design.target
    horizon = variables.horizon
    unbounded = target.levels(fit.path, design.scaled, design.unit)
    half_width = fit.band_multiplier * np.sqrt(fit.variance[horizon])
    if not np.isfinite(unbounded[horizon] + half_width).all():
        raise FormulaError(
            "its forecast is not a finite number. Look for a term that grows without limit, explosive ARMA errors, "
            "or a gap in the history that a lag of the target falls in."
        )
    lowest = 0.0 if variables.is_class or not (variables.history < 0).any() else -np.inf
    modelled = _not_negative(variables, unbounded) if lowest == 0 else unbounded
    from_customers = 0.0
    if customers and CUSTOMERS in target.unit.lags and not fit.variance_includes_customers:
        from_customers = _unit_half_width(design, customers)
    low, high = band(modelled[horizon], half_width, design.unit[horizon], target.is_log, from_customers)
    if target.is_log and variables.is_class:
        low, high = _within_reason(modelled[horizon], low, high)
    low = np.where(modelled[horizon] >= 0, np.maximum(low, 0), low) if variables.is_class else low
    return Forecast(fit, unbounded, lowest, modelled, _joined(variables, modelled), low, high)


def _within_reason(level: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A band in logs widens without end. It stops at `WIDEST_BAND`, or at its first year's width if that is more."""
    first_year = np.divide(high, level, out=np.ones(len(level)), where=level > 0)[:12]
    widest = np.maximum(np.resize(first_year, len(level)), WIDEST_BAND)
    return np.maximum(low, level / widest), np.minimum(high, level * widest)


def _not_negative(variables: SeriesVariables, modelled: np.ndarray) -> np.ndarray:
    is_negative = modelled < 0
    is_negative[: variables.first_forecast] = False
    if is_negative.any():
        message = f"The equation forecasts less than zero in {count(is_negative.sum(), 'month')}, where 0 is used."
        variables.warn("negative_forecast", message, variables.listed(is_negative))
    return np.where(is_negative, 0, modelled)


def _unit_half_width(design: Design, customers: Forecast) -> np.ndarray:
    """How far the target's unit moves, as a fraction, with customers at the top of their band."""
    variables = design.variables
    high = variables.read(CUSTOMERS).copy()
    high[variables.horizon] = customers.high
    with np.errstate(all="ignore"):
        ratio = evaluate(design.target.unit, variables.with_values({CUSTOMERS: high})) / design.unit
        moved = np.log(ratio) if customers.fit.design.target.is_log else ratio - 1
        return np.nan_to_num(np.abs(moved[variables.horizon]), posinf=0)


def _joined(variables: SeriesVariables, modelled: np.ndarray) -> np.ndarray:
    """History to its last usable month, with gaps in customer counts interpolated, and the model's values after it."""
    is_known = np.isfinite(variables.history)
    after = int(np.flatnonzero(is_known).max(initial=-1)) + 1
    levels = np.concatenate([variables.history[:after], modelled[after:]])
    if variables.subject.role == "customers" and is_known.any():
        is_gap = np.isnan(levels) & np.logical_or.accumulate(is_known)
        levels[is_gap] = np.interp(variables.months[is_gap], variables.months[is_known], levels[is_known])
        is_gap[after:] = True
        if (is_used := is_gap & (variables.column("in_fit") == 1) & (variables.column("sales_mwh") > 0)).any():
            message = (
                f"Other equations use estimates in {count(is_used.sum(), 'month')} with sales but no customer count."
            )
            variables.warn("customers_filled", message, variables.listed(is_used))
    return levels
