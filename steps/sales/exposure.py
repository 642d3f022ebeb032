"""What sales hand to the ranges: each class's record, and how far its drivers and its equations' errors move it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from ...common.frames import Frames
from ...models.equations.formula import Name
from ...models.ranges.drift import driver_growth_sd
from .subject import CUSTOMERS

if TYPE_CHECKING:
    from .forecast import Forecast
    from .rows import Rows

NUDGE = 0.01
RECENT_MONTHS = 36
MISSING_YEARS = 10
"""The pace at which an equation has been falling behind is measured over up to this long."""
_ERRORS = ("missed_mwh", "trend_mwh", "lasting_mwh", "passing_mwh")


@dataclass(frozen=True)
class Exposure:
    """Of one class, in MWh. History ends with the last actual, and is NaN in months that may not be fitted."""

    normalised_mwh: np.ndarray
    """History in normal weather."""
    weather_mwh: np.ndarray
    """What the weather added to it."""
    missed_mwh: np.ndarray
    """By forecast month: what sales would exceed the equations by, if they went on missing as they have been."""
    trend_mwh: np.ndarray
    """What their time trends add to the forecast."""
    lasting_mwh: np.ndarray
    """The standard deviation of the error in their coefficients."""
    passing_mwh: np.ndarray
    """That of the error that is a month's own."""
    drivers: dict[str, tuple[np.ndarray, float]]
    """By name: what the forecast would gain if the driver doubled, at its present slope; and the standard deviation
    of the driver's yearly growth."""

    @classmethod
    def by_class(cls, groups: Sequence[Frames]) -> dict[str, Self]:
        found: dict[str, dict] = defaultdict(lambda: {"drivers": {}})
        for frame in (tables["sales_exposure"] for tables in groups if "sales_exposure" in tables):
            mwh, spread, place = (frame[name].to_numpy() for name in ("mwh", "sd", "place"))
            starts = np.flatnonzero(place == 0)
            classes, parts = (frame[name].array.take(starts).tolist() for name in ("customer_class", "part"))
            for name, part, values, sd in zip(classes, parts, np.split(mwh, starts[1:]), spread[starts], strict=True):
                if part.startswith("driver "):
                    found[name]["drivers"][part.removeprefix("driver ")] = values, float(sd)
                else:
                    found[name][part] = values
        return {name: cls(**parts) for name, parts in found.items()}


def add_exposure(rows: "Rows", name: str, regions: list[tuple["Forecast", "Forecast", np.ndarray]]) -> None:
    """Each region's forecasts of sales and of customers, and the effects of weather and billing days on its history."""
    past = min(sales.variables.first_forecast for sales, _, _ in regions)
    history, parts, spreads = [], defaultdict[str, np.ndarray | float](float), {}
    for sales, customers, effects in regions:
        variables = sales.variables
        span = slice(variables.first_forecast - past, variables.first_forecast)
        history.append([(variables.history - effects.sum(axis=0))[span], effects[0, span]])
        errors = _errors(sales)
        if CUSTOMERS in sales.fit.equation.reach:
            errors[:-1] += _errors(customers)[:-1]
        for part, share in zip(_ERRORS, errors, strict=True):
            parts[part] += share * sales.ahead
        for driver, (slope_mwh, spread) in _driver_slopes(sales, customers).items():
            parts[f"driver {driver}"] += slope_mwh
            spreads[f"driver {driver}"] = spread
    normalised_mwh, weather_mwh = np.array(history).transpose(1, 0, 2)
    # A region that has not begun, or has ended, counts as nothing. A gap in one leaves the class's month unknown.
    is_known = np.isfinite(normalised_mwh)
    is_running = (
        np.logical_or.accumulate(is_known, axis=1) & np.logical_or.accumulate(is_known[:, ::-1], axis=1)[:, ::-1]
    )
    unknown = np.where((is_running & ~is_known).any(axis=0) | ~is_known.any(axis=0), np.nan, 0)
    parts["normalised_mwh"], parts["weather_mwh"] = np.nansum([normalised_mwh, weather_mwh], axis=1) + unknown
    for part, mwh in parts.items():
        place, sd = np.arange(np.size(mwh)), spreads.get(part, 0.0)
        rows.add("sales_exposure", len(place), customer_class=name, part=part, place=place, mwh=mwh, sd=sd)


