"""Each file in examples/ on a synthetic utility, from its inputs to its peaks, with planted equations to recover."""

import functools
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from loadbook.common.horizon import Horizon
from loadbook.project.load import parse_settings
from loadbook.steps.load.fit import fit_load_model
from loadbook.steps.load.forecast import forecast_load
from loadbook.steps.load.model import LoadModel
from loadbook.steps.prepare.variables import prepare

from .sales_support import coefficients, forecast, run_groups

ROOT = Path(__file__).resolve().parents[2]
HISTORY = pd.date_range("2008-01", "2024-12", freq="MS")
MONTHS = pd.date_range("2006-01", "2026-12", freq="MS")
HORIZON = Horizon(HISTORY[-1], 24)
CUSTOMERS = {"residential": 400_000, "commercial": 50_000, "industrial": 2000}
CUSTOMERS |= {"public_authority": 3000, "agriculture": 4000, "street_lighting": 1500}
DRIVERS = {
    **{"real_gdp": 9e4, "cpi": 220, "population": 1.2e6, "households": 4e5, "personal_income": 6e4, "gas_price": 11},
    **{"employment": 5e5, "services_employment": 3e5, "government_employment": 7e4, "manufacturing_employment": 5e4},
    **{"housing_starts": 400, "multifamily_share": 0.4, "meter_connections": 380, "home_size_sqft": 1800},
    **{"commercial_floorspace_ksqft": 3e5, "industrial_floorspace_ksqft": 9e4, "government_floorspace_ksqft": 4e4},
    **{"cooling_efficiency": 1, "lighting_efficiency": 1, "runoff": 200, "drought_index": 1},
}


@functools.cache
def utility():
    """All inputs, and the drivers as columns. Sales are placeholders that a test replaces with its own truth."""
    random = np.random.default_rng(7)
    walks = np.exp(np.cumsum(random.normal(0.0005, 0.01, (len(DRIVERS), len(MONTHS))), axis=1))
    drivers = pd.DataFrame(walks.T * list(DRIVERS.values()), MONTHS, list(DRIVERS))
    days = pd.date_range("2004-01-01", "2024-12-31")
    mean_f = 65 - 14 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 20) / 365.25)
    mean_f += np.convolve(random.normal(0, 2.2, len(days)), np.ones(7), "same")
    weather = pd.DataFrame({"date": days, "station": "valley", "tmax_f": mean_f + 10, "tmin_f": mean_f - 10})
    reads = [
        (month, f"{cycle:02d}", month + pd.Timedelta(days=int(cycle * 1.2) + shift))
        for month, shift in zip(MONTHS[:-24], random.integers(0, 3, len(MONTHS)).tolist(), strict=False)
        for cycle in range(21)
    ]
    sales = pd.concat(
        pd.DataFrame({"month": HISTORY, "customer_class": name, "in_fit": True})
        .assign(customers=count * np.exp(np.cumsum(random.normal(0.0005, 0.001, len(HISTORY)))))
        .assign(sales_mwh=random.normal(1, 0.02, len(HISTORY)) * 100 * count**0.6)
        .assign(revenue_usd=lambda frame: frame.sales_mwh * random.normal(150, 10, len(HISTORY)))
        for name, count in sorted(CUSTOMERS.items())
    )
    hours = pd.date_range("2021-01-01 08:00", "2025-01-01 07:00", freq="h", tz="UTC")
    local = hours.tz_convert("America/Los_Angeles").tz_localize(None)
    afternoon = np.cos(2 * np.pi * (local.hour.to_numpy() - 15) / 24)
    hourly_f = mean_f[days.get_indexer(local.normalize())] + 10 * afternoon
    load_mw = 530 + 60 * afternoon + 8 * np.maximum(hourly_f - 70, 0) - 30 * (local.day_of_week > 4)
    years = np.arange(2008, 2027)
    end_uses = pd.concat(
        pd.DataFrame(
            {"year": years, "end_use": name, "group": group, "saturation": 0.5, "efficiency": 1.01 ** (years - 2015)}
        ).assign(intensity_kwh=np.where(years == 2015, kwh, np.nan))
        for name, group, kwh in (("furnace", "heating", 900), ("central air", "cooling", 1500), ("rest", "other", 4800))
    )
    inputs = {
        "sales": sales.reset_index(drop=True),
        "weather": weather.assign(precip_in=random.exponential(0.04, len(days))),
        "billing_cycles": pd.DataFrame(reads, columns=["month", "cycle", "read_date"]),
        "drivers": drivers.rename_axis("period_start")
        .reset_index()
        .melt("period_start", var_name="series")
        .assign(period_months=1),
        "hourly_load": pd.DataFrame(
            {"hour_start": hours, "load_mw": load_mw + random.normal(0, 5, len(hours)), "temperature_f": hourly_f}
        ),
        "end_uses": end_uses.reset_index(drop=True),
    }
    return inputs, drivers


