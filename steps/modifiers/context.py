"""What every kind of modifier is built from, and what it hands back."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.horizon import Horizon
from ...common.names import fold, lookup, suggest
from ...models.calendar.clock import Clock, standard_offset_hours
from ...models.calendar.periods import group_means
from ...models.layers.layer import Prospect, UnderWeather
from ...project.settings import ForecastSettings
from ..calendar import calendar_of

_LEAD_IN_MONTHS = 24


class OnlyElsewhere(Exception):
    """A layer names a class, technology or table that only other territories of the portfolio have."""


@dataclass(frozen=True)
class Profile:
    """The load of one unit of a layer's level."""

    hourly_mw: np.ndarray
    """For each hour of the horizon."""
    monthly_mwh: np.ndarray
    """For each of the context's months; in the horizon, the sum of its hours."""
    under_weather: UnderWeather | None = None
    is_like_class: bool = False
    """Whether it only spreads energy over the months, whose hours are then those of the layer's class."""


@dataclass(frozen=True)
class Impact:
    """All that a modifier does to load, in history and the forecast, before any is set aside as already counted."""

    level: np.ndarray
    """By month and class, in units of the profile. Negative lowers load."""
    profile: Profile
    latest: np.ndarray | None = None
    """By forecast month and class: the level as of the last actual, where it is not simply that month's."""
    peak_only: bool = False
    """The level is MW at the month's peak, and there is no energy."""
    prospect: Prospect | None = None

    @property
    def energy_mwh(self) -> np.ndarray:
        return self.level * self.profile.monthly_mwh[:, None]


