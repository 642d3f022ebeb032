"""A portfolio's coincident peak, and each member's part in it.

Members do not all peak in the same hour, so together they need less than the sum of their peaks. Their hours are
added up in each year of weather that they share. That gives how far below its own peak each member stands when the
portfolio peaks, and that share is applied to the member's published peaks.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.frames import Frames
from ...common.wording import count
from ...models.calendar.clock import Clock
from ...models.calendar.periods import month_numbers
from ...models.load.extremes import CASE_QUANTILES, WEATHER_CASES, highest_places
from .layers import Layers
from .weather_year_hours import dated_hours, held_years

HOURS = "shared_weather_hours"
LEAST_SHARED_YEARS = 3
FEW_SHARED_YEARS = 10
NEAR_THE_CASE = 0.15
"""A case's peak is the mean over the weather years whose peaks are about this near it, as a quantile."""
NAMED_MEMBERS = 20

Member = Callable[[], Frames]
"""Reads a member's `shared_weather_hours`, `peak_demand` and `annual_peak`, so that one is held at a time."""


def shared_weather_hours(layers: Layers, first_day: date) -> dict[str, pd.DataFrame]:
    """What a member hands to the portfolio: a row for each month, with its hours in each weather year.

    Every year of every member is laid on the twelve months from `first_day`, so that their weekdays agree, and the
    coincidence does not move from year to year with the calendar. There is nothing without a simulation.
    """
    system = layers.classes.system
    if system.paths is None:
        return {}
    months, start = range(system.horizon.months), pd.Timestamp(first_day)
    if not len(years := held_years(layers, months)):
        return {}
    calendar = Clock.between(start, start + pd.DateOffset(years=1), system.settings.timezone)
    made = dated_hours(layers, [layers.area], months, calendar, np.tile(years, (len(months), 1)))
    rows = [
        (month, calendar.hours[span.start].timestamp() / 3600, years.tolist(), load_mw.astype(np.float32).tobytes())
        for month, (span, (load_mw,), _) in zip(system.clock.months, made, strict=True)
    ]
    return {HOURS: pd.DataFrame(rows, columns=["month", "first_utc_hour", "weather_years", "load_mw"])}


