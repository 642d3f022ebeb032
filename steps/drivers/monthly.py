"""Drivers by month: given, extended, adjusted and derived."""

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...common.names import fold, lookup, suggest
from ...models.calendar.periods import month_dates, month_number, month_numbers, month_text
from ...models.drivers.areas import last_known
from ...models.drivers.months import smooth_months
from ...project.settings import ForecastSettings
from .derived import Driver, derive, sources
from .extension import extension
from .given import PLAIN, given_periods
from .periods import Periods


def require_driver(drivers: pd.DataFrame, name: str, months: pd.DatetimeIndex) -> np.ndarray:
    """The values of one series of the `drivers` table in `months`, or an error that says how to supply them."""
    names = [column for column in drivers.columns if column != "month"]
    column = lookup({each: each for each in names}, name)
    if column is None:
        raise InputError(f"There is no driver `{name}` in `drivers` or `drivers.derived`. {suggest(name, names)}")
    values, first = drivers[column].to_numpy(), month_numbers(drivers["month"])[0]
    wanted, known = month_numbers(months), first + np.flatnonzero(~np.isnan(values))
    if wanted.size and (not known.size or wanted.max() > known[-1]):
        ends = f"ends in {month_text(known[-1])}" if known.size else "has no values in the months of this forecast"
        raise InputError(
            f"The driver `{column}` {ends}, but is needed through {month_text(wanted.max())}. Add its outlook to "
            f"`drivers`, or set `drivers.series.{column}.extend` (or `drivers.extend`, for all series) to hold, "
            "growth, recent_growth or normal."
        )
    if wanted.size and wanted.min() < known[0]:
        raise InputError(
            f"The driver `{column}` starts in {month_text(known[0])}, but is needed from {month_text(wanted.min())}. "
            "Add its earlier values to `drivers`, or start what uses it later."
        )
    return values[wanted - first]


def monthly_drivers(
    settings: ForecastSettings,
    horizon: Horizon,
    given: pd.DataFrame | None,
    months: np.ndarray,
) -> Output:
    """`drivers` from the first value given, or the first of `months`, to their last; and the tables about it."""
    findings: list[Finding] = []
    others = set(settings.elsewhere)
    periods = {}
    if given is not None:
        periods = given_periods(settings.drivers, given, month_number(horizon.start), others, findings)
        others |= set(map(fold, given["series"].unique()))  # A series may have values in other outlooks only.
    first = min([months[0], *(each.first_month for each in periods.values())])
    end = max([months[-1] + 1, *(each.end for each in periods.values())])
    book = _DriverBook(settings, horizon, periods, np.arange(first, end), others, findings)
    drivers, count = book.all(), months[-1] + 1 - first
    dates = month_dates(np.arange(first, first + count))
    extended = {name: each for name, each in drivers.items() if each.rule}
    tables = {
        "drivers": pd.DataFrame({"month": dates, **{name: each.values[:count] for name, each in drivers.items()}}),
        "drivers_extended": pd.DataFrame(
            {
                "series": pd.array(list(extended), dtype="str"),
                "last_given": month_dates(np.array([first + each.last_given for each in extended.values()], dtype=int)),
                "rule": pd.array([each.rule for each in extended.values()], dtype="str"),
            }
        ),
    }
    if drivers:
        values = np.array([each.values[:count] for each in drivers.values()])
        series, month = np.nonzero(~np.isnan(values))
        tables["monthly_drivers"] = pd.DataFrame(
            {
                "month": dates[month],
                "series": pd.Index(list(drivers)).take(series),
                "is_forecast": first + month > month_number(horizon.last_actual),
                "value": values[series, month],
                "is_derived": np.array([name not in periods for name in drivers])[series],
                "is_extended": np.array([each.last_given if each.rule else count for each in drivers.values()])[series]
                < month,
            }
        )
    return Output(tables, findings)


