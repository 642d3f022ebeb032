"""The published regressions for peaks and hours: LADWP's temperature response, and Anaheim's two equations."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..equations.regression import collinear_columns, ordinary_least_squares

KNOT_SPACING_F = 5
DAYS_PER_SEGMENT = 10
THREE_DAY_WEIGHTS = (0.6, 0.3, 0.1)


@dataclass(frozen=True)
class Equation:
    """An ordinary least squares fit."""

    coefficients: pd.Series
    standard_errors: pd.Series
    r_squared: float
    observations: int

    def predict(self, terms: pd.DataFrame) -> np.ndarray:
        """Terms that are left out count as zero."""
        return terms.to_numpy(float) @ self.coefficients[terms.columns].to_numpy()


def least_squares(terms: pd.DataFrame, values: np.ndarray) -> Equation:
    """Raises LinAlgError if the data cannot tell the terms apart."""
    design = terms.to_numpy(float)
    if len(design) <= design.shape[1] or collinear_columns(design):
        raise np.linalg.LinAlgError("a term has no data, or the terms are collinear")
    fit = ordinary_least_squares(values, design)
    total = float(((values - values.mean()) ** 2).sum())
    r_squared = 1 - float(fit.residuals @ fit.residuals) / total if total else np.nan
    errors = np.sqrt(np.diag(fit.covariance))
    return Equation(
        pd.Series(fit.coefficients, terms.columns), pd.Series(errors, terms.columns), r_squared, len(values)
    )


def daily_temperature(temperature_f: np.ndarray, measure: str) -> np.ndarray:
    """The `maximum`, `mean` or `three_day` mean of each row of a grid of consecutive days."""
    if measure == "maximum":
        return temperature_f.max(axis=1)
    mean_f = (temperature_f.max(axis=1) + temperature_f.min(axis=1)) / 2
    if measure == "mean":
        return mean_f
    return np.convolve(np.append([mean_f[0]] * 2, mean_f), THREE_DAY_WEIGHTS, mode="valid")


def spaced_knots(temperature_f: np.ndarray) -> list[float]:
    """Multiples of 5 °F, leaving enough days in every segment to estimate its slope."""
    knots: list[float] = []
    for knot in range(-40, 131, KNOT_SPACING_F):
        below = ((temperature_f < knot) & (temperature_f > (knots[-1] if knots else -np.inf))).sum()
        if min(below, (temperature_f > knot).sum()) >= DAYS_PER_SEGMENT:
            knots.append(knot)
    return knots


def response_terms(temperature_f: np.ndarray, knots_f: list[float]) -> pd.DataFrame:
    """A constant and the degrees within each segment, so that each coefficient is a slope [MW/°F]."""
    if not knots_f:
        return pd.DataFrame({"constant": 1.0, "temperature": temperature_f})
    terms = {"constant": 1.0, f"below {knots_f[0]:g} °F": np.minimum(temperature_f - knots_f[0], 0)}
    for low, high in zip(knots_f, [*knots_f[1:], np.inf], strict=True):
        name = f"{low:g} to {high:g} °F" if np.isfinite(high) else f"above {low:g} °F"
        terms[name] = np.clip(temperature_f, low, high) - low
    return pd.DataFrame(terms)


def year_effects(years: np.ndarray) -> pd.DataFrame:
    """A dummy for each year but the last, so that the constant is at the latest level."""
    return pd.DataFrame({f"year {year}": years == year for year in np.unique(years)[:-1]}, index=range(len(years)))


def month_effects(months: np.ndarray, reference: int) -> pd.DataFrame:
    """A dummy for each month of the year but `reference`."""
    others = [month for month in np.unique(months) if month != reference]
    return pd.DataFrame({calendar.month_name[month]: months == month for month in others}, index=range(len(months)))


def energy_terms(energy_mwh: np.ndarray, months: np.ndarray) -> pd.DataFrame:
    """For a month's peak: a constant, its energy, and month effects."""
    return pd.DataFrame({"constant": 1.0, "energy_mwh": energy_mwh}).join(month_effects(months, reference=1))


def linear_hourly_terms(temperature_f: np.ndarray, is_day_off: np.ndarray, hour: np.ndarray) -> pd.DataFrame:
    """For an hour's load: a constant, temperature, weekends and holidays, and the clock hour."""
    hours = {f"hour starting {other:02}:00": hour == other for other in range(1, 24)}
    return pd.DataFrame({"constant": 1.0, "temperature_f": temperature_f, "weekend or holiday": is_day_off} | hours)