class Example:
    def __init__(self, name):
        self.settings = parse_settings((ROOT / "examples" / f"{name}.yaml").read_text(encoding="utf-8"))
        inputs, self.drivers = utility()
        self.inputs = inputs | {"sales": inputs["sales"].copy()}
        self._variables = prepare(self.settings, HORIZON, self.inputs).tables["variables"]

    def columns(self, customer_class):
        """The class's degree days, billing days, customers and price beside the drivers, by month."""
        own = self._variables[self._variables.customer_class == customer_class].set_index("month")
        return own.join(self.drivers).assign(cents=own.revenue_usd / own.sales_mwh / 10)

    def plant(self, customer_class, **values):
        sales = self.inputs["sales"]
        own = sales.customer_class == customer_class
        price = sales.revenue_usd / sales.sales_mwh
        for column, series in values.items():
            sales.loc[own, column] = series[HISTORY].to_numpy()
        sales["revenue_usd"] = price * sales.sales_mwh

    def run(self):
        """The sales step's output, and the system's tables."""
        prepared = prepare(self.settings, HORIZON, self.inputs).tables
        load = fit_load_model(self.settings, HORIZON, self.inputs, prepared, []).tables
        output = run_groups({"base": self.settings}, HORIZON, prepared, self.inputs, top_down=load["top_down"])["base"]
        earlier = (prepared, [prepared], [output.tables], LoadModel.from_tables(load))
        system = forecast_load(self.settings, HORIZON, self.inputs, *earlier).output.tables
        classes = output.tables["class_forecast"]
        assert len(classes) == 24 * len(CUSTOMERS) and (classes.sales_mwh > 0).all()
        peaks = system["peak_demand"].query("weather_case == '1-in-2' and month >= @HORIZON.start")
        assert len(peaks) == 24 and (peaks.peak_mw > 0).all()
        return output, system


def assert_recovers(output, equation, planted, rel=1e-6):
    assert coefficients(output, equation)[list(planted)].to_dict() == pytest.approx(planted, rel=rel)


def sold_share(system):
    sold, made = (system[name].query("is_forecast") for name in ("calendar_sales", "system_energy"))
    return sold.calendar_mwh.sum() / made.net_energy_for_load_mwh.sum()


def noise(sd, ar=0.0, sar=0.0):
    errors = np.random.default_rng(3).normal(0, sd, len(MONTHS))
    for month in range(13, len(errors)):
        errors[month] += ar * errors[month - 1] + sar * errors[month - 12] - ar * sar * errors[month - 13]
    return pd.Series(errors, MONTHS)


def test_sce():
    example = Example("sce")
    x = example.columns("residential")
    is_summer = (MONTHS.month >= 4) & (MONTHS.month <= 10)
    real_price = x.cents / x.cpi * x.cpi["2024"].mean()
    use = (7e-7 * x.cdd * is_summer + 2e-7 * x.hdd * ~is_summer) * x.home_size_sqft + 2e-4 * x.total_billing_days
    use += -1.4 + 0.17 * np.log(x.real_gdp.shift(24)) - 0.004 * real_price + 0.12 * (MONTHS == "2018-08")
    homes = 400_000 + (20 + 0.8 * x.housing_starts.shift(3)).cumsum()
    example.plant("residential", sales_mwh=use * homes, customers=homes)
    example.plant("commercial", customers=30_000 + 0.033 * homes)
    output, _ = example.run()
    planted = {"cdd * season(apr, oct) * home_size_sqft": 7e-7, "hdd * season(nov, mar) * home_size_sqft": 2e-7}
    planted |= {
        "total_billing_days": 2e-4,
        "lag(log(real_gdp), 24)": 0.17,
        "real_price": -0.004,
        "dummy(2018-08)": 0.12,
    }
    assert_recovers(output, "residential.sales", planted)
    assert_recovers(output, "commercial.customers", {"diff(residential.customers)": 0.033})
    np.testing.assert_allclose(forecast(output, "customers", "residential"), homes[-24:])
    assert output.tables["series_forecast"].is_forecast.sum() == 24


def test_pge():
    example = Example("pge")
    x = example.columns("residential")
    covid = pd.Series({"2020-02": 0, "2020-03": 1, "2021-04": 1, "2023-06": 0}).rename(pd.Timestamp)
    covid = covid.reindex(MONTHS).interpolate().fillna(0)
    log_kwh = 5.9 + 0.0005 * x.hdd + 0.0022 * x.cdd + 0.077 * covid + noise(0.002, ar=0.5, sar=0.7)
    example.plant("residential", sales_mwh=np.exp(log_kwh) * x.customers / 1000)
    farms = example.columns("agriculture")
    rain = farms.water_year_precip_in * (MONTHS.month == 5)
    example.plant("agriculture", sales_mwh=farms.customers * np.exp(1 - 0.023 * rain + noise(0.002, ar=0.8)))
    output, _ = example.run()
    assert_recovers(
        output, "residential.sales", {"hdd": 0.0005, "cdd": 0.0022, "ramp(2020-03, 2021-04, 2023-06)": 0.077}, 0.05
    )
    assert_recovers(output, "residential.sales", {"AR(1)": 0.5, "SAR(12)": 0.7}, 0.25)
    assert_recovers(output, "agriculture.sales", {"water_year_precip_in * may": -0.023, "AR(1)": 0.8}, 0.15)