@dataclass
class Context:
    """One territory in one scenario. Arrays by month run over `months`, and by class over `classes`."""

    settings: ForecastSettings
    horizon: Horizon
    inputs: Mapping[str, pd.DataFrame]
    classes: list[str]
    first_month: pd.Timestamp
    class_forecast: pd.DataFrame | None = None
    drivers: pd.DataFrame | None = None
    temperature_f: np.ndarray | None = None
    base_load_mw: np.ndarray | None = None
    """The system's hours at the level of the end of history."""
    findings: list[Finding] = field(default_factory=list)
    rows: dict[str, list[pd.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    """Pieces of the published tables, by table."""
    solar_systems: dict[str, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)
    """By solar layer, for paired storage: its systems by month, and one new system's kW in an 8760 year."""

    @cached_property
    def months(self) -> pd.DatetimeIndex:
        first = min(self.first_month, self.horizon.start - pd.DateOffset(months=_LEAD_IN_MONTHS))
        return pd.date_range(first, self.horizon.end, freq="MS", inclusive="left")

    @cached_property
    def history(self) -> int:
        """How many of `months` are before the horizon."""
        return len(self.months) - self.horizon.months

    @cached_property
    def years(self) -> np.ndarray:
        return self.months.year.to_numpy()

    @cached_property
    def month_of_year(self) -> np.ndarray:
        """From 0."""
        return self.months.month.to_numpy() - 1

    @cached_property
    def hours_in_month(self) -> np.ndarray:
        return 24.0 * self.months.days_in_month.to_numpy()

    @cached_property
    def standard_offset_h(self) -> float:
        return standard_offset_hours(self.settings.timezone, self.horizon.start.year)

    @cached_property
    def clock(self) -> Clock:
        return Clock.of(self.horizon.hours(self.settings.timezone))

    @cached_property
    def day_types(self) -> np.ndarray:
        return calendar_of(self.settings, self.clock.days).types

    @cached_property
    def _totals(self) -> np.ndarray:
        """Sales and customers by month and class: recorded, then the regressions'. NaN where there are none."""
        sales = self.inputs["sales"]
        totals = np.zeros((len(self.months), len(self.classes), 2))
        known = np.zeros(totals.shape, bool)
        for frame in (sales[sales["month"] < self.horizon.start], self.class_forecast):
            if frame is not None:
                month, column = (
                    self.position(frame["month"]),
                    pd.Index(self.classes).get_indexer(pd.Index(frame["customer_class"])),
                )
                keep = (month >= 0) & (column >= 0)
                values = frame[["sales_mwh", "customers"]].to_numpy(float)[keep]
                np.add.at(totals, (month[keep], column[keep]), np.nan_to_num(values))
                np.logical_or.at(known, (month[keep], column[keep]), np.isfinite(values))
        return np.where(known, totals, np.nan)

    @property
    def regression_mwh(self) -> np.ndarray:
        """The forecast before modifiers, by forecast month and class."""
        return np.nan_to_num(self._totals[self.history :, :, 0])

    @cached_property
    def sales_shares(self) -> np.ndarray:
        """Each class's share of the last recorded year's sales."""
        sales = np.maximum(np.nansum(self._totals[self.history - 12 : self.history, :, 0], axis=0), 0)
        return sales / sales.sum() if sales.any() else np.full(len(sales), 1 / len(sales))

    def seasons(self, shares: np.ndarray) -> np.ndarray:
        """January to December: the recorded sales a day of the classes that have a share, over their mean."""
        recent = slice(max(self.history - 36, 0), self.history)
        daily = self._totals[recent][:, shares > 0, 0].sum(axis=1) / self.hours_in_month[recent]
        pattern = group_means(self.month_of_year[recent], daily, 12)
        return pattern / pattern.mean() if (pattern > 0).all() else np.ones(12)

    def customers(self, layer: str, shares: np.ndarray) -> np.ndarray:
        """By month: the customers of the classes that have a share of the layer."""
        counts = self._totals[:, shares > 0, 1].sum(axis=1)
        known = np.flatnonzero(np.isfinite(counts))
        if not len(known):
            raise self.error(layer, "it needs the customers of its classes, and the sales have none. Add them.")
        return np.interp(np.arange(len(counts)), known, counts[known])

    def position(self, dates: pd.Series | str) -> np.ndarray:
        """Where dates fall in `months`; they may be outside it."""
        months = np.asarray(dates).astype("datetime64[M]")
        return (months - np.datetime64(self.months[0], "M")).astype(int)

    def column(self, layer: str, customer_class: str) -> int:
        column = lookup({name: number for number, name in enumerate(self.classes)}, customer_class)
        if column is None:
            self.leave_if_elsewhere(customer_class)
            raise self.error(
                layer, f"there is no class `{customer_class}` in the sales. {suggest(customer_class, self.classes)}"
            )
        return column

    def class_shares(self, layer: str, customer_class: str | None, shares: Mapping[str, float]) -> np.ndarray:
        given = {customer_class: 1.0} if customer_class else shares
        if not given:
            return self.sales_shares
        result = np.zeros(len(self.classes))
        for name, share in given.items():
            result[self.column(layer, name)] += share
        self.check_shares(layer, "class_shares", result.sum())
        return result / result.sum()

    def check_shares(self, layer: str, key: str, total: float) -> None:
        if abs(total - 1) > 1e-3:
            self.warn(
                "modifier_shares_rescaled", layer, f"The shares in `{key}` add up to {total:.4g}, and were scaled to 1."
            )

    def select(self, layer: str, input_name: str, key: str, name: str) -> pd.DataFrame:
        """The rows of an input whose `key` is `name`. There must be some."""
        if input_name not in self.inputs:
            self.leave_if_elsewhere(name)
            raise self.error(layer, f"it needs `{name}` from the `{input_name}` input. Add inputs/{input_name}.csv.")
        frame = self.inputs[input_name]
        known = frame[key].unique()
        spellings = [other for other in known if fold(other) == fold(name)]
        if not spellings:
            self.leave_if_elsewhere(name)
            raise self.error(layer, f"the `{input_name}` input has no {key} `{name}`. {suggest(name, known)}")
        return frame[frame[key].isin(spellings)]

    def leave_if_elsewhere(self, name: str) -> None:
        if fold(name) in self.settings.elsewhere:
            raise OnlyElsewhere(name)

    def error(self, layer: str, message: str) -> InputError:
        return InputError(f"loadbook.yaml, modifiers.{layer}: {message}")

    def warn(self, code: str, layer: str, message: str, evidence: str = "") -> None:
        self._record(Finding(code, message, layer, evidence))

    def note(self, code: str, layer: str, message: str, evidence: str = "") -> None:
        self._record(Finding(code, message, layer, evidence, "note"))

    def _record(self, finding: Finding) -> None:
        if finding not in self.findings:
            self.findings.append(finding)
