"""What each name in one equation's formula stands for."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ...common.findings import Finding
from ...common.horizon import Horizon
from ...common.names import WHOLE_CLASS, suggest
from ...common.wording import count
from ...models.calendar.periods import month_dates, month_number, month_text
from ...models.equations.formula import (
    MONTH_NAMES,
    SIGNATURES,
    FormulaError,
    Name,
    Node,
    parse_expression,
    parse_formula,
)
from ...models.equations.formula_values import Variables, evaluate
from ...project.settings.classes import SeriesSettings
from ...project.settings.equations import Equation
from .case import Monthly, SalesCase
from .plan import REAL_PRICE, SAE_VARIABLES, TOP_DOWN, TOTAL_BILLING_DAYS, ClassGroup
from .price import define_real_price
from .sae import define_sae_variables
from .subject import CUSTOMERS, Subject
from .system_energy import read_system_energy

_LONGEST_LEAD_IN_MONTHS = 360
_FLAGS = {"in_fit", "is_forecast", "is_off_season"}


class SeriesVariables(Variables):
    """A name is a variable of the series, else a named equation, else a driver; a dotted one is another's forecast.

    Arrays cover `months`: a lead-in, the history, then the horizon. `forecasts` are those made so far.
    """

    def __init__(
        self,
        subject: Subject,
        equation: Equation,
        case: SalesCase,
        group: ClassGroup,
        horizon: Horizon,
        forecasts: Mapping[Subject, Monthly],
    ) -> None:
        self.subject, self.case, self._series, self._forecasts = subject, case, group.series, forecasts
        self.is_class = subject.role != "series"
        self._derived = _DERIVED if self.is_class else {}
        self.findings: list[Finding] = []
        self.definition_texts: dict[Name, str] = {}
        start = month_number(horizon.last_actual) + 1
        first = case.variable(subject, "sales_mwh").months[0] if self.is_class else start
        if not self.is_class:
            first = case.driver_months.min(initial=first)
        elif _looks_far_back(equation):
            first = max(case.driver_months.min(initial=first), first - _LONGEST_LEAD_IN_MONTHS)
        self.first_forecast = int(start - first)
        """The position of the horizon's first month."""
        self.horizon = slice(self.first_forecast, None)
        super().__init__(np.arange(first, start + horizon.months), 0, self._look_up)
        record = self.column("sales_mwh") if self.is_class else self.history
        self.trend_origin = int(self.months[np.isfinite(record).argmax()])

    @cached_property
    def settings(self) -> SeriesSettings:
        return self.case.settings.for_series(self.subject.owner, self.subject.region)

    @cached_property
    def history(self) -> np.ndarray:
        """What the equation explains, in the months that may be fitted."""
        if self.subject.role == "series":
            name = self.subject.explained[0]
            is_given = self.months <= self.case.driver_last_given.get(name, self.months[-1])
            values = np.where(is_given, self.case.driver(name).over(self.months), np.nan)
        elif self.subject.role == "sales":
            added_back = np.nan_to_num(self.column("added_back_mwh")) if "added_back_mwh" in self._columns else 0
            values = np.where(self.column("in_fit") == 1, self.column("sales_mwh") + added_back, np.nan)
        else:
            counts = self.column("customers")
            values = np.where((self.column("in_fit") == 1) & (counts > 0), counts, np.nan)
        values[self.horizon] = np.nan
        return values

    def column(self, name: str) -> np.ndarray:
        return self.case.variable(self.subject, name).over(self.months)

    def evaluate(self, text: str) -> np.ndarray:
        return evaluate(parse_expression(text), self)

    def required(self, text: str) -> np.ndarray:
        """The values of an expression that must cover the horizon."""
        values = self.evaluate(text)
        self.require(parse_expression(text), text, values)
        return values

    def define(self, name: Name, text: str) -> None:
        self.definitions[name], self.definition_texts[name] = parse_expression(text), text

    def source(self, name: Name) -> Literal["series", "equation", "driver"]:
        """Whose variable it is: the series' own, another equation's forecast, or a driver."""
        if name == CUSTOMERS and self.subject.role == "sales":
            return "equation"
        if name in self._derived or (len(name) == 1 and name[0] in self._columns):
            return "series"
        if any(subject.is_read_by(name) for subject in self._forecasts):
            return "equation"
        return "driver" if self._driver_of(name) else "series"

    def is_others_driver(self, name: Name) -> bool:
        """Whether only other territories of the portfolio have it."""
        is_here = name[-1] in self.case.driver_names or self._is_taken(name)
        return len(name) == 1 and not is_here and name[0] in self.case.settings.elsewhere

    def require(self, node: Node, label: str, values: np.ndarray) -> None:
        """Refuses `values` that are unknown in a forecast month, naming the driver that is too short if one is."""
        missing = self.months[self.horizon][np.isnan(values[self.horizon])]
        if not len(missing):
            return
        from ..drivers.monthly import require_driver

        for name, (least, most) in node.lags.items():
            if driver := self._driver_of(name):
                needed = pd.DatetimeIndex(month_dates(np.arange(missing[0] - most, missing[-1] - least + 1)))
                require_driver(self.case.drivers, self.case.driver_names[driver], needed)
        raise FormulaError(
            f"`{label}` has no value in {count(len(missing), 'forecast month')}, from {month_text(missing[0])}. "
            "Each variable must be known there, a log needs positive values, and nothing may be divided by zero."
        )

    def note(self, code: str, message: str, evidence: str = "") -> None:
        self.findings.append(Finding(code, message, self.subject.name, evidence, "note"))

    def warn(self, code: str, message: str, evidence: str = "") -> None:
        self.findings.append(Finding(code, message, self.subject.name, evidence))

    def listed(self, is_listed: np.ndarray) -> str:
        """The first few of the months marked, as evidence."""
        months = self.months[is_listed]
        return ", ".join(map(month_text, months[:8])) + (f" and {len(months) - 8} more" if len(months) > 8 else "")

    @property
    def _columns(self) -> set[str]:
        return self.case.variable_names if self.is_class else set()

    def _is_taken(self, name: Name) -> bool:
        """Whether a bare name is something that hides a driver of the same name."""
        is_forecast = any(subject.is_read_by(name) for subject in self._forecasts)
        return is_forecast or name[0] in self._columns or name in self._derived

    def _driver_of(self, name: Name) -> str | None:
        is_driver = name[:-1] == ("drivers",) or (len(name) == 1 and not self._is_taken(name))
        return name[-1] if is_driver and name[-1] in self.case.driver_names else None

    def _look_up(self, name: Name) -> np.ndarray:
        if name in self._derived and name not in self.definitions:
            self._derived[name](self)
        if name in self.values:
            return self.values[name]
        if name in self.definitions:
            return evaluate(self.definitions[name], self)
        if name == CUSTOMERS and self.subject.role == "sales":
            return self._forecasts[Subject("customers", self.subject.owner, self.subject.region)].over(self.months)
        if len(name) == 1 and name[0] in self._columns:
            return self.column(name[0])
        if parts := [values.over(self.months) for m, values in self._forecasts.items() if m.is_read_by(name)]:
            return _total(np.array(parts))
        if driver := self._driver_of(name):
            return self.case.driver(driver).over(self.months)
        if name == TOP_DOWN:
            return read_system_energy(self)
        raise FormulaError(self._unknown(name))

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
        known = [*(self._columns - _FLAGS), *self.case.driver_names, *self.case.settings.equations]
        known += [*(derived[0] for derived in self._derived), "trend", "months", *TOP_DOWN]
        if len(name) > 1:
            known = [
                ".".join([*owner, what])
                for customer_class, region in self._series
                for owner in {(customer_class,), (customer_class, region)[: 1 + (region != WHOLE_CLASS)]}
                for what in ("customers", "sales_mwh")
            ]
        elif text[:3] in MONTH_NAMES:
            known.append(text[:3])
        return f"there is no variable or driver `{text}`. {needs.get(text) or suggest(text, known)}"


