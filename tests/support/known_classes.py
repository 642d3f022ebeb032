"""A synthetic utility whose classes' hourly loads are known, and its forecast through the run's own wiring."""

import functools

import numpy as np
import pandas as pd
import yaml
from known_system import LAST, ZONE, daily, world

from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings
from loadbook.runner.memory import MemoryRunner
from loadbook.steps.territories import Territory
from loadbook.tasks.territory import STAGES, TerritoryRun

KEPT = 0.95
CLASSES = ["commercial", "industrial", "residential"]
SETTINGS = {
    "timezone": ZONE,
    "weather": {"normal": {"years": 8}},
    "peak": {"shift_days": 1},
    "class_defaults": {"customers": {"kind": "latest"}},
    "classes": {
        name: {"sales": {"target": f"sales_mwh / {name}_size", "formula": formula}}
        for name, formula in zip(
            CLASSES,
            ["cdd + billing_days + trend", "billing_days + trend", "hdd * heat + cdd * cool + billing_days"],
            strict=True,
        )
    },
}
DRIVERS = [*(f"{name}_size" for name in CLASSES), "heat", "cool"]


@functools.cache
def class_mw():
    """Homes peak in the evening, shops at midday on working days, and the mill works nights."""
    rows = world()["2015":"2022"]
    hour, is_working = rows.index.hour.to_numpy(), rows.index.day_of_week < 5
    felt_f = rows["temperature_f"].to_numpy()

    def hump(at):
        return np.exp(-((((hour - at + 12) % 24 - 12) / 3.5) ** 2))

    loads = {
        "commercial": 200 + 150 * hump(13) * is_working + 3 * np.maximum(felt_f - 65, 0),
        "industrial": 150 + 60 * hump(2),
        "residential": 200 + 130 * hump(19) + 9 * np.maximum(felt_f - 65, 0) + 4 * np.maximum(60 - felt_f, 0),
    }
    return pd.DataFrame(loads, rows.index).assign(hour_start=rows["hour_start"])


def drivers(**from_2023):
    """Every driver is 1, and from 2023 as given."""
    years = pd.date_range("2012", "2030", freq="YS")
    months = pd.date_range("2012", "2030-12", freq="MS")
    rows = [
        pd.DataFrame({"series": name, "period_start": months, "period_months": 1, "scenario": ""}).assign(
            value=np.where(months >= years[11], from_2023.get(name, 1.0), 1.0)
        )
        for name in DRIVERS
    ]
    return pd.concat(rows, ignore_index=True)


def inputs(hourly=True, research=False, **changed):
    loads = class_mw()
    sales = loads[CLASSES].resample("MS").sum().rename_axis(index="month", columns="customer_class").stack()
    given = {
        "sales": sales.rename("sales_mwh").reset_index().assign(customers=100.0, in_fit=True),
        "weather": daily().query("'2012' <= date < '2023'").assign(station="only"),
        "drivers": drivers(),
    }
    recent = loads["2021":]
    if hourly:
        columns = {
            "load_mw": recent[CLASSES].sum(axis=1) / KEPT,
            "temperature_f": world()["temperature_f"]["2021":"2022"],
        }
        given["hourly_load"] = recent[["hour_start"]].assign(**columns).reset_index(drop=True)
    if research:
        given["class_load"] = recent.melt("hour_start", CLASSES, "customer_class", "load_mw")
    return {name: frame for name, frame in (given | changed).items() if frame is not None}


_runner = MemoryRunner()
"""Shared, so that a fit that several tests need is made once."""
_held = {}


def forecast(given=None, months=24, **settings):
    """The load step's tables by name, and under `findings` those of both load steps by code."""
    given = inputs() if given is None else given
    digests = {}
    for name, frame in given.items():
        key = name, pd.util.hash_pandas_object(frame).sum()
        digests[name] = _held.setdefault(key, _runner.hold({name: frame}).digests[name])
    tables = _runner.hold({})
    tables.digests = digests
    series = sorted((name, "all") for name in given["sales"]["customer_class"].unique())
    resolved = Settings(**SETTINGS).overlaid(settings)
    run = TerritoryRun(_runner, Territory("default", series, LAST), tables, Horizon(LAST, months), {"base": resolved})
    for _, stage in STAGES:
        stage(run)
    results = [handle.result for handle in (*run.load_models.values(), *run.loads.values())]
    findings = {finding.code: finding for result in results for finding in result.parts[""].findings}
    return {name: frame for result in results for name, frame in result.tables().items()} | {"findings": findings}


def peaks(made, column="peak_mw", case="1-in-2"):
    return made["peak_demand"].query("weather_case == @case").set_index("month")[column]


def year(made, column="peak_mw", at=2024):
    return made["annual_peak"].query("year == @at and is_forecast")[column].to_numpy()


def energy(made):
    return made["system_energy"].query("is_forecast").set_index("month")["net_energy_for_load_mwh"]


def class_hours(made, column="load_mw"):
    rows = made["class_hourly"].astype({"customer_class": str})
    return rows.pivot(index="hour_start", columns="customer_class", values=column)


def write(root, given, more=""):
    """As a project on disk."""
    (root / "inputs").mkdir(parents=True, exist_ok=True)
    for name, frame in given.items():
        frame = frame.drop(columns=["in_fit", "period_months", "scenario"], errors="ignore")
        frame.rename(columns={"period_start": "period"}).to_csv(root / "inputs" / f"{name}.csv", index=False)
    settings = Settings(**SETTINGS, horizon_months=12).overlaid(yaml.safe_load(more) or {})
    (root / "loadbook.yaml").write_text(yaml.safe_dump(settings.given()))
    return root