class _DriverBook:
    """Builds each series once, its sources first."""

    def __init__(
        self,
        settings: ForecastSettings,
        horizon: Horizon,
        periods: dict[str, Periods],
        months: np.ndarray,
        elsewhere: set[str],
        findings: list[Finding],
    ) -> None:
        self._settings, self._periods, self._months = settings.drivers, periods, months
        self._elsewhere, self._findings = elsewhere, findings
        self._start = month_number(horizon.last_actual) + 1
        self._end = self._start + horizon.months
        normal = settings.weather.normal
        normal_end = self._start if normal.last_year is None else min(self._start, (normal.last_year - 1969) * 12)
        self._normal_months = range(normal_end - 12 * normal.years, normal_end)
        self._spelling = {fold(name): name for name in periods}
        self._built: dict[str, Driver | None] = {}

    def all(self) -> dict[str, Driver]:
        for name in self._settings.derived:
            if fold(name) in self._spelling:
                raise InputError(f"drivers.derived.{name}: there is already a series of that name. Choose another.")
            self._spelling[fold(name)] = name
        if "month" in self._spelling:
            raise InputError("drivers: a series cannot be called `month`. Rename it.")
        for name in self._settings.series:
            self._find(name, "drivers.series")
        drivers = {name: driver for name in self._spelling.values() if (driver := self._get(name, ())) is not None}
        extended = [name for name, driver in drivers.items() if driver.rule and name in self._periods]
        has_own = [(lookup(self._settings.series, name) or PLAIN).extend for name in extended]
        if self._settings.extend == "growth" and extended and all(has_own):
            message = (
                "`drivers.growth_pct` is not used, since every series that ends before the horizon has its own rule "
                "under `drivers.series`. Change those rules, or remove them."
            )
            self._findings.append(Finding("growth_not_used", message, "drivers", ", ".join(extended)))
        return drivers

    def _find(self, name: str, place: str) -> str | None:
        """The name as the input spells it; None if only other territories or outlooks have it."""
        if fold(name) not in self._spelling and fold(name) not in self._elsewhere:
            raise InputError(f"{place}: there is no series `{name}`. {suggest(name, self._spelling.values())}")
        return self._spelling.get(fold(name))

    def _get(self, name: str, needed_by: tuple[str, ...]) -> Driver | None:
        if name in needed_by:
            circle = " -> ".join((*needed_by[needed_by.index(name) :], name))
            raise InputError(f"drivers.derived: these series are made from each other: {circle}. Break the circle.")
        if name not in self._built:
            driver = self._given(name) if name in self._periods else self._derived(name, needed_by)
            self._built[name] = driver and self._adjusted(name, self._extended(name, driver))
        return self._built[name]

    def _given(self, name: str) -> Driver:
        """History is smoothed on its own, so that it is the same in every outlook and knows nothing later."""
        given = self._periods[name]
        past = given.first_month + np.cumsum(given.lengths) <= self._start
        values = np.empty(0)
        for part in (past, ~past):
            if part.any():
                values = _continued(values, given.lengths[part], given.means[part])
        offset = given.first_month - self._months[0]
        return Driver(self._placed(offset, values), offset + len(values) - 1)

    def _derived(self, name: str, needed_by: tuple[str, ...]) -> Driver | None:
        recipe = self._settings.derived[name]
        found = {}
        for source in sources(recipe):
            spelled = self._find(source, f"drivers.derived.{name}")
            if spelled is None or (driver := self._get(spelled, (*needed_by, name))) is None:
                return None
            found[source] = driver
        return derive(name, recipe, self._months, found.__getitem__)

    def _extended(self, name: str, driver: Driver) -> Driver:
        options = lookup(self._settings.series, name) or PLAIN
        rule = options if options.extend else self._settings
        if name not in self._periods and options.extend:
            driver = Driver(driver.given, driver.last_given)
        last = last_known(driver.values)
        if rule.extend is None or last < 0 or self._months[last] + 1 >= self._end:
            return driver
        values = driver.values[~np.isnan(driver.values)]
        offset = last + 1 - len(values)
        given = self._periods.get(name) or Periods(self._months[offset], np.ones(len(values), dtype=int), values)
        later, used = extension(name, given, rule, self._end, self._normal_months, self._findings)
        values = _continued(values, later.lengths, later.means)
        return Driver(self._placed(offset, values), driver.last_given, driver.rule or used)

    def _adjusted(self, name: str, driver: Driver) -> Driver:
        extra_pct = (lookup(self._settings.series, name) or PLAIN).extra_growth_pct
        if not extra_pct:
            return driver
        message = f"From {month_text(self._start)}, {name} grows a further {extra_pct:+g}% a year."
        self._findings.append(Finding("driver_adjusted", message, name, severity="note"))
        years = np.maximum(self._months - self._start + 1, 0) / 12
        return Driver(driver.values * (1 + extra_pct / 100) ** years, driver.last_given, driver.rule)

    def _placed(self, offset: int, values: np.ndarray) -> np.ndarray:
        result = np.full(len(self._months), np.nan)
        result[offset : offset + len(values)] = values[: len(result) - offset]
        return result


def _continued(values: np.ndarray, lengths: np.ndarray, means: np.ndarray) -> np.ndarray:
    """`values`, then the months of further periods, joined without a step."""
    opening = 1.5 * values[-1] - 0.5 * values[-2] if len(values) > 1 else None
    return np.concatenate([values, smooth_months(lengths, means, opening)])
