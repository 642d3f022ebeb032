"""loadbook's errors beside its peers', from past origins, with no settings edited.

    python benchmarks/accuracy.py WHAT FOLDER [--timezone ZONE] [--origins 2016-12 ...] [--weather observed]

FOLDER holds tidy CSV inputs. WHAT is one of:

    sales     months and years, up to three years ahead
    years     annual totals and their ranges, 1, 5 and 10 years ahead, from Decembers
    hours     a year's hours and peaks; needs hourly_load.csv
    classes   a year's hours by class, with and without load research; needs class_load.csv

`--peers` names a folder in which statsforecast is installed, to score AutoARIMA and AutoETS too (5 s a series).
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import peers
import scores
from history import History, Weather

from loadbook.runtime.environment import set_defaults

SALES_MONTHS = 36
NORMAL_YEARS = 30
YEARS_AHEAD = (1, 5, 10)
VANILLA_MONTHS = 36
Forecasts = Iterator[pd.DataFrame]
"""Rows with a `method`, `actual` and `forecast`."""


def _beside(actual: pd.DataFrame, forecast: pd.DataFrame, method: str) -> pd.DataFrame:
    rows = actual.merge(forecast, "left", validate="one_to_one").assign(method=method)
    if missing := rows["forecast"].isna().sum():
        raise SystemExit(f"{method} has no forecast for {missing:,} of {len(rows):,} rows, so it cannot be scored.")
    return rows


def _by_class(sales: pd.DataFrame) -> pd.DataFrame:
    amounts = sales.columns.intersection(["sales_mwh", "customers"]).tolist()
    return sales.groupby(["territory", "customer_class", "ends"])[amounts].sum(min_count=1).reset_index()


def _degree_days(known: dict[str, pd.DataFrame], origin: pd.Period) -> dict[str, pd.DataFrame]:
    """For each territory, by month to the end of the horizon, with normals where nothing is known."""
    if (given := known.get("degree_days")) is None:
        warmth = known["weather"][["tmax_f", "tmin_f"]].mean(axis=1) - 65
        daily = known["weather"].assign(hdd=(-warmth).clip(lower=0), cdd=warmth.clip(lower=0))
        means = daily.groupby(["territory", "ends"])[["hdd", "cdd"]].mean().reset_index()
        given = means.assign(**{name: means[name] * means["ends"].dt.days_in_month for name in ("hdd", "cdd")})
    months = pd.period_range(known["sales"]["ends"].min(), origin + SALES_MONTHS)
    filled = {}
    for territory, rows in given.groupby("territory"):
        own = rows.groupby("ends")[["hdd", "cdd"]].mean()
        past = own.loc[origin - 12 * NORMAL_YEARS + 1 : origin]
        normal = past.groupby(pd.PeriodIndex(past.index).month).mean().loc[months.month].set_axis(months)
        filled[str(territory)] = own.reindex(months).fillna(normal)
    return filled


def sales(history: History, origin: pd.Period, weather: Weather, library: Path | None) -> Forecasts:
    billed = _by_class(history.tables["sales"]).rename(columns={"ends": "month", "sales_mwh": "actual"})
    ahead = billed["month"].astype("int64") - origin.ordinal
    billed = billed.assign(year=(ahead + 11) // 12)[(ahead > 0) & (ahead <= SALES_MONTHS)]
    actual = billed[billed.groupby(["territory", "year"])["month"].transform("nunique") == 12]
    query = """select territory, customer_class, month, sales_mwh as forecast,
        sales_low_mwh as low, sales_high_mwh as high from retail_sales where scenario = 'base' and is_forecast"""
    ours = history.forecast(origin, SALES_MONTHS, weather, query)
    yield _beside(actual, ours.assign(month=ours["month"].dt.to_period("M")), "loadbook")

    known = history.known(origin, weather)
    degree_days, months = _degree_days(known, origin), pd.period_range(origin + 1, periods=SALES_MONTHS)
    keys, series, made = [], [], []
    for (territory, name), rows in _by_class(known["sales"]).groupby(["territory", "customer_class"]):
        whole = rows.set_index("ends").reindex(pd.period_range(rows["ends"].min(), origin))
        mwh = whole["sales_mwh"].interpolate().to_numpy()
        customers = whole["customers"].to_numpy() if "customers" in whole else np.ones(len(mwh))
        own = degree_days[str(territory)].loc[whole.index[0] :].to_numpy()
        keys.append({"territory": territory, "customer_class": name, "month": months})
        series.append({"sales": mwh.tolist(), "degree_days": own.tolist()})
        per_customer = peers.use_per_customer(mwh, customers if (customers > 0).all() else np.ones(len(mwh)), own)
        made.append({"seasonal naive": peers.seasonal_naive(mwh, SALES_MONTHS), "use per customer": per_customer})
    if library:
        made = [simple | more for simple, more in zip(made, peers.automatic(series, library), strict=True)]
    for method in made[0]:
        frames = [pd.DataFrame(key | own[method]) for key, own in zip(keys, made, strict=True)]
        yield _beside(actual, pd.concat(frames), method)


def years(history: History, origin: pd.Period) -> Forecasts:
    billed = history.tables["sales"]
    by_year = billed.groupby(["territory", billed["ends"].dt.year.rename("year")])
    annual = by_year["sales_mwh"].sum()[by_year["ends"].nunique() == 12].rename("actual").reset_index()
    actual = annual.assign(ahead=annual["year"] - origin.year).query("ahead in @YEARS_AHEAD")
    query = """select territory, year, sales_mwh as forecast, percentile, value
        from annual_totals join annual_ranges using (territory, scenario, year)
        where scenario = 'base' and measure = 'sales_mwh'"""
    ours = history.forecast(origin, 12 * max(YEARS_AHEAD), "normal", query)
    ranges = ours.pivot_table("value", ["territory", "year", "forecast"], "percentile")
    yield _beside(actual, ranges.reset_index(), "loadbook")

    past = {
        name: rows["actual"].to_numpy() for name, rows in annual[annual["year"] <= origin.year].groupby("territory")
    }
    for method, damping in peers.DAMPING.items():
        cases = zip(actual["territory"], actual["ahead"], strict=True)
        made = pd.DataFrame([peers.growth_rule(past[name], ahead, damping) for name, ahead in cases], actual.index)
        yield actual.join(made).assign(method=method)


def _hours(rows: pd.DataFrame, origin: pd.Period, months_before: int = 0) -> pd.DataFrame:
    rows = rows[rows["ends"].between(origin + 1 - months_before, origin + 12)]
    return rows.assign(hour=pd.to_datetime(rows["hour_start"], utc=True), month=rows["ends"], actual=rows["load_mw"])


def _our_hours(history: History, origin: pd.Period, weather: Weather, table: str, *keys: str) -> pd.DataFrame:
    query = f"select {', '.join(keys)}, hour_start as hour, load_mw as forecast from {table} where scenario = 'base'"
    ours = history.forecast(origin, 12, weather, query)
    return ours.assign(hour=ours["hour"].dt.tz_convert("UTC"))


def hours(history: History, origin: pd.Period, weather: Weather) -> Forecasts:
    recorded = _hours(history.tables["hourly_load"], origin, VANILLA_MONTHS)
    actual = recorded[(recorded["month"] > origin) & (recorded["actual"] > 0)][["territory", "hour", "month", "actual"]]
    yield _beside(actual, _our_hours(history, origin, weather, "hourly_forecast", "territory"), "loadbook")
    if weather == "observed" and "temperature_f" in recorded:
        made = []
        for _, rows in recorded.groupby("territory"):
            is_known = (rows["month"] <= origin).to_numpy()
            rows = rows.assign(local=rows["hour"].dt.tz_convert(history.timezone))
            made.append(rows.loc[~is_known, ["territory", "hour"]].assign(forecast=peers.vanilla(rows, is_known)))
        yield _beside(actual, pd.concat(made), "Vanilla")


def classes(history: History, origin: pd.Period, weather: Weather) -> Forecasts:
    actual = _hours(history.tables["class_load"], origin)[["territory", "customer_class", "hour", "month", "actual"]]
    for method, given in (("without load research", history.without("class_load")), ("with load research", history)):
        yield _beside(actual, _our_hours(given, origin, weather, "class_hourly", "territory", "customer_class"), method)


def usual_origins(history: History, what: str) -> list[pd.Period]:
    """Up to four Decembers with three years behind them and one ahead: two years apart, or five for `years`."""
    needed = ["sales", *{"hours": ["hourly_load"], "classes": ["class_load"]}.get(what, [])]
    if lacking := [name for name in needed if name not in history.tables]:
        raise SystemExit(f"Scoring {what} needs {lacking[0]}.csv.")
    spans = pd.concat(history.tables[name].groupby("territory")["ends"].agg(["min", "max"]) for name in needed)
    first, last = spans["min"].max(), spans["max"].min()
    if what == "classes":
        return [last - 12]
    latest, step = ((last + 1).year - 2, 2) if what != "years" else ((last + 1).year - 6, 5)
    decembers = (pd.Period(f"{latest - step * back}-12") for back in reversed(range(4)))
    return [origin for origin in decembers if origin >= first + 35]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["sales", "years", "hours", "classes"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timezone", default="America/New_York")
    parser.add_argument("--origins", nargs="+", type=lambda text: pd.Period(text, "M"))
    parser.add_argument("--weather", choices=["normal", "observed"], default="normal")
    parser.add_argument("--peers", type=Path)
    given = parser.parse_args()
    set_defaults(own_process=True)
    history = History.read(given.folder, given.timezone)
    usual = usual_origins(history, given.what)
    if not (origins := given.origins or usual):
        parser.error("there is too little history for the usual origins; name some with --origins")
    forecasts, score, keys = {
        "sales": (lambda origin: sales(history, origin, given.weather, given.peers), scores.sales, ["method"]),
        "years": (lambda origin: years(history, origin), scores.years, ["ahead", "method"]),
        "hours": (lambda origin: hours(history, origin, given.weather), scores.hours, ["method"]),
        "classes": (lambda origin: classes(history, origin, given.weather), scores.classes, ["method"]),
    }[given.what]
    rows = pd.concat(made.assign(origin=origin) for origin in origins for made in forecasts(origin))
    print(f"From {', '.join(map(str, origins))}, in percent:")
    print(pd.DataFrame({key: score(own) for key, own in rows.groupby(keys)}).T.round(2).to_string(na_rep=""))


if __name__ == "__main__":
    main()