def test_ladwp():
    example = Example("ladwp")
    x = example.columns("residential")
    years = (np.arange(len(MONTHS)) - 24) / 12
    real_price = 1.1 * x.cents / x.cpi * x.cpi["2024"].mean()
    kwh = 150 + 10.098 * x.billing_days + 0.311 * x.cdd + 0.168 * x.hdd - 5.674 * real_price
    example.plant("residential", sales_mwh=(kwh + 0.558 * x.cdd * years / x.cdd["2015"].mean()) * x.households / 1000)
    example.plant("industrial", sales_mwh=2190 * x.billing_days + 81 * x.cdd + 0.182 * x.manufacturing_employment)
    output, system = example.run()
    planted = {"billing_days": 10.098, "cdd": 0.311, "hdd": 0.168, "real_price": -5.674}
    assert_recovers(output, "residential.sales", planted | {"cdd * trend / year_mean(cdd, 2015)": 0.558})
    assert_recovers(output, "industrial.sales", {"billing_days": 2190, "cdd": 81, "manufacturing_employment": 0.182})
    assert sold_share(system) == pytest.approx(0.885, rel=1e-3)


def test_anaheim():
    example = Example("anaheim")
    hourly = example.inputs["hourly_load"]
    month = hourly.hour_start.dt.tz_convert("America/Los_Angeles").dt.tz_localize(None).dt.to_period("M").dt.start_time
    system_mwh = hourly.groupby(month).load_mw.sum().reindex(MONTHS).bfill()
    shares = dict(zip(CUSTOMERS, (0.24, 0.30, 0.43, 0.01, 0.01, 0.01), strict=True))
    for name, share in shares.items():
        example.plant(name, sales_mwh=share * system_mwh / 1.035)
    output, system = example.run()
    for name, share in shares.items():
        assert_recovers(output, f"{name}.sales", {"system_energy_mwh": share / 1.035}, 0.002)
    assert 1 / sold_share(system) == pytest.approx(1.035, abs=0.002)


def test_sae():
    """With the economy and prices flat, each planted end use is its intensity, less efficiency gains, times weather."""
    example = Example("sae")
    drivers, flat = example.inputs["drivers"], {"cpi": 1.0, "gas_price": 1.0}
    flat |= dict.fromkeys(("population", "personal_income"), example.drivers.households)
    example.inputs["drivers"] = drivers.assign(value=example.drivers.assign(**flat).melt().value)
    example.inputs["sales"]["revenue_usd"] = 150 * example.inputs["sales"].sales_mwh
    x = example.columns("residential")
    weather = 1200 * x.hdd / x.hdd["2015"].sum() + 2000 * x.cdd / x.cdd["2015"].sum()
    kwh = (weather + 400 * x.billing_days / 30.44) / 1.01 ** (MONTHS.year - 2015) + noise(0.1, ar=0.5)
    example.plant("residential", sales_mwh=kwh * x.customers / 1000)
    output, _ = example.run()
    calibration = kwh["2015"].sum() / (900 + 1500 + 400 * x.billing_days["2015"].sum() / 30.44)
    planted = {"xheat": 1200 / 900 / calibration, "xcool": 2000 / 1500 / calibration, "xother": 1 / calibration}
    assert_recovers(output, "residential.sales", planted, 0.005)
    assert set(output.tables["end_use_sales"].end_use) == {"furnace", "central air", "rest", "unallocated"}


PAGES = [(ROOT / "docs" / "methods" / name).read_text(encoding="utf-8") for name in ("equations.md", "sae.md")]
SNIPPETS = [text for page in PAGES for text in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)]


@pytest.mark.parametrize("text", SNIPPETS, ids=range(len(SNIPPETS)))
def test_the_manuals_settings_run(text):
    settings, inputs = parse_settings(text), utility()[0]
    top_down = pd.DataFrame({"month": MONTHS, "system_energy_mwh": 4e5})
    prepared = prepare(settings, HORIZON, inputs).tables
    output = run_groups({"base": settings}, HORIZON, prepared, inputs, top_down=top_down)["base"]
    assert set(output.tables["equations"].kind) != {"adaptive"}
    assert (output.tables["class_forecast"].sales_mwh > 0).all()
