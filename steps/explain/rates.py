"""The stated rates, month by month. `sql/tables/revenue.sql` applies them, or else each class's average price."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.frames import Frames
from ...common.horizon import Horizon
from ...common.names import lookup, suggest
from ...models.calendar.periods import month_number, month_numbers, month_text
from ...project.settings.rates import Rates, RateSettings
from ..territories import require_classes

RATES = ("customer_usd_per_month", "delivery_usd_per_kwh", "supply_usd_per_kwh")


def stated_rates(
    settings: RateSettings, horizon: Horizon, classes: Sequence[str], prepared: Frames, elsewhere: Collection[str]
) -> Output:
    require_classes("rates.classes", settings.classes, classes, elsewhere)
    table = _rates_by_month(settings, classes, horizon.index, horizon.last_actual, prepared["drivers"])
    return Output({"stated_rates": table}, list(_used_early(settings, horizon, classes)))


def _used_early(settings: RateSettings, horizon: Horizon, classes: Sequence[str]) -> Iterator[Finding]:
    start = f"{horizon.start:%Y-%m}"
    for name in classes:
        rates = _rates_of(settings, name)
        firsts = {key: min(rate) for key in RATES if isinstance(rate := getattr(rates, key), dict)}
        if late := [f"{key} from {first}" for key, first in firsts.items() if first > start]:
            message = (
                f"The first date of a rate is after {start}, when the forecast starts, so that rate is used before its "
                "date too. Put the present rate before it."
            )
            yield Finding("rate_used_before_its_date", message, name, ", ".join(late))


def _rates_of(settings: RateSettings, name: str) -> Rates:
    own = lookup(settings.classes, name) or Rates()
    return Rates.model_validate(settings.model_dump(exclude={"classes"}) | own.given())


def rates_for_variances(settings: RateSettings, compared: pd.DataFrame, stored: Frames) -> Output:
    """Today's rates in the months of `forecast_validation`, for a forecast that was made without them."""
    months = pd.DatetimeIndex(compared["month"].unique())
    drivers = pd.DataFrame({"month": months})
    if len(known := stored.get("monthly_drivers", pd.DataFrame())):
        drivers = known.pivot(index="month", columns="series", values="value").reset_index()
    try:
        table = _rates_by_month(settings, compared["customer_class"].unique(), months, compared["month"].max(), drivers)
    except InputError as error:
        message = "The stored forecast lacks the driver that the rates follow, so they do not price its variances."
        return Output(findings=[Finding("rates_not_applied", message, evidence=str(error))])
    return Output({"stated_rates": table})


def _rates_by_month(
    settings: RateSettings,
    classes: Iterable[str],
    months: pd.DatetimeIndex,
    last_actual: pd.Timestamp,
    drivers: pd.DataFrame,
) -> pd.DataFrame:
    frames = []
    for name in classes:
        rates = _rates_of(settings, name)
        path = _RatePath(rates, month_numbers(months), month_number(last_actual), drivers)
        stated = {key: getattr(rates, key) for key in RATES}
        is_stated = any(rate is not None for rate in stated.values())
        columns = {key: path.of(rate or 0.0) if is_stated else np.nan for key, rate in stated.items()}
        columns["price_index"] = np.nan if is_stated else path.of(1.0)
        columns["delivery_share"] = np.nan if rates.delivery_share is None else rates.delivery_share
        frames.append(pd.DataFrame({"month": months, "customer_class": name, **columns}))
    return pd.concat(frames, ignore_index=True)


class _RatePath:
    """How one class's rates move from month to month."""

    def __init__(self, rates: Rates, months: np.ndarray, last_actual: int, drivers: pd.DataFrame) -> None:
        self._rates, self._months, self._last_actual, self._drivers = rates, months, last_actual, drivers

    def of(self, rate: float | dict[str, float]) -> np.ndarray:
        """A rate with no date is in force at the last sales month. The first with a date also holds before it."""
        if not rate:
            return np.zeros(len(self._months))
        if not isinstance(rate, dict):
            january = self._last_actual - self._last_actual % 12
            return rate * self._escalation(january) * self._outlook(self._last_actual - 11)
        dates, values = zip(*sorted(rate.items()), strict=True)
        starts = month_numbers(np.array(dates, "datetime64[M]"))
        in_force = np.array(values)[np.maximum(np.searchsorted(starts, self._months, side="right") - 1, 0)]
        return in_force * self._escalation(starts[-1]) * self._outlook(starts[-1])

    def _escalation(self, since: int) -> np.ndarray:
        return (1 + self._rates.escalation_pct / 100) ** (np.maximum(self._months - since, 0) // 12)

    def _outlook(self, since: int) -> np.ndarray:
        """1 for the twelve months from `since`, and then the driver over its mean in them."""
        index, is_later = np.ones(len(self._months)), self._months >= since + 12
        if self._rates.outlook and is_later.any():
            values = self._driver(self._rates.outlook, np.append(since + np.arange(12), self._months[is_later]))
            index[is_later] = values[12:] / values[:12].mean()
        return index

    def _driver(self, name: str, months: np.ndarray) -> np.ndarray:
        drivers = self._drivers
        series = {column: drivers[column] for column in drivers.columns if column != "month"}
        if (given := lookup(series, name)) is None:
            raise InputError(f"loadbook.yaml, rates: the `outlook` `{name}` is no driver. {suggest(name, series)}")
        values = given.set_axis(month_numbers(drivers["month"])).reindex(months).to_numpy(float)
        if (lacking := months[~(values > 0)]).size:
            raise InputError(
                f"loadbook.yaml, rates: the `outlook` `{name}` has no positive value in {month_text(lacking[0])}. "
                f"Give it one in `drivers`, or a rule such as `drivers.series.{name}.extend: recent_growth`."
            )
        return values
