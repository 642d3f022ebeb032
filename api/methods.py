"""The methods that a run uses, for your own frames in a notebook. They read no files and start no Prefect."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from ..common.errors import InputError
from ..models.drivers.months import smooth_months
from ..models.equations import arma_errors, regression
from ..models.layers import bass
from ..models.load import calibration
from ..models.sales import validation
from ..models.weather.degree_days import weighted_degree_days

__all__ = ["calibrate_hours", "degree_days", "fit_bass", "forecast_errors", "regress", "to_months"]


def degree_days(
    mean_temperature_f: pd.DataFrame,
    weights: Mapping[str, float] | None = None,
    *,
    heating_base_f: float = 65,
    cooling_base_f: float = 65,
    per_station: bool = True,
) -> pd.DataFrame:
    """`hdd` and `cdd` for each row of a frame with a column per station. A missing day stays missing.

    Weights are equal by default, and are scaled to add to 1. With `per_station=False` the temperatures are weighted
    before the base is taken, as SCE does.
    """
    shares = pd.Series(weights or dict.fromkeys(mean_temperature_f, 1.0), dtype=float)
    if missing := [name for name in shares.index if name not in mean_temperature_f]:
        raise InputError(f"The weights name stations that have no column: {', '.join(map(str, missing))}.")
    temperature_f = mean_temperature_f[shares.index].to_numpy(float)
    excess_f = {"hdd": heating_base_f - temperature_f, "cdd": temperature_f - cooling_base_f}
    scaled = shares.to_numpy() / shares.sum()
    return pd.DataFrame(
        {name: weighted_degree_days(excess, scaled, per_station) for name, excess in excess_f.items()},
        index=mean_temperature_f.index,
    )


def to_months(values: pd.Series, keep: Literal["mean", "sum"] = "mean") -> pd.Series:
    """A series on consecutive quarters or years (a `PeriodIndex`) as smooth months with the same means or sums."""
    if not isinstance(values.index, pd.PeriodIndex) or values.empty or values.isna().any():
        raise InputError("Give a series with a PeriodIndex of quarters or years, and no blanks.")
    first, last = values.index.asfreq("M", "START"), values.index.asfreq("M", "END")
    lengths = last.asi8 - first.asi8 + 1
    if (first.asi8[1:] != last.asi8[:-1] + 1).any():
        raise InputError("The periods must follow one another, with none missing.")
    means = values.to_numpy(float) / (lengths if keep == "sum" else 1)
    months = pd.period_range(first[0], last[-1], name="month")
    return pd.Series(smooth_months(lengths, means), months, name=values.name)


def regress(
    target: pd.Series,
    terms: pd.DataFrame,
    *,
    constant: bool = True,
    ar: Sequence[int] = (),
    sar: Sequence[int] = (),
    ma: Sequence[int] = (),
    standard_errors: Literal["classical", "robust", "newey_west"] = "classical",
) -> pd.DataFrame:
    """`coefficient`, `standard_error` and `t_statistic` by term, on the rows that have no blank.

    By least squares, or by conditional least squares if the errors have AR, seasonal AR or MA lags.
    """
    names = [*(["constant"] if constant else []), *terms.columns]
    values = target.to_numpy(float)
    design = np.column_stack([np.ones((len(values), int(constant))), terms.reindex(target.index).to_numpy(float)])
    known = np.isfinite(values) & np.isfinite(design).all(axis=1)
    lags = arma_errors.ArmaLags(tuple(ar), tuple(sar), tuple(ma))
    if lags.fitted_months(known).sum() <= len(names) + len(lags.labels):
        raise InputError("There are too few complete rows for this many terms.")
    if collinear := regression.collinear_columns(design[known]):
        raise InputError(f"These terms are collinear: {', '.join(str(names[at]) for at in collinear)}. Drop one.")
    if lags.labels:
        fit = arma_errors.conditional_least_squares(values, design, known, lags, standard_errors)
    else:
        fit = regression.ordinary_least_squares(values[known], design[known], standard_errors)
    if fit is None:
        raise InputError("Conditional least squares did not converge. Use fewer AR or MA terms.")
    errors = np.sqrt(np.diag(fit.covariance))
    table = {"coefficient": fit.coefficients, "standard_error": errors, "t_statistic": fit.coefficients / errors}
    return pd.DataFrame(table, index=pd.Index([*names, *lags.labels], name="term"))


def fit_bass(cumulative_units: pd.Series, *, market: float | None = None) -> dict[str, float]:
    """`innovation` and `imitation` (per year) and `market`, from one value a month, NaN where there is no record."""
    units = cumulative_units.to_numpy(float)
    if len(bass.record_pairs(units)[0]) < 3:
        raise InputError("Bass diffusion needs at least three records that each have another a year before.")
    fitted = bass.fit_bass(units, market=market).bass
    return {"innovation": fitted.innovation, "imitation": fitted.imitation, "market": fitted.market}


def calibrate_hours(shape: pd.Series, *, energy_mwh: float, peak_mw: float, minimum_mw: float) -> pd.Series:
    """Hourly load [MW] with the order of `shape` that meets all three targets, or an error if they cannot all hold."""
    targets = (np.array([float(target)]) for target in (energy_mwh, peak_mw, minimum_mw))
    try:
        load_mw = calibration.calibrate(shape.to_numpy(float), np.array([0, len(shape)]), *targets)
    except calibration.UnreachableTargetsError as error:
        raise InputError(f"These targets are out of reach: {error}.") from None
    return pd.Series(load_mw, shape.index, name="load_mw")


def forecast_errors(forecast_mwh: pd.Series, actual_mwh: pd.Series) -> dict[str, float]:
    """`months`, `mape_pct`, `rmse_mwh` and `annual_error_pct` of consecutive months, as in a validation."""
    forecast, actual = (side.to_numpy(float) for side in forecast_mwh.align(actual_mwh, join="inner"))
    return validation.scores(np.arange(len(actual)), forecast, actual)