@dataclass(frozen=True)
class _Record:
    """What a member's hours cover. Each tuple but `weather_years` is by month."""

    months: tuple[int, ...]
    weather_years: tuple[int, ...]
    first_utc_hours: tuple[float, ...]
    hours: tuple[int, ...]

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "_Record":
        years = tuple(map(int, rows["weather_years"].iloc[0]))
        hours = tuple(len(packed) // np.float32().nbytes // len(years) for packed in rows["load_mw"])
        return cls(tuple(map(int, month_numbers(rows["month"]))), years, tuple(rows["first_utc_hour"]), hours)

    def within(self, months: list[int], weather_years: list[int]) -> "_Record":
        span = slice(self.months.index(months[0]), self.months.index(months[-1]) + 1)
        return _Record(tuple(months), tuple(weather_years), self.first_utc_hours[span], self.hours[span])

    @property
    def starts(self) -> np.ndarray:
        return np.append(0, np.cumsum(self.hours))


def portfolio_peaks(members: Mapping[str, Member]) -> dict[str, Output]:
    """By territory; the findings are under an empty name."""
    records = {name: _Record.of(tables[HOURS]) for name, read in members.items() if HOURS in (tables := read())}
    chosen, months, weather_years = _sharing_weather(records)
    outputs = {"": Output(findings=[_finding(list(members), chosen, months, weather_years)])}
    if not chosen:
        return outputs
    shared = Counter(records[name].within(months, weather_years) for name in chosen).most_common(1)[0][0]
    years, first_months = np.unique(np.array(months) // 12 + 1970, return_index=True)
    periods = shared.starts, shared.starts[[*first_months, -1]]

    total_mw = np.zeros((len(weather_years), shared.starts[-1]))
    for name in chosen:
        total_mw += _on_shared_clock(members[name]()[HOURS], records[name], shared)
    places = [highest_places(total_mw, edges) for edges in periods]
    weights = [_near_each_case(np.take_along_axis(total_mw, at, axis=1)) for at in places]

    monthly, annual = {}, {}
    for name in chosen:
        tables = members[name]()
        load_mw = _on_shared_clock(tables[HOURS], records[name], shared)
        by_month, by_year = (_shares(load_mw, *period) for period in zip(periods, places, weights, strict=True))
        peaks = tables["peak_demand"].query("is_forecast")
        monthly[name] = _parts(peaks, ["month"], month_numbers(peaks["month"]), np.array(months), by_month)
        peaks = tables["annual_peak"].query("is_forecast")
        annual[name] = _parts(peaks, ["year", "is_partial"], peaks["year"].to_numpy(), years, by_year)

    # A member's annual peak is comparable only where it was taken over the months that all have.
    unlike = {month // 12 + 1970 for name in chosen for month in set(records[name].months) - set(months)}
    annual = _at_least_each_month({name: rows[~rows["year"].isin(unlike)] for name, rows in annual.items()}, monthly)
    return outputs | {
        name: Output({"portfolio_peaks": monthly[name], "annual_portfolio_peaks": annual[name]}) for name in chosen
    }


def _sharing_weather(records: Mapping[str, _Record]) -> tuple[list[str], list[int], list[int]]:
    """The members that are added up, and the months and weather years that they share.

    The member that can be added to most others comes first, so that one odd record does not keep out the rest.
    """

    def can_join(record: _Record, months: set[int], years: set[int]) -> bool:
        return not months.isdisjoint(record.months) and len(years & set(record.weather_years)) >= LEAST_SHARED_YEARS

    kinds = Counter(records.values())
    partners = {
        kind: sum(many for other, many in kinds.items() if can_join(other, set(kind.months), set(kind.weather_years)))
        for kind in kinds
    }
    order = sorted(records, key=lambda name: (-partners[records[name]], -len(records[name].weather_years), name))
    chosen, months, years = order[:1], set[int](), set[int]()
    for name in chosen:
        months, years = set(records[name].months), set(records[name].weather_years)
    for name in order[1:]:
        if can_join(record := records[name], months, years):
            chosen.append(name)
            months, years = months & set(record.months), years & set(record.weather_years)
    return sorted(chosen) if len(chosen) > 1 else [], sorted(months), sorted(years)


def _finding(members: list[str], chosen: list[str], months: list[int], weather_years: list[int]) -> Finding:
    needs = (
        f"a year of hourly load with temperatures, and forecast months and {LEAST_SHARED_YEARS} years of weather in "
        "common with the others"
    )
    if not chosen:
        message = f"No coincident peak is published for the portfolio. At least two members each need {needs}."
        return Finding("portfolio_coincidence", message, severity="note")
    first, last = (np.datetime64(month, "M") for month in (months[0], months[-1]))
    message = (
        f"The portfolio's coincident peak is that of {count(len(chosen), 'member')} from {first} to {last}, over "
        f"{count(len(weather_years), 'year')} of weather between {weather_years[0]} and {weather_years[-1]}."
    )
    if is_short := len(weather_years) < FEW_SHARED_YEARS:
        message += " So few years say little of the rarer cases. Give every member a longer daily `weather` record."
    if left_out := sorted(set(members) - set(chosen)):
        message += f" It leaves out {count(len(left_out), 'member')}, whose load is not in it: each needs {needs}."
    more = f" and {len(left_out) - NAMED_MEMBERS:,} more" if left_out[NAMED_MEMBERS:] else ""
    evidence, severity = ", ".join(left_out[:NAMED_MEMBERS]) + more, "warning" if left_out or is_short else "note"
    return Finding("portfolio_coincidence", message, evidence=evidence, severity=severity)


def _on_shared_clock(rows: pd.DataFrame, own: _Record, shared: _Record) -> np.ndarray:
    """Load [MW] by shared weather year and hour. An hour is the same instant in every time zone."""
    years = np.searchsorted(own.weather_years, shared.weather_years)
    load_mw = np.hstack(
        [np.frombuffer(packed, np.float32).reshape(len(own.weather_years), -1)[years] for packed in rows["load_mw"]]
    )
    at = np.searchsorted(own.months, shared.months)
    later_hours = np.floor(np.array(shared.first_utc_hours) - np.array(own.first_utc_hours)[at]).astype(int)
    moved = np.repeat(own.starts[at] + later_hours - shared.starts[:-1], shared.hours)
    return load_mw.take(np.arange(len(moved)) + moved, axis=1, mode="clip")


def _shares(load_mw: np.ndarray, edges: np.ndarray, places: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """By case and period: a member's load at the portfolio's peak, over its own peak in the same case.

    Its own case may come from other weather years than the portfolio's, which is part of the diversity.
    """
    own_mw = np.maximum.reduceat(load_mw, edges[:-1], axis=1).astype(float)
    own_mw = (_near_each_case(own_mw) * own_mw).sum(axis=1)
    coincident_mw = (weights * np.take_along_axis(load_mw, places, axis=1)).sum(axis=1)
    return np.divide(coincident_mw, own_mw, out=np.ones(own_mw.shape), where=own_mw > 0).clip(max=1)


def _near_each_case(peak_mw: np.ndarray) -> np.ndarray:
    """By case, weather year and period: weights that sum to 1, and fall away from the case's quantile of the peaks."""
    quantile = (peak_mw.argsort(axis=0, kind="stable").argsort(axis=0) + 0.5) / len(peak_mw)
    weights = np.exp(-(((quantile - CASE_QUANTILES[:, None, None]) / NEAR_THE_CASE) ** 2))
    return weights / weights.sum(axis=1, keepdims=True)


def _parts(
    peaks: pd.DataFrame, keys: list[str], at: np.ndarray, periods: np.ndarray, shares: np.ndarray
) -> pd.DataFrame:
    """The member's published peaks in the shared `periods`, and its share of each."""
    peaks, at = peaks[np.isin(at, periods)], at[np.isin(at, periods)]
    case = pd.Index(WEATHER_CASES).get_indexer(pd.Index(peaks["weather_case"]))
    own_mw = peaks["peak_mw"].to_numpy()
    coincident_mw = own_mw * shares[case, np.searchsorted(periods, at)]
    return peaks[[*keys, "weather_case"]].assign(coincident_peak_mw=coincident_mw, own_peak_mw=own_mw)


def _at_least_each_month(annual: dict[str, pd.DataFrame], monthly: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Where a month's total is above its year's, the year takes that month's parts. All members have the same rows."""
    months, years = (next(iter(rows.values())) for rows in (monthly, annual))
    month_mw, year_mw = (
        np.sum([own["coincident_peak_mw"].to_numpy() for own in rows.values()], axis=0) for rows in (monthly, annual)
    )
    highest = pd.Series(month_mw).groupby([months["month"].dt.year.to_numpy(), months["weather_case"].to_numpy()])
    at = highest.idxmax().reindex(pd.MultiIndex.from_frame(years[["year", "weather_case"]])).to_numpy(int)
    return {
        name: rows.assign(
            coincident_peak_mw=np.where(
                month_mw[at] > year_mw, monthly[name]["coincident_peak_mw"].to_numpy()[at], rows["coincident_peak_mw"]
            )
        )
        for name, rows in annual.items()
    }
