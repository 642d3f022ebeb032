"""Sales and recorded load, side by side by month."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...common.horizon import Horizon
from ...models.calendar.clock import hours_in_months
from ...models.calendar.periods import month_numbers
from ..load_model.store import LoadModel

PARTLY_BILLED = 0.9


@dataclass(frozen=True)
class Months:
    """Every month with sales, and then the horizon."""

    dates: np.ndarray
    number: np.ndarray
    """Months since January 1970."""
    history: int
    """How many come before the horizon."""
    hours: np.ndarray
    sales_mwh: np.ndarray
    """Calendar sales, before modifiers in the forecast."""
    unbilled_change_mwh: np.ndarray
    load_mwh: np.ndarray
    """Recorded net energy for load, or NaN."""
    form_factor: np.ndarray
    """Of recorded load, or 1."""
    added_back_mwh: np.ndarray
    """Self-generation that the sales equations add to history."""

    @classmethod
    def of(
        cls,
        calendar_sales: pd.DataFrame,
        variables: pd.DataFrame | None,
        model: LoadModel | None,
        horizon: Horizon,
        timezone: str,
    ) -> Self:
        dates, place = np.unique(calendar_sales["month"].to_numpy(), return_inverse=True)
        sales_mwh, unbilled_mwh = (
            np.bincount(place, calendar_sales[name].to_numpy()) for name in ("calendar_mwh", "unbilled_change_mwh")
        )
        index = pd.DatetimeIndex(dates)
        load_mwh, form_factor, added_mwh = np.full(len(dates), np.nan), np.ones(len(dates)), np.zeros(len(dates))
        if model is not None:
            recorded = model.months.set_index("month").reindex(index)
            load_mwh, form_factor = recorded["energy_mwh"].to_numpy(), recorded["form_factor"].fillna(1).to_numpy()
            if variables is not None:
                added_mwh = variables.groupby("month")["added_back_mwh"].sum().reindex(index, fill_value=0).to_numpy()
        number, history, hours = month_numbers(dates), len(dates) - horizon.months, hours_in_months(index, timezone)
        return cls(dates, number, history, hours, sales_mwh, unbilled_mwh, load_mwh, form_factor, added_mwh)

    @property
    def forecast(self) -> slice:
        return slice(self.history, None)

    @property
    def month_of_year(self) -> np.ndarray:
        return self.number % 12 + 1

    @cached_property
    def with_load(self) -> np.ndarray:
        """The places of the months whose sales can be compared with recorded load."""
        both = np.flatnonzero(~np.isnan(self.load_mwh) & (self.sales_mwh > 0))
        return both[:-1] if self.ends_partly_billed else both

    @cached_property
    def ends_partly_billed(self) -> bool:
        """Whether the last month's sales fall much further short of its load than any of the year's before."""
        billed = (self.sales_mwh / self.load_mwh)[: self.history][-13:]
        earlier = billed[:-1][billed[:-1] > 0]
        return len(earlier) >= 3 and bool(0 < billed[-1] < PARTLY_BILLED * earlier.min())

    def loss_ratio(self, at: np.ndarray) -> float:
        """Recorded load less sales, over load."""
        return float(1 - self.sales_mwh[at].sum() / self.load_mwh[at].sum())

    def name(self, at: int) -> str:
        return str(self.dates[at].astype("datetime64[M]"))
