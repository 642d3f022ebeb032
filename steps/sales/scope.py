"""What each name in one equation's formula stands for."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.names import WHOLE_CLASS, suggest
from ...common.wording import count
from ...models.calendar.periods import month_dates, month_numbers, month_text
from ...models.equations.formula import MONTH_NAMES, SIGNATURES, FormulaError, Name, Node, parse_expression
from ...models.equations.formula_values import Variables, evaluate
from ...project.settings.classes import SeriesSettings
from .case import CaseData, Monthly
from .model import Model
from .plan import TOP_DOWN

_LONGEST_LEAD_IN_MONTHS = 360
_FLAGS = {"in_fit", "is_forecast", "is_off_season"}

Derived = Mapping[Name, Callable[["Scope"], None]]
"""Variables that are built on first use, each with the function that puts it in `values` or `definitions`."""


class Scope:
    """A name is a variable of the series, else a named equation, else a driver; a dotted one is another's forecast."""

    def __init__(self, data: CaseData, model: Model, derived: Derived, from_first_driver: bool = False) -> None:
        self.data, self.model = data, model
        self.is_class = model.role != "series"
        self._derived = derived if self.is_class else {}
        self.values: dict[Name, np.ndarray] = {}
        self.definitions: dict[Name, Node] = {}
        """Variables made from degree days and billing days, so that the response to those can be traced."""
        self.findings: list[Finding] = []
        first = data.variable(model, "sales_mwh").months[0] if self.is_class else data.first_forecast_month
        if not self.is_class:
            first = data.driver_months.min(initial=first)
        elif from_first_driver:
            first = max(data.driver_months.min(initial=first), first - _LONGEST_LEAD_IN_MONTHS)
        self.months = np.arange(first, data.end_month)
        self.first_forecast = int(data.first_forecast_month - first)
        self.horizon = slice(self.first_forecast, None)

    @cached_property
    def settings(self) -> SeriesSettings:
        return self.data.settings.for_series(self.model.owner, self.model.region)

    @cached_property
    def history(self) -> np.ndarray:
        """What the equation explains, in the months that may be fitted."""
        if self.model.role == "series":
            name = self.model.explained[0]
            is_given = self.months <= self.data.driver_last_given.get(name, self.data.end_month)
            values = np.where(is_given, self.data.driver(name).over(self.months), np.nan)
        elif self.model.role == "sales":
            added_back = np.nan_to_num(self.column("added_back_mwh")) if "added_back_mwh" in self._columns else 0
            values = np.where(self.column("in_fit") == 1, self.column("sales_mwh") + added_back, np.nan)
        else:
            counts = self.column("customers")
            values = np.where((self.column("in_fit") == 1) & (counts > 0), counts, np.nan)
        values[self.horizon] = np.nan
        return values

    @cached_property
    def variables(self) -> Variables:
        """`trend` counts from the series' first month."""
        record = self.column("sales_mwh") if self.is_class else self.history
        return Variables(self.months, int(self.months[np.isfinite(record).argmax()]), self.read)

    def column(self, name: str) -> np.ndarray:
        return self.data.variable(self.model, name).over(self.months)

    def evaluate(self, text: str) -> np.ndarray:
        return evaluate(parse_expression(text), self.variables)

    def required(self, text: str) -> np.ndarray:
        """The values of an expression that must cover the horizon."""
        values = self.evaluate(text)
        self.require(parse_expression(text), text, values)
        return values

    def read(self, name: Name) -> np.ndarray:
        if name not in self.values:
            self.values[name] = self._find(name)
        return self.values[name]

    def inlined(self, node: Node) -> Node:
        """`node` with each defined variable replaced by its definition."""
        if self.definitions.keys().isdisjoint(node.lags):
            return node
        return self.definitions.get(node.name) or Node(node.op, tuple(map(self.inlined, node.operands)), node.options)

    def is_others_driver(self, name: Name) -> bool:
        """Whether only other territories of the portfolio have it."""
        is_here = name[-1] in self.data.driver_names or self._is_taken(name)
        return len(name) == 1 and not is_here and name[0] in self.data.elsewhere

    def require(self, node: Node, label: str, values: np.ndarray) -> None:
        """Refuses `values` that are unknown in a forecast month, naming the driver that is too short if one is."""
        missing = self.months[self.horizon][np.isnan(values[self.horizon])]
        if not len(missing):
            return
        from ..drivers.monthly import require_driver

        for name, (least, most) in node.lags.items():
            if driver := self._driver_of(name):
                needed = pd.DatetimeIndex(month_dates(np.arange(missing[0] - most, missing[-1] - least + 1)))
                require_driver(self.data.case.drivers, self.data.driver_names[driver], needed)
        raise FormulaError(
            f"`{label}` has no value in {count(len(missing), 'forecast month')}, from {month_text(missing[0])}. "
            "Each variable must be known there, a log needs positive values, and nothing may be divided by zero."
        )

    def note(self, code: str, message: str, evidence: str = "") -> None:
        self.findings.append(Finding(code, message, self.model.name, evidence, "note"))

    def warn(self, code: str, message: str, evidence: str = "") -> None:
        self.findings.append(Finding(code, message, self.model.name, evidence))

    def listed(self, is_listed: np.ndarray) -> str:
        """The first few of the months marked, as evidence."""
        months = self.months[is_listed]
        return ", ".join(map(month_text, months[:8])) + (f" and {len(months) - 8} more" if len(months) > 8 else "")

    @property
    def _columns(self) -> set[str]:
        return self.data.variable_names if self.is_class else set()

    def _is_taken(self, name: Name) -> bool:
        """Whether a bare name is something that hides a driver of the same name."""
        is_forecast = any(model.is_read_by(name) for model in self.data.forecasts)
        return is_forecast or name[0] in self._columns or name in self._derived

    def _driver_of(self, name: Name) -> str | None:
        is_driver = name[:-1] == ("drivers",) or (len(name) == 1 and not self._is_taken(name))
        return name[-1] if is_driver and name[-1] in self.data.driver_names else None

    def _find(self, name: Name) -> np.ndarray:
        if name in self._derived:
            if name not in self.definitions:
                self._derived[name](self)
            return evaluate(self.definitions[name], self.variables) if name in self.definitions else self.values[name]
        if name == ("customers",) and self.model.role == "sales":
            return self.data.forecasts[Model("customers", self.model.owner, self.model.region)].over(self.months)
        if len(name) == 1 and name[0] in self._columns:
            return self.column(name[0])
        if parts := [values.over(self.months) for m, values in self.data.forecasts.items() if m.is_read_by(name)]:
            return _total(np.array(parts))
        if driver := self._driver_of(name):
            return self.data.driver(driver).over(self.months)
        if name == TOP_DOWN:
            return self._top_down()
        raise FormulaError(self._unknown(name))

    def _top_down(self) -> np.ndarray:
        frame = self.data.case.top_down
        if frame is None or frame.empty:
            raise InputError(
                "A share of system energy needs the top-down forecast, which is made from hourly load and weather. "
                "Add an `hourly_load` input, or choose another kind of equation."
            )
        return Monthly(month_numbers(frame["month"]), frame["system_energy_mwh"].to_numpy(float)).over(self.months)

    def _unknown(self, name: Name) -> str:
        text = ".".join(name)
        needs = {
            "precip_in": "It needs a `precip_in` column in `weather`.",
            "water_year_precip_in": "It needs a `precip_in` column in `weather`.",
            "daylight_hours": "It needs `latitude` in the settings.",
            "revenue_usd": "It needs a `revenue_usd` column in `sales`.",
            "target": "It can be used only as a whole term of a regression, lagged: `lag(target, 12)`.",
        }
        if text in SIGNATURES:
            return f"`{text}` is a function. Write `{text}({', '.join(SIGNATURES[text])})`."
        known = [*(self._columns - _FLAGS), *self.data.driver_names, *self.data.settings.equations]
        known += [*(derived[0] for derived in self._derived), "trend", "months", *TOP_DOWN]
        if len(name) > 1:
            known = [
                ".".join([*owner, what])
                for customer_class, region in self.data.group.series
                for owner in {(customer_class,), (customer_class, region)[: 1 + (region != WHOLE_CLASS)]}
                for what in ("customers", "sales_mwh")
            ]
        elif text[:3] in MONTH_NAMES:
            known.append(text[:3])
        return f"there is no variable or driver `{text}`. {needs.get(text) or suggest(text, known)}"


def _total(parts: np.ndarray) -> np.ndarray:
    """Of a class's regions. One that has not started yet counts as nothing, once any other has."""
    has_started = np.logical_or.accumulate(np.isfinite(parts), axis=1)
    return np.where(has_started.any(axis=0), np.where(has_started, parts, 0).sum(axis=0), np.nan)
