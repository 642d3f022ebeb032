"""What a new project's files hold: all that its first settings depend on."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..common.names import fold
from ..common.section import MAX_HORIZON_MONTHS
from .settings.drivers import ExtensionRule

_WEATHER_LIKE = re.compile(r"rain|precip|pcpn|runoff|drought|palmer|pdsi|snow|degree_?day")
_RATE_LIKE = re.compile(r"unemploy|unrate|interest|mortgage|vacancy|dummy|percent|(?<![a-z])(rate|share|pct)(?![a-z])")
_BASELINE_LIKE = re.compile(r"base|reference|expected|^(bl|mid)$")


@dataclass(frozen=True)
class ShortDriver:
    name: str
    last_month: str
    rule: ExtensionRule
    months_ahead: int
    """From the last sales month to its own."""


@dataclass(frozen=True)
class Survey:
    territories: list[str]
    classes: list[str]
    """Largest first."""
    first_month: pd.Timestamp
    last_month: pd.Timestamp
    stations: list[str]
    has_weather: bool
    """Daily temperatures or monthly degree days."""
    common_drivers: list[str]
    """The series that every territory has, and so that a shared equation may use."""
    short_drivers: list[ShortDriver]
    """The series that end before the longest horizon."""
    outlooks: list[str]
    """The likeliest baseline first."""

    def ending_within(self, horizon_months: int) -> list[ShortDriver]:
        return [driver for driver in self.short_drivers if driver.months_ahead < horizon_months]


def survey(frames: Mapping[str, pd.DataFrame]) -> Survey:
    sales, drivers = frames["sales"], frames.get("drivers")
    territories = _names(sales, "territory")
    outlooks = _names(drivers, "scenario")
    return Survey(
        territories=territories,
        classes=list(sales.groupby("customer_class")["sales_mwh"].sum().sort_values(ascending=False).index),
        first_month=sales["month"].min(),
        last_month=sales["month"].max(),
        stations=_names(frames.get("weather"), "station"),
        has_weather="weather" in frames or "degree_days" in frames,
        common_drivers=[] if drivers is None else _common_drivers(drivers, territories),
        short_drivers=[] if drivers is None else _short_drivers(drivers, sales["month"].max()),
        outlooks=sorted(outlooks, key=lambda name: not _BASELINE_LIKE.search(fold(name))),
    )


def _names(frame: pd.DataFrame | None, column: str) -> list[str]:
    return sorted(name for name in frame[column].unique() if name) if frame is not None and column in frame else []


def _common_drivers(drivers: pd.DataFrame, territories: list[str]) -> list[str]:
    wanted = set(map(fold, territories))
    held = {name: set(map(fold, own.unique())) for name, own in drivers.groupby("series")["territory"]}
    return [str(name) for name, own in held.items() if "" in own or wanted <= own]


def _short_drivers(drivers: pd.DataFrame, last_sales_month: pd.Timestamp) -> list[ShortDriver]:
    def number(month: Any) -> Any:
        return 12 * month.year + month.month - 1

    ends = number(drivers["period_start"].dt) + drivers["period_months"] - 1
    earliest_end = ends.groupby([drivers["series"], drivers["territory"]]).max().groupby(level=0).min()
    lowest = drivers.groupby("series")["value"].min().to_dict()
    last = number(last_sales_month)
    return [
        ShortDriver(str(name), f"{end // 12}-{end % 12 + 1:02}", _rule(str(name), lowest[name]), end - last)
        for name, end in earliest_end.items()
        if end < last + MAX_HORIZON_MONTHS
    ]


def _rule(name: str, lowest: float) -> ExtensionRule:
    """Weather and whatever swings about zero return to normal, rates and dummies stay, and amounts grow."""
    if _WEATHER_LIKE.search(fold(name)) or lowest < 0:
        return "normal"
    return "hold" if _RATE_LIKE.search(fold(name)) or lowest == 0 else "recent_growth"
