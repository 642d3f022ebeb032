"""What a release keeps of each fitted equation, and those equations evaluated later on other variables.

`equations` has the target and formula, `coefficients` the estimates, and `equation_variables` the values that the
forecast was made with. Nothing else is needed: no inputs, no settings and no fit.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...common.frames import Frames
from ...common.names import WHOLE_CLASS, fold
from ...models.calendar.periods import month_dates, month_numbers
from ...models.equations.fitted import FittedEquation
from ...models.equations.formula import Name, name_text, parse_expression, parse_formula
from ...models.equations.formula_values import Variables, evaluate
from ...models.equations.target import parse_target
from .case import Monthly
from .subject import CUSTOMERS, Subject

if TYPE_CHECKING:
    from .forecast import Forecast
    from .rows import Rows

_NO_MONTH, _NO_VALUE = np.array(["NaT"], "datetime64[us]"), np.array([np.nan])


def measure_of(name: Name) -> str | None:
    """The column of `monthly_weather` that a series' variable is a form of, if weather or meter reads give it."""
    if name in (("daylight_hours",), ("billing", "cycles"), ("unbilled_days",)):
        return "billing_days"
    return next((own for own in ("hdd", "cdd", "precip_in", "billing_days") if name[0].endswith(own)), None)


def add_equation_variables(rows: Rows, forecast: Forecast) -> None:
    """Over the horizon, and as much of history as the equation looks back to.

    A variable that no other table holds keeps all of its history, by which a later forecast is joined to it.
    """
    equation, variables = forecast.fit.equation, forecast.variables
    dates, horizon = month_dates(variables.months), variables.horizon
    nodes = [*(node for node, _ in equation.terms), equation.target.unit]
    nodes += [variables.definitions[name] for name in equation.reach if name in variables.definitions]
    has_base_year = any(node.uses("year_mean") for node in nodes)
    first = 0 if has_base_year else max(variables.first_forecast - max(equation.reach.values(), default=0), 0)

    def add(source: str, variable: str, months: np.ndarray, values: np.ndarray, definition: str | None = None) -> None:
        keys = {"equation": variables.subject.name, "source": source, "variable": variable}
        rows.add("equation_variables", len(months), **keys, month=months, value=values, definition=definition)

    add("fit", "forecast", dates[horizon], forecast.unbounded[horizon])
    add("fit", "trend", month_dates(np.array([variables.trend_origin])), np.zeros(1))
    if forecast.lowest == 0:
        add("fit", "lowest", _NO_MONTH, np.zeros(1))
    if isinstance(equation.pattern, np.ndarray):
        add("fit", "pattern", dates[first:], equation.pattern[first:])
    for name in sorted(equation.reach):
        if name in variables.definitions:
            add("definition", name_text(name), _NO_MONTH, _NO_VALUE, variables.definition_texts[name])
        else:
            values = equation.variables.read(name)
            source = variables.source(name)
            since = 0 if source == "series" and not measure_of(name) else first
            is_kept = np.isfinite(values) & (np.arange(len(values)) >= since)
            add(source, name_text(name), dates[is_kept], values[is_kept])


@dataclass(frozen=True)
class StoredEquation:
    equation: FittedEquation
    sources: dict[Name, str]
    """Of each variable, as in `equation_variables`."""
    horizon: slice
    forecast: np.ndarray
    """Over the equation's months: NaN before the horizon, and not yet held at `lowest`."""
    lowest: float

    @property
    def months(self) -> np.ndarray:
        return self.equation.variables.months

    def ahead(self, name: Name) -> np.ndarray:
        """A variable over the horizon, as the forecast had it."""
        return self.equation.variables.read(name)[self.horizon]

    def with_history(self, changed: Mapping[Name, np.ndarray]) -> dict[Name, np.ndarray]:
        """Values over the horizon, put after their stored history. Where one is NaN, the stored value stays."""
        whole = {}
        for name, values in changed.items():
            stored = self.equation.variables.read(name)
            whole[name] = np.broadcast_to(stored, (*np.shape(values)[:-1], len(stored))).copy()
            whole[name][..., self.horizon] = np.where(np.isnan(values), stored[self.horizon], values)
        return whole

    def forecast_under(self, changed: Mapping[Name, np.ndarray]) -> np.ndarray:
        """Over the horizon, as are the values in `changed`."""
        levels = self.equation.levels_under(self.with_history(changed), self.forecast) if changed else self.forecast
        return np.maximum(np.where(np.isfinite(levels), levels, self.forecast)[..., self.horizon], self.lowest)


