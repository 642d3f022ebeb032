"""The point forecast by calendar year, as the simulation needs it."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from ...models.load.extremes import CASE_DEVIATIONS, highest_places
from ...models.ranges.draws import Steps
from ..load.forecast import LoadForecast
from ..load.simulation import path_hours
from ..load.without_simulation import mean_day_mw

CASE_LEVELS = 100
"""How many equally likely weathers stand for the weather cases, where none are simulated."""


class Point:
    """Energy is that of each year's forecast months, by class and year, unless it says otherwise."""

    def __init__(self, load: LoadForecast, sales: pd.DataFrame) -> None:
        """`sales` is the input."""
        self.load, self.layers, months = load, load.layers, load.months
        self.classes, ahead = months.classes, months.forecast
        self.years, self._firsts, counts = np.unique(months.year[ahead], return_index=True, return_counts=True)
        self.steps: Steps = tuple((counts / 12).tolist())
        self.year_of_month = np.repeat(np.arange(len(counts)), counts)
        self.month_of_year, self.hours = months.month_of_year[ahead], months.hours[ahead]
        self.outside = 1 + self.layers.classes.system.settings.losses.peak_transmission

        self.monthly_mwh = months.billed_mwh[:, ahead]
        """The equations' forecast, by class and month."""
        self.regression_mwh = self.by_year(self.monthly_mwh)
        shared_mwh, named_mwh = self.monthly_mwh.copy(), np.zeros((2, *self.monthly_mwh.shape))
        for layer in self.layers.layers:
            shared_mwh += (layer.energy_mwh - (layer.new_mwh if layer.service else 0)).T
            if layer.service:
                named_mwh[int(layer.service == "bundled")] += layer.new_mwh.T
        self.shared_mwh = self.by_year(shared_mwh)
        """Retail sales that no layer gives a service."""
        self.named_mwh, self.named_bundled_mwh = (
            self.by_year(named_mwh.sum(axis=0)),
            self.by_year(named_mwh[1]).sum(axis=0),
        )
        self.bundled_share = ratio(self.by_year(shared_mwh * load.services.share), self.shared_mwh)
        net_mwh = load.output.tables["system_energy"]["net_energy_for_load_mwh"].to_numpy()
        self.net_mwh = self.by_year(net_mwh[ahead])

        # What is recorded of the first year is in no doubt.
        is_recorded = months.year[: months.history] == self.years[0]
        first = np.arange(len(counts)) == 0
        billed_mwh, bundled_mwh = np.zeros(len(self.classes)), 0.0
        if is_recorded.any():
            rows = sales[sales["month"].dt.year == self.years[0]]
            billed_mwh = (
                rows.groupby("customer_class")["sales_mwh"].sum().reindex(self.classes, fill_value=0).to_numpy()
            )
            bundled_mwh = (
                rows["sales_mwh"][rows["service"] == "bundled"].sum() if "service" in rows else billed_mwh.sum()
            )
        self.recorded_mwh, self.recorded_bundled_mwh = np.outer(billed_mwh, first), bundled_mwh * first
        self.recorded_net_mwh = np.nansum(net_mwh[: months.history][is_recorded]) * first
        self.recorded_peak_mw = np.nanmax(months.peak_mw[: months.history][is_recorded], initial=0) * first
        self.is_first_peak_known = bool(np.isfinite(months.peak_mw[: months.history][is_recorded]).all())

    def by_year(self, monthly: np.ndarray, axis: int = -1) -> np.ndarray:
        return np.add.reduceat(monthly, self._firsts, axis=axis)

    def highest(self, monthly_mw: np.ndarray) -> np.ndarray:
        """From months to years, on the first axis."""
        return np.array([months.max(axis=0) for months in np.split(monthly_mw, self._firsts[1:])])

    @cached_property
    def weather_peaks_mw(self) -> np.ndarray:
        """By month, and by equally likely year of weather in order of its energy. All peaks here are as published."""
        peaks = self.load.peaks
        peak_only_mw = self.layers.peak_only_mw(peaks.cases.peak_mw[0])[0].sum(axis=0)
        if peaks.paths is not None:
            year = range(min(len(self.hours), 12))
            energy_mwh = sum(
                load_mw.sum(axis=1) for (load_mw,) in path_hours(self.layers, [self.layers.area.firm], year)
            )
            peak_mw = peaks.paths.peak_mw[np.argsort(energy_mwh, kind="stable")]
        else:
            peak_mw = _BETWEEN_CASES @ peaks.cases.peak_mw
        return (self.outside * (peak_mw + peak_only_mw)).T

    @cached_property
    def usual_peaks_mw(self) -> np.ndarray:
        """By month, in 1-in-2 weather: raised so that a year's highest is its own 1-in-2 peak."""
        monthly_mw = np.median(self.weather_peaks_mw, axis=1)
        annual_mw = np.median(self.highest(self.weather_peaks_mw), axis=1)
        return monthly_mw + (annual_mw - self.highest(monthly_mw))[self.year_of_month]

    @cached_property
    def class_peak_mw(self) -> np.ndarray:
        """By class and month: its load before modifiers in the hour of the 1-in-2 peak."""
        return self.outside * ratio(self.load.peaks.hours.classes_mw[:, self._peak_hours], self.layers.area.scale)

    def at_peak(self, hourly_mw: np.ndarray) -> np.ndarray:
        """By month: a layer's hours in that hour."""
        if self.layers.classes.system.load_mw is None:
            hourly_mw = mean_day_mw(self.layers, hourly_mw)
        return self.outside * hourly_mw[self._peak_hours]

    @cached_property
    def with_losses(self) -> np.ndarray:
        """By class and month: system MW for each MW of new load."""
        losses = self.layers.losses
        per_mwh = np.ones(len(self.classes)) if losses.has_curve else losses.modifier_factor
        return per_mwh[:, None] * self.layers.mean_marginal * np.ones(len(self.hours))

    @cached_property
    def _peak_hours(self) -> np.ndarray:
        hours = self.load.peaks.hours
        return highest_places(hours.load_mw.sum(axis=0), hours.starts)


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(
        top, bottom, out=np.zeros(np.broadcast_shapes(top.shape, bottom.shape)), where=np.abs(bottom) > 1e-9
    )


def _between_cases() -> np.ndarray:
    """Weights on the four cases: straight between them, on past the last, and mirrored below the 1-in-2."""
    deviations = special.ndtri((np.arange(CASE_LEVELS) + 0.5) / CASE_LEVELS)
    cases = np.eye(len(CASE_DEVIATIONS))
    knots, above = (
        np.append(CASE_DEVIATIONS, 2 * CASE_DEVIATIONS[-1]),
        np.vstack([cases, 2 * cases[-1] - cases[0]]) - cases[0],
    )
    distance = np.column_stack([np.interp(np.abs(deviations), knots, column) for column in above.T])
    return cases[0] + np.sign(deviations)[:, None] * distance


_BETWEEN_CASES = _between_cases()
