"""Synthetic utilities as tidy inputs, of the same size as the public cases, for benchmarks that are given no data."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

TIMEZONE = "America/New_York"
CLASSES = {"residential": (0.40, 0.012, 0.035), "commercial": (0.35, 0.004, 0.018), "industrial": (0.25, 0, 0.004)}
"""Each one's share of base load, and the fractions by which it rises for a degree of cold and of heat."""


def _temperature_f(days: pd.DatetimeIndex, random: np.random.Generator) -> pd.Series:
    season = random.uniform(48, 62) - 22 * np.cos(2 * np.pi * (days.day_of_year - 20) / 365.25)
    return pd.Series(season + lfilter([1], [1, -0.7], random.normal(0, 4.5, len(days))), days)


def _class_load_mw(temperature_f: pd.Series, size: np.ndarray) -> pd.DataFrame:
    cold, heat = (65 - temperature_f).clip(lower=0), (temperature_f - 65).clip(lower=0)
    return pd.DataFrame({name: size * share * (1 + a * cold + b * heat) for name, (share, a, b) in CLASSES.items()})


def _utility(first_year: int, years: int, seed: int) -> tuple[dict[str, pd.DataFrame], pd.Series, pd.Series]:
    """Its monthly inputs, and each day's temperature and mean load since 1980."""
    random = np.random.default_rng(seed)
    days = pd.date_range("1980-01-01", f"{first_year + years - 1}-12-31")
    temperature_f = _temperature_f(days, random)
    size = np.exp(np.cumsum(random.normal(random.uniform(0, 4e-5), 4e-4, len(days))))
    load_mw = _class_load_mw(temperature_f, random.uniform(200, 3000) * size)
    months = days.strftime("%Y-%m").rename("month")
    people = pd.Series(1e6 * size, days).groupby(months).mean().round()
    billed = (24 * load_mw).groupby(months).sum().loc[str(first_year) :].rename_axis(columns="customer_class").stack()
    sales = (billed * random.normal(1, 0.01, len(billed))).round().rename("sales_mwh").reset_index()
    sales["customers"] = (sales["month"].map(people) / 8).round()
    degrees = pd.DataFrame({"hdd": 65 - temperature_f, "cdd": temperature_f - 65}).clip(lower=0)
    drivers = [
        (people * share)
        .loc[str(first_year - 3) :]
        .rename_axis("period")
        .rename("value")
        .reset_index()
        .assign(series=name)
        for name, share in (("population", 1), ("employment", 0.45))
    ]
    degree_days = degrees.groupby(months).sum().round().reset_index()
    tables = {"sales": sales, "degree_days": degree_days, "drivers": pd.concat(drivers)}
    return tables, temperature_f, load_mw.sum(axis=1)


def write_panel(folder: Path, territories: int = 120) -> Path:
    """Fifteen years of monthly sales and degree days for each."""
    made = [_utility(2010, 15, seed)[0] for seed in range(territories)]
    folder.mkdir(parents=True)
    for name in made[0]:
        rows = pd.concat(tables[name].assign(territory=f"U{number}") for number, tables in enumerate(made))
        rows.to_csv(folder / f"{name}.csv", index=False)
    return folder


def write_state(folder: Path) -> Path:
    """Twelve years of sales, and seventeen of daily weather and hourly load."""
    tables, temperature_f, load_mw = _utility(2008, 12, seed=0)
    hours = pd.date_range("2003-01-01", "2020-01-01", freq="h", tz=TIMEZONE, inclusive="left")
    day, swing = hours.tz_localize(None).normalize(), np.cos(2 * np.pi * (hours.hour.to_numpy() - 16) / 24)
    noise = np.random.default_rng(0).normal(1, 0.01, len(hours))
    tables["hourly_load"] = pd.DataFrame(
        {
            "hour_start": hours.map(lambda at: at.isoformat(timespec="minutes")),
            "load_mw": (1.05 * load_mw[day].to_numpy() * (1 + 0.2 * swing) * noise).round(1),
            "temperature_f": (temperature_f[day].to_numpy() + 9 * swing).round(1),
        }
    )
    mean_f = temperature_f.loc["2003":].round(1)
    tables["weather"] = pd.DataFrame({"date": mean_f.index, "station": "A", "tmax_f": mean_f + 9, "tmin_f": mean_f - 9})
    folder.mkdir(parents=True)
    for name in tables.keys() - {"degree_days"}:
        tables[name].to_csv(folder / f"{name}.csv", index=False)
    return folder
