"""One scenario's inputs to a group's equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.names import fold
from ...models.calendar.periods import month_numbers
from ...project.settings import ForecastSettings
from .subject import Subject


@dataclass(frozen=True)
class Monthly:
    months: np.ndarray
    """Counted from January 1970."""
    values: np.ndarray
    """Months run along the last axis."""

    def over(self, months: np.ndarray) -> np.ndarray:
        """The values in consecutive `months`; NaN where there are none."""
        aligned, places = np.full((*self.values.shape[:-1], len(months)), np.nan), self.months - months[0]
        inside = (places >= 0) & (places < len(months))
        aligned[..., places[inside]] = self.values[..., inside]
        return aligned


@dataclass(frozen=True)
class SalesCase:
    """The frames that the equations read. Their columns are taken out once, as arrays."""

    settings: ForecastSettings
    variables: pd.DataFrame
    """This group's classes only."""
    drivers: pd.DataFrame
    drivers_extended: pd.DataFrame | None = None
    inputs: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """`end_uses`, `dwellings` and `monthly_multipliers`, where they exist."""
    upstream: Sequence[pd.DataFrame] = ()
    """The `series_values` of the groups that this one needs."""
    top_down: pd.DataFrame | None = None
    """Names in a portfolio's other territories. An adaptive equation drops a term whose driver is only theirs."""
    metered_level: float = 0.0
    """The log change that metered load calls for in the level of the default sales equations."""

    @cached_property
    def variable_names(self) -> set[str]:
        return set(self.variables.columns.tolist()) - {"customer_class", "region", "month"}

    @cached_property
    def driver_names(self) -> dict[str, str]:
        """As spelled in the input, by folded name."""
        return {fold(name): name for name in self.drivers.columns.tolist() if name != "month"}

    @cached_property
    def driver_months(self) -> np.ndarray:
        return month_numbers(self.drivers["month"])

    @cached_property
    def driver_last_given(self) -> dict[str, int]:
        """For each extended driver, by folded name, the last month that the user gave."""
        extended = self.drivers_extended
        if extended is None or extended.empty:
            return {}
        last_given = month_numbers(extended["last_given"]).tolist()
        return dict(zip(map(fold, extended["series"].tolist()), last_given, strict=True))

    def driver(self, folded_name: str) -> Monthly:
        return Monthly(self.driver_months, self.drivers[self.driver_names[folded_name]].to_numpy(float))

    def variable(self, subject: Subject, column: str) -> Monthly:
        series = subject.owner, subject.region
        if series not in self._rows:
            classes, regions, _ = self._keys
            self._rows[series] = np.flatnonzero((classes == subject.owner) & (regions == subject.region))
        rows = self._rows[series]
        return Monthly(self._keys[2][rows], self._columns[column][rows])

    def upstream_values(self, columns: str | list[str]) -> dict[Subject, Monthly]:
        """A column of the earlier groups' `series_values`, or several with a row for each."""
        found = {}
        for frame in self.upstream:
            for _, rows in frame.groupby(["explains", "owner", "region"], sort=False):
                subject = Subject(*rows[["explains", "owner", "region"]].iloc[0])
                found[subject] = Monthly(month_numbers(rows["month"]), rows[columns].to_numpy().T)
        return found

    @cached_property
    def _keys(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        frame = self.variables
        return frame["customer_class"].to_numpy(), frame["region"].to_numpy(), month_numbers(frame["month"])

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        numbers = self.variables.select_dtypes(["number", "bool"])
        return dict(zip(numbers.columns.tolist(), numbers.to_numpy(float).T, strict=True))

    @cached_property
    def _rows(self) -> dict[tuple[str, str], np.ndarray]:
        return {}
