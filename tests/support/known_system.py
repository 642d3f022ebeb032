"""A synthetic system whose load is a known function of weather and calendar, and its forecast."""

import functools
import io

import numpy as np
import pandas as pd
import pytest

from loadbook.common.findings import Output
from loadbook.common.horizon import Horizon
from loadbook.models.layers.layer import Layer, OwnHours
from loadbook.project.settings import Settings
from loadbook.steps.load.fit import fit_load_model
from loadbook.steps.load.forecast import load_from_sales
from loadbook.steps.load.model import LoadModel
from loadbook.steps.load.months import Months
from loadbook.steps.load.services import Services
from loadbook.steps.load.system import System
from loadbook.steps.sales import SalesParts

ZONE = "America/Chicago"
LAST = pd.Timestamp("2022-12-01")
KEPT = 0.94
CASES = ["1-in-2", "1-in-5", "1-in-10", "1-in-20"]


def true_load_mw(hours, temperature_f):
    daytime = np.exp(-(((hours.hour.to_numpy() - 15) / 5) ** 2))
    weather = 12 * np.maximum(temperature_f - 68, 0) + 3 * np.maximum(50 - temperature_f, 0)
    return 600 + 200 * daytime * np.where(hours.day_of_week < 5, 1, 0.5) + weather


@functools.cache
def world():
    """Twenty years of temperatures and noiseless load, the last of them in the forecast's time."""
    hours = pd.date_range("2004-01-01", "2024-01-01", freq="h", tz=ZONE, inclusive="left")
    local, random = hours.tz_localize(None), np.random.default_rng(7)
    swings = np.convolve(random.normal(0, 3.5, len(hours) // 24 + 9), 0.7 ** np.arange(8), "valid")
    temperature_f = (
        57
        - 21 * np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - 18) / 365.25)
        + 9 * np.cos(2 * np.pi * (hours.hour.to_numpy() - 15) / 24)
        + np.interp(np.arange(len(hours)) / 24, np.arange(len(swings)), swings)
    )
    columns = {"temperature_f": temperature_f, "load_mw": true_load_mw(hours, temperature_f)}
    return pd.DataFrame({"hour_start": hours.tz_convert("UTC"), **columns}, index=local)


def recorded(since="2020"):
    rows = world()[(world().index >= since)]
    noise = np.repeat(np.random.default_rng(3).normal(1, 0.005, len(rows) // 24 + 1), 24)[: len(rows)]
    return rows.assign(load_mw=(rows["load_mw"] * noise).where(rows.index < "2023"))


@functools.cache
def daily():
    return world()["temperature_f"].resample("D").agg(tmax_f="max", tmin_f="min").rename_axis("date").reset_index()


def sales(horizon, growth=0.0, step=1.0, kept=KEPT):
    energy = world()["load_mw"].resample("MS").sum()
    normal = energy[:"2022"].groupby(energy[:"2022"].index.month).mean()[horizon.index.month].to_numpy()
    ahead = pd.Series(step * normal * (1 + growth) ** (np.arange(horizon.months) // 12), horizon.index)
    if horizon.weather == "observed":
        ahead.update(energy)
    mwh = kept * pd.concat([energy["2019" : str(horizon.last_actual)], ahead])
    columns = {"billed_mwh": mwh - 100, "unbilled_change_mwh": 100.0, "calendar_mwh": mwh}
    frame = pd.DataFrame(columns).rename_axis("month").reset_index()
    return frame.assign(customer_class="homes", is_forecast=frame["month"] >= horizon.start)


def through_parquet(frame):
    return pd.read_parquet(io.BytesIO(frame.to_parquet()))


class Run:
    def __init__(self, hourly=None, weather=None, horizon=None, hourly_settings=None, normal=None, peaks=None, **given):
        self.settings = Settings(timezone=ZONE, hourly=hourly_settings or {}, weather={"normal": normal or {}}, **given)
        self.horizon, self.weather = horizon or Horizon(LAST, 26), weather
        self.hours, self.fit = self.horizon.hours(ZONE), None
        self.prepared = {} if weather is None else {"daily_weather": weather}
        inputs = {} if hourly is None else {"hourly_load": hourly.reset_index(drop=True)}
        if inputs := inputs | ({} if peaks is None else {"monthly_peaks": peaks}):
            self.fit = fit_load_model(self.settings, self.horizon, inputs, self.prepared, [])
            self.fit.tables = {name: through_parquet(frame) for name, frame in self.fit.tables.items()}

    def forecast(self, layers=(), delivered=None, inputs=None, share=1.0, is_held=False, **changed):
        """One class, all of it base load, whose held sales are the system's usual ones unless `is_held`."""
        settings, horizon = self.settings.overlaid(changed), self.horizon
        delivered = sales(horizon) if delivered is None else delivered
        ahead, held, year = (
            np.outer([1, 0, 0], rows.query("is_forecast")["calendar_mwh"])[None]
            for rows in (delivered, sales(horizon), sales(Horizon(horizon.last_actual, 12)))
        )
        held, year = (ahead, ahead[..., :12]) if is_held else (held, year)
        model, output = LoadModel.from_tables(self.fit and self.fit.tables), Output()
        months = Months.of(delivered, ["homes"], model, horizon, ZONE)
        shapes = (inputs or {}).get("shapes")
        system = System(settings.allowing(["Theirs"]), horizon, model, self.prepared, shapes, output.findings)
        services = Services(np.full((1, months.history), share), np.full((1, horizon.months), share))
        parts = SalesParts(["homes"], ahead, held, year, np.array([False]))
        load_from_sales(system, parts, months, list(layers), services, output)
        for name, rows in self.fit.tables.items() if self.fit else ():
            output.tables[name] = pd.concat([rows, output.tables.get(name)])
        output.findings += self.fit.findings if self.fit else []
        return Result(output)

    def layer(self, load_mw, name="layer", under_weather=None, peak_only_mw=0.0):
        load_mw = np.broadcast_to(load_mw, len(self.hours)).astype(float)
        energy = pd.Series(load_mw, self.hours.tz_localize(None)).resample("MS").sum().to_numpy()[:, None]
        own = [OwnHours(np.ones(energy.shape), load_mw, under_weather)] if load_mw.any() else []
        return Layer(name, energy, energy, 0 * energy, own, [], np.full(energy.shape, peak_only_mw))


class Result:
    def __init__(self, output):
        self.tables, self.findings = output.tables, {finding.code: finding for finding in output.findings}
        self.energy = self.tables["system_energy"].query("is_forecast").set_index("month")
        self.net = self.energy["net_energy_for_load_mwh"]
        forecast = self.tables["peak_demand"].query("is_forecast")
        self.peaks = forecast.pivot(index="month", columns="weather_case", values="peak_mw")[CASES]
        self.normal = forecast[forecast["weather_case"] == "1-in-2"].set_index("month")
        self.annual = self.tables["annual_peak"].set_index(["year", "weather_case"])

    @property
    def load(self):
        return self.tables["hourly_forecast"].set_index("local_time")["load_mw"]

    def assert_hours_meet_their_targets(self):
        months = self.load.resample("MS")
        assert months.sum().to_numpy() == pytest.approx(self.net.to_numpy())
        assert months.max().to_numpy() == pytest.approx(self.normal["peak_mw"].to_numpy())
        assert months.min().to_numpy() == pytest.approx(self.normal["minimum_mw"].to_numpy(), abs=1e-3)
        assert (self.peaks.diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)


@functools.cache
def usual_run():
    return Run(recorded(), daily())