def _errors(forecast: "Forecast") -> np.ndarray:
    """Each of `_ERRORS` by forecast month, as a share of the forecast.

    An adaptive equation has only the last: it starts where history ends, and the doubt in its trend is part of drift.
    """
    fit, variables, ahead = forecast.fit, forecast.variables, forecast.ahead
    design, errors = fit.design, np.zeros((len(_ERRORS), len(ahead)))
    since_sample_began = np.logical_or.accumulate(design.in_sample)
    known = np.flatnonzero(np.isfinite(variables.history + forecast.modelled) & since_sample_began)
    residuals = (variables.history - forecast.modelled)[known]
    if not len(known) or not (
        size := np.abs([variables.history, forecast.modelled])[:, known[-12:]].mean(axis=1).max()
    ):
        return errors
    errors[3] = residuals[-RECENT_MONTHS:].std() / size
    if design.equation.kind == "adaptive":
        return errors

    year = np.arange(len(ahead)) // 12
    levels = np.bincount(year, ahead) / np.bincount(year)

    def share(by_year: np.ndarray) -> np.ndarray:
        return np.divide(by_year, levels, out=np.zeros(len(levels)), where=levels > 1e-3 * size)[year]

    per_unit = forecast.modelled if design.target.is_log else design.unit
    if not design.target.difference_months:
        # ARMA errors die away, and leave the forecast where the terms alone put it.
        residuals = residuals + np.nan_to_num(per_unit * fit.components.get("ARMA errors", 0))[known]
        last_month = int(variables.months[variables.first_forecast - 1])
        stopped = fit.formula.levels_under({}, forecast.levels, stopped_at=last_month)
        errors[1] = share(np.bincount(year, np.nan_to_num(ahead - stopped[variables.horizon])) / np.bincount(year))
    years_back = min(len(known) // 12 - 1, MISSING_YEARS)
    missed = residuals[-12:].mean()
    pace = (missed - residuals[-12 * years_back - 12 :][:12].mean()) / years_back if years_back >= 3 else 0
    errors[0] = share(missed + pace * np.arange(1, len(levels) + 1))
    matrix, terms = np.nan_to_num(design.matrix * per_unit[:, None])[variables.horizon], len(design.terms)
    means = np.add.reduceat(matrix, np.arange(0, len(matrix), 12)) / np.bincount(year)[:, None]
    errors[2] = share(np.sqrt(np.abs(np.vecdot(means @ np.nan_to_num(fit.covariance[:terms, :terms]), means))))
    return errors


def _driver_slopes(sales: "Forecast", customers: "Forecast") -> dict[str, tuple[np.ndarray, float]]:
    """Through the equations of sales and of its customers. A named equation's series counts as a driver."""
    found, ahead = {}, sales.variables.horizon
    of_sales, of_customers = _drivers_read(sales), _drivers_read(customers)
    for name, forecast in (of_customers | of_sales).items():
        changed = {name: _nudged(sales, name)} if name in of_sales else {}
        if name in of_customers and CUSTOMERS in sales.fit.equation.reach:
            counts = customers.fit.equation.levels_under({name: _nudged(customers, name)}, customers.levels)
            changed[CUSTOMERS] = sales.variables.read(CUSTOMERS).copy()
            changed[CUSTOMERS][ahead] = counts[customers.variables.horizon]
        if changed:
            slope_mwh = (sales.fit.equation.levels_under(changed, sales.levels)[ahead] - sales.ahead) / NUDGE
            past = forecast.variables.read(name)[: forecast.variables.first_forecast]
            earlier_mwh = found.get(name[-1], (0,))[0]
            found[name[-1]] = earlier_mwh + np.nan_to_num(slope_mwh, posinf=0, neginf=0), driver_growth_sd(past)
    return found


def _drivers_read(forecast: "Forecast") -> dict[Name, "Forecast"]:
    variables = forecast.variables
    return {
        name: forecast
        for name in forecast.fit.equation.reach
        if name[-1] in variables.case.driver_names and variables.source(name) != "series" and name != CUSTOMERS
    }


def _nudged(forecast: "Forecast", name: Name) -> np.ndarray:
    values = forecast.fit.equation.variables.read(name).copy()
    values[forecast.variables.horizon] *= 1 + NUDGE
    return values
