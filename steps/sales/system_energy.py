"""The variable `system_energy_mwh`: recorded load, then its top-down forecast, and how the weather moves it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...common.errors import InputError
from ...models.calendar.periods import month_numbers
from ...models.equations.regression import collinear_columns, ordinary_least_squares
from .case import Monthly
from .plan import TOP_DOWN

if TYPE_CHECKING:
    from .variables import SeriesVariables

RESPONSE_MONTHS = 60
MONTHS_FOR_SEASONS = 36
"""With this many, each month of the year has its own mean, so that only departures from it count as weather."""
_DEGREE_DAYS = ("calendar_hdd", "calendar_cdd")


def read_system_energy(variables: SeriesVariables) -> np.ndarray:
    frame = variables.case.top_down
    if frame is None or frame.empty:
        raise InputError(
            "A share of system energy needs the top-down forecast, which is made from hourly load and weather. "
            "Add an `hourly_load` input, or choose another kind of equation."
        )
    energy_mwh = Monthly(month_numbers(frame["month"]), frame[TOP_DOWN[0]].to_numpy(float)).over(variables.months)
    if variables.subject.role == "sales" and variables.case.variable_names.issuperset(_DEGREE_DAYS):
        _follow_weather(variables, energy_mwh)
    return energy_mwh


def _follow_weather(variables: SeriesVariables, energy_mwh: np.ndarray) -> None:
    """Defines it as a line in degree days plus the rest, so that sales made from it can be normalised."""
    sample = np.flatnonzero(np.isfinite(energy_mwh[: variables.first_forecast]))[-RESPONSE_MONTHS:]
    weather = {name: values for name in _DEGREE_DAYS if (values := variables.column(name))[sample].any()}
    if not weather:
        return
    months, days = variables.months[sample], variables.column("calendar_days")[sample]
    others = [days]
    if len(sample) >= MONTHS_FOR_SEASONS:
        others = [days * (months - months[-1]), *(days * (months % 12 == month) for month in set(months % 12))]
    matrix = np.column_stack([*(values[sample] for values in weather.values()), *others])
    if len(sample) < 12 or collinear_columns(matrix):
        message = "System energy has too little history to show its response to weather, so it is not normalised."
        variables.warn("system_energy_not_normalised", message)
        return
    fit = ordinary_least_squares(energy_mwh[sample], matrix)
    slopes = dict(zip(weather, fit.coefficients.tolist(), strict=False))
    response = " + ".join(f"{slope!r} * {name}" for name, slope in slopes.items())
    variables.values["system", "rest"] = energy_mwh - variables.evaluate(response)
    variables.define(TOP_DOWN, f"system.rest + {response}")
    message = f"To normalise its sales, system energy's response to weather was fitted on {len(sample)} months."
    evidence = ", ".join(f"{slope:,.1f} MWh for each {name}" for name, slope in slopes.items())
    variables.note("system_energy_response", message, evidence)