class StoredEquations(Mapping[Subject, StoredEquation]):
    """One territory's and scenario's equations, from its tables. Empty if the release did not store any."""

    def __init__(self, tables: Frames) -> None:
        self._tables = tables
        self._read: dict[Subject, StoredEquation] = {}

    def __getitem__(self, subject: Subject) -> StoredEquation:
        if subject not in self._read:
            self._read[subject] = self._equation(subject)
        return self._read[subject]

    def __iter__(self) -> Iterator[Subject]:
        return iter(self._described)

    def __len__(self) -> int:
        return len(self._described)

    @property
    def months(self) -> np.ndarray:
        """Of the horizon, counted from January 1970."""
        first = next(iter(self.values()))
        return first.months[first.horizon]

    @property
    def drivers(self) -> dict[str, np.ndarray]:
        """Each driver that an equation reads, by folded name, over the horizon as the forecast had it."""
        read = ((one, name) for one in self.values() for name, source in one.sources.items() if source == "driver")
        return {name[-1]: one.ahead(name) for one, name in read}

    def forecast(
        self,
        drivers: Mapping[str, np.ndarray] | None = None,
        variables: Mapping[Subject, Mapping[Name, np.ndarray]] | None = None,
    ) -> dict[Subject, np.ndarray]:
        """Every equation's forecast before modifiers, had these `drivers`, or any `variables` of single ones, been so.

        Values cover `months` on their last axis, and leading axes give several cases at once. A change passes on to
        the equations that read the changed one. History stays as it was, so a rebased driver must be linked first.
        """
        outlooks = {fold(name): values for name, values in (drivers or {}).items()}
        made: dict[Subject, np.ndarray] = {}
        for subject in self.in_order():
            one, changed = self[subject], self.passed_on(subject, made)
            for name, source in one.sources.items():
                if source == "driver" and name[-1] in outlooks:
                    changed[name] = outlooks[name[-1]]
            made[subject] = one.forecast_under(changed | dict((variables or {}).get(subject, {})))
        return made

    def passed_on(self, subject: Subject, made: Mapping[Subject, np.ndarray]) -> dict[Name, np.ndarray]:
        """The variables that an equation takes from others, had those forecast what is in `made`."""
        one, changed = self[subject], {}
        for name in (name for name, source in one.sources.items() if source == "equation"):
            moves = (made[other] - self[other].forecast_under({}) for other in self.read_by(subject, name))
            changed[name] = sum(moves, one.ahead(name))
        return changed

    def form(self, subject: Subject) -> object:
        """Equal for equations of the same kind, target and terms, however those were spelled or ordered."""
        kind, _, formula = self._described[subject]
        one = self[subject]
        terms = {term.node for term in parse_formula(formula)} if formula else set()
        return kind, one.equation.target, terms | {node for node, _ in one.equation.terms}

    def in_order(self) -> list[Subject]:
        """Each after those that it reads."""
        order = TopologicalSorter[Subject]()
        for subject, one in self.items():
            read = [name for name, source in one.sources.items() if source == "equation"]
            order.add(subject, *(other for name in read for other in self.read_by(subject, name)))
        return list(order.static_order())

    def read_by(self, subject: Subject, name: Name) -> list[Subject]:
        """The equations whose forecasts add up to a variable of another, if its source is `equation`."""
        if name == CUSTOMERS and subject.role == "sales":
            return [Subject("customers", subject.owner, subject.region)]
        return [other for other in self if other.is_read_by(name)]

    @cached_property
    def _described(self) -> dict[Subject, tuple[str, str, str | None]]:
        """Each equation's kind, target and formula."""
        if (stored := self._tables.get("equation_variables")) is None or stored.empty:
            return {}
        names = ["equation", "explains", "customer_class", "region", "kind", "target", "formula"]
        described = {}
        for name, role, owner, region, kind, target, formula in self._tables["equations"][names].to_numpy():
            subject = Subject(role, name, WHOLE_CLASS) if role == "series" else Subject(role, owner, region)
            described[subject] = kind, target, None if pd.isna(formula) else formula
        return described

    @cached_property
    def _coefficients(self) -> dict[str, dict[str, float]]:
        found: dict[str, dict[str, float]] = {}
        frame = self._tables.get("coefficients")
        for equation, term, size in () if frame is None else frame[["equation", "term", "coefficient"]].to_numpy():
            found.setdefault(equation, {})[term] = size
        return found

    @cached_property
    def _variables(self) -> dict[str, dict[tuple[str, str], tuple[Monthly, str]]]:
        """By equation, source and variable: its values, and its definition."""
        frame, found = self._tables["equation_variables"], {}
        months, values = month_numbers(frame["month"]), frame["value"].to_numpy(float)
        definitions = frame["definition"].to_numpy()
        for key, rows in frame.groupby(["equation", "source", "variable"]).indices.items():
            assert isinstance(key, tuple)
            found.setdefault(key[0], {})[key[1:]] = Monthly(months[rows], values[rows]), definitions[rows[0]]
        return found

    def _equation(self, subject: Subject) -> StoredEquation:
        kind, target, formula = self._described[subject]
        stored = self._variables[subject.name]
        of_fit = {name: values for (source, name), (values, _) in stored.items() if source == "fit"}
        named = {parse_expression(key[1]).name: (key[0], *held) for key, held in stored.items() if key[0] != "fit"}
        given = {name: values for name, (source, values, _) in named.items() if source != "definition"}
        ahead = of_fit["forecast"].months
        months = np.arange(min(each.months.min() for each in (of_fit["forecast"], *given.values())), ahead.max() + 1)

        def find(name: Name) -> np.ndarray:
            return given[name].over(months) if name in given else evaluate(variables.definitions[name], variables)

        variables = Variables(months, int(of_fit["trend"].months[0]), find)
        variables.definitions = {name: parse_expression(held[2]) for name, held in named.items() if name not in given}
        nodes = {term.label: term.node for term in parse_formula(formula)} if formula else {}
        sizes = self._coefficients.get(subject.name, {})
        if kind == "adaptive":  # Its drivers are not in its formula.
            nodes = {label: parse_expression(label) for label in sizes if label.startswith("log(")} | nodes
        terms = [(nodes[label], size) for label, size in sizes.items() if label in nodes]
        pattern = of_fit["pattern"].over(months) if "pattern" in of_fit else 1.0
        return StoredEquation(
            FittedEquation.of(parse_target(target, subject.explained), terms, variables, pattern),
            {name: source for name, (source, _, _) in named.items()},
            slice(int(ahead.min() - months[0]), None),
            of_fit["forecast"].over(months),
            0.0 if "lowest" in of_fit else -np.inf,
        )
