"""One scenario's inputs to a group's equations, and the same as arrays by month."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.horizon import Horizon
from ...common.names import fold
from ...models.calendar.periods import month_number, month_numbers
from ...project.settings import Settings
from .model import Model
from .plan import ClassGroup, Series


@dataclass(frozen=True)
class SalesCase:
    settings: Settings
    variables: pd.DataFrame
    """This group's classes only."""
    drivers: pd.DataFrame
    drivers_extended: pd.DataFrame | None = None
    inputs: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """`end_uses`, `dwellings` and `monthly_multipliers`, where they exist."""
    upstream: Sequence[pd.DataFrame] = ()
    """The `series_values` of the groups that this one needs."""
    top_down: pd.DataFrame | None = None
    elsewhere: Collection[str] = ()
    """Names in a portfolio's other territories. An adaptive equation drops a term whose driver is only theirs."""


@dataclass(frozen=True)
class Monthly:
    months: np.ndarray
    """Counted from January 1970."""
    values: np.ndarray

    def over(self, months: np.ndarray) -> np.ndarray:
        """The values in consecutive `months`; NaN where there are none."""
        aligned, places = np.full(len(months), np.nan), self.months - months[0]
        inside = (places >= 0) & (places < len(months))
        aligned[places[inside]] = self.values[inside]
        return aligned


class CaseData:
    """A case's columns, each taken out of its frame once, and the forecasts made so far."""

    def __init__(self, case: SalesCase, group: ClassGroup, horizon: Horizon) -> None:
        self.case, self.group, self.settings = case, group, case.settings
        self.first_forecast_month = month_number(horizon.last_actual) + 1
        self.end_month = self.first_forecast_month + horizon.months
        self.variable_names = set(case.variables.columns.tolist()) - {"customer_class", "region", "month"}
        self.driver_names = {fold(name): name for name in case.drivers.columns.tolist() if name != "month"}
        self.forecasts: dict[Model, Monthly] = {}
        self._columns: dict[str, np.ndarray] = {}
        self._rows: dict[Series, np.ndarray] = {}
        for frame in case.upstream:
            for _, rows in frame.groupby(["explains", "owner", "region"], sort=False):
                model = Model(*rows[["explains", "owner", "region"]].iloc[0])
                self.forecasts[model] = Monthly(month_numbers(rows["month"]), rows["value"].to_numpy())

    @cached_property
    def driver_months(self) -> np.ndarray:
        return month_numbers(self.case.drivers["month"])

    @cached_property
    def driver_last_given(self) -> dict[str, int]:
        extended = self.case.drivers_extended
        if extended is None or extended.empty:
            return {}
        last_given = month_numbers(extended["last_given"]).tolist()
        return dict(zip(map(fold, extended["series"].tolist()), last_given, strict=True))

    @cached_property
    def elsewhere(self) -> set[str]:
        return set(map(fold, self.case.elsewhere))

    def driver(self, folded_name: str) -> Monthly:
        return Monthly(self.driver_months, self.case.drivers[self.driver_names[folded_name]].to_numpy(float))

    def variable(self, model: Model, column: str) -> Monthly:
        if column not in self._columns:
            self._columns[column] = self.case.variables[column].to_numpy(float)
        rows = self._rows_of((model.owner, model.region))
        return Monthly(self._variable_months[rows], self._columns[column][rows])

    @cached_property
    def _variable_months(self) -> np.ndarray:
        return month_numbers(self.case.variables["month"])

    def _rows_of(self, series: Series) -> np.ndarray:
        if not self._rows:
            classes, regions = (self.case.variables[key].to_numpy() for key in ("customer_class", "region"))
            for name, region in self.group.series:
                self._rows[name, region] = np.flatnonzero((classes == name) & (regions == region))
        return self._rows[series]