def _looks_far_back(equation: Equation) -> bool:
    """Whether it may read drivers from before the two years of lead-in that the series' own variables have."""
    lags = (term.node.lags.items() for term in parse_formula(equation.formula))
    return any(most > 24 or name in SAE_VARIABLES for items in lags for name, (_, most) in items)


def _define_total_billing_days(variables: SeriesVariables) -> None:
    with np.errstate(all="ignore"):
        cycles = variables.column("total_billing_days") / variables.column("billing_days")
    variables.values["billing", "cycles"] = cycles
    variables.define(TOTAL_BILLING_DAYS, "billing_days * billing.cycles")


_DERIVED: Mapping[Name, Callable[[SeriesVariables], None]] = {
    REAL_PRICE: define_real_price,
    TOTAL_BILLING_DAYS: _define_total_billing_days,
    **dict.fromkeys(SAE_VARIABLES, define_sae_variables),
}
"""Variables that are built on first use, each with the function that puts it in `values` or `definitions`."""


def _total(parts: np.ndarray) -> np.ndarray:
    """Of a class's regions. One that has not started yet counts as nothing, once any other has."""
    has_started = np.logical_or.accumulate(np.isfinite(parts), axis=1)
    return np.where(has_started.any(axis=0), np.where(has_started, parts, 0).sum(axis=0), np.nan)
