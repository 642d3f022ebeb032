"""How often recorded peaks exceeded the forecasts of each weather case.

    python benchmarks/peak_exceedance.py CASE_FOLDER [--timezone ZONE]

The folder holds sales.csv, weather.csv and hourly_load.csv. Every December with two years of sales and of load behind
it, and a year of load ahead, is an origin. From each, the next twelve months are forecast with default settings and
normal weather. Months and neighbouring territories share their weather, so the rates are less certain than their
counts suggest.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from loadbook.common.horizon import Horizon
from loadbook.models.load.extremes import CASE_QUANTILES, WEATHER_CASES
from loadbook.project.settings import Settings
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input
from loadbook.steps.territories import split
from loadbook.tasks.backtest import forecast_from

Tables = dict[str, pd.DataFrame]
LEAST_HISTORY_YEARS = 2


def read_territories(folder: Path, timezone: str) -> dict[str, Tables]:
    parts = {
        name: split(name, read_input(name, folder, [folder / f"{name}.csv"], InputOptions(), timezone).tables[name])
        for name in ("sales", "weather", "hourly_load")
    }
    return {key: {name: own.get(key, own.get("")) for name, own in parts.items()} for key in parts["sales"]}


def outcomes(settings: Settings, inputs: Tables) -> Iterator[pd.DataFrame]:
    """For each origin, the forecast and the recorded peak of each month and of the year."""
    inputs = inputs | {"sales": inputs["sales"].assign(in_fit=True)}
    hourly = inputs["hourly_load"].dropna(subset="load_mw")
    local = hourly["hour_start"].dt.tz_convert(settings.timezone).dt.tz_localize(None)
    recorded = pd.Series(hourly["load_mw"].groupby(local.to_numpy().astype("datetime64[M]")).max())
    months = recorded.index.intersection(inputs["sales"]["month"].unique()).sort_values()
    for origin in months[12 * LEAST_HISTORY_YEARS - 1 :]:
        horizon = Horizon(origin, 12)
        if origin.month != 12 or not horizon.index.isin(recorded.index).all():
            continue
        tables, actual = forecast_from(settings, horizon, inputs).tables, recorded.reindex(horizon.index)
        monthly, annual = (tables[name].query("is_forecast") for name in ("peak_demand", "annual_peak"))
        yield monthly.assign(period="month", actual_mw=monthly["month"].map(actual))
        yield annual.assign(period="year", actual_mw=actual.max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timezone", default="America/New_York")
    arguments = parser.parse_args()
    settings = Settings(timezone=arguments.timezone)
    territories = read_territories(arguments.folder.resolve(), settings.timezone)
    rows = pd.concat([outcome for inputs in territories.values() for outcome in outcomes(settings, inputs)])

    print(f"{'period':8}{'case':9}{'expected':>9}{'exceeded':>10}{'count':>12}{'mean actual / forecast':>24}")
    for period, of_period in rows.groupby("period"):
        for case, quantile in zip(WEATHER_CASES, CASE_QUANTILES, strict=True):
            own = of_period[of_period["weather_case"] == case]
            ratio = own["actual_mw"] / own["peak_mw"]
            count = f"{(ratio > 1).sum()} of {len(ratio)}"
            print(f"{period:8}{case:9}{1 - quantile:>9.0%}{(ratio > 1).mean():>10.1%}{count:>12}{ratio.mean():>24.3f}")


if __name__ == "__main__":
    main()
