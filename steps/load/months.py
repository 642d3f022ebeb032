"""Sales and recorded load, side by side by month."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...common.horizon import Horizon
from ...models.calendar.clock import hours_in_months
from ...models.calendar.periods import month_numbers
from .model import LoadModel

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
    classes: list[str]
    class_mwh: np.ndarray
    """Calendar sales by class and month, before modifiers in the forecast."""
    billed_mwh: np.ndarray
    """The same as billed."""
    load_mwh: np.ndarray
    """Recorded net energy for load, or NaN."""
    to_latest: np.ndarray
    """What brings recorded load to the system's present size."""
    form_factor: np.ndarray
    """Of recorded load, or 1."""
    peak_mw: np.ndarray
    """As recorded, or NaN."""

    @classmethod
    def of(
        cls, calendar_sales: pd.DataFrame, classes: list[str], model: LoadModel | None, horizon: Horizon, timezone: str
    ) -> Self:
        dates, place = np.unique(calendar_sales["month"].to_numpy(), return_inverse=True)
        class_mwh, billed_mwh = np.zeros((2, len(classes), len(dates)))
        cells = pd.Index(classes).get_indexer(pd.Index(calendar_sales["customer_class"])), place
        class_mwh[cells], billed_mwh[cells] = (
            calendar_sales[name].to_numpy() for name in ("calendar_mwh", "billed_mwh")
        )
        index = pd.DatetimeIndex(dates)
        columns = {"energy_mwh": np.nan, "to_latest": 1.0, "form_factor": 1.0, "peak_mw": np.nan}
        recorded = np.repeat([list(columns.values())], len(dates), axis=0)
        if model is not None:
            recorded = model.months.set_index("month").reindex(index)[list(columns)].fillna(columns).to_numpy(float)
        number, history, hours = month_numbers(dates), len(dates) - horizon.months, hours_in_months(index, timezone)
        return cls(dates, number, history, hours, classes, class_mwh, billed_mwh, *recorded.T)

    @cached_property
    def sales_mwh(self) -> np.ndarray:
        return self.class_mwh.sum(axis=0)

    @property
    def unbilled_change_mwh(self) -> np.ndarray:
        return (self.class_mwh - self.billed_mwh).sum(axis=0)

    def cells(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The class and month of each row, as places."""
        of_class = pd.Index(self.classes).get_indexer(pd.Index(rows["customer_class"]))
        return of_class, np.searchsorted(self.number, month_numbers(rows["month"]))

    @property
    def forecast(self) -> slice:
        return slice(self.history, None)

    @property
    def month_of_year(self) -> np.ndarray:
        """0 in January."""
        return self.number % 12

    @property
    def year(self) -> np.ndarray:
        return self.number // 12 + 1970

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
