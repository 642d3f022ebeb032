"""The demo's files go through the readers and steps, and what was planted in them comes out."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.project.demo import DEFAULT_SEED, TRUTH, demo_inputs, hourly, is_demo, sales, technology, write_demo
from loadbook.project.demo.bills import Bills
from loadbook.project.demo.economy import monthly_economy
from loadbook.project.demo.meter_reads import cycle_reads
from loadbook.project.demo.timeline import DAYS, MONTHS
from loadbook.project.demo.weather import SYSTEM_WEIGHTS, make_weather
from loadbook.project.load import load_settings
from loadbook.readers.catalog import find_inputs, unused_files
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input
from loadbook.steps.load.fit import fit_load_model
from loadbook.steps.load.forecast import forecast_load
from loadbook.steps.load.model import LoadModel
from loadbook.steps.prepare.variables import prepare
from loadbook.steps.sales import SalesCase, class_groups, forecast_group
from loadbook.steps.territories import split

HORIZON = Horizon(pd.Timestamp("2025-12-01"), 240)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    root = tmp_path_factory.mktemp("demo")
    write_demo(root)
    settings = load_settings(root)
    found = find_inputs(root, {})
    read = {name: read_input(name, root, paths, InputOptions(), settings.timezone) for name, paths in found.items()}
    inputs = {name: split(name, output.tables[name])[""] for name, output in read.items()}
    inputs["sales"]["in_fit"] = True
    prepared = prepare(settings, HORIZON, inputs)
    variables = prepared.tables["variables"]
    series = sorted(set(zip(variables["customer_class"], variables["region"], strict=True)))
    groups = {}
    for group in class_groups({"base": settings}, series):
        case = SalesCase(
            settings,
            variables[variables["customer_class"].isin(group.classes)],
            prepared.tables["drivers"],
            inputs=inputs,
            upstream=[groups[name].tables["series_values"] for name in group.needs],
        )
        groups[group.name] = forecast_group(group, HORIZON, {"base": case})["base"]
    load_model = fit_load_model(settings, HORIZON, inputs, prepared.tables, sorted({name for name, _ in series}))
    fitted = [output.tables for output in groups.values()]

    def system(settings, **changed):
        model = replace(LoadModel.from_tables(load_model.tables), **changed)
        return forecast_load(settings, HORIZON, inputs, prepared.tables, [prepared.tables], fitted, model).output

    base = system(settings)
    return SimpleNamespace(
        root=root,
        found=found,
        settings=settings,
        system=system,
        tables=base.tables,
        normalised=pd.concat(tables["normalised_regional_sales"] for tables in fitted),
        class_forecast=pd.concat(tables["class_forecast"] for tables in fitted),
        coefficients=pd.concat(tables["coefficients"] for tables in fitted if "coefficients" in tables),
        findings=[
            f for output in (*read.values(), prepared, *groups.values(), load_model, base) for f in output.findings
        ],
    )


def made_again(change=lambda weather: weather):
    """What the demo's files were written from."""
    for_weather, for_adoption, for_sales, for_load = np.random.default_rng(DEFAULT_SEED).spawn(5)[:4]
    economy, weather = monthly_economy(), change(make_weather(for_weather))
    customers = sales.customer_counts(economy, for_sales)
    adopted = technology.adopt(economy, customers, for_adoption)
    reads = cycle_reads()
    bills = Bills.of(customers, sales.use_mwh(weather, reads, economy, customers, adopted, for_sales), adopted, reads)
    losses = hourly.usual_losses(TRUTH.loss_ratio)
    return SimpleNamespace(
        bills=bills, hours=lambda: hourly.make_hours(weather, SYSTEM_WEIGHTS, bills, adopted, losses, for_load)
    )


def test_the_equations_recover_the_true_coefficients(demo):
    truth = dict(TRUTH.coefficients)
    for name, region in TRUTH.regions.items():
        truth[f"residential.{name}.sales"] = {"xheat": region.xheat, "xcool": region.xcool, "xother": region.xother}
        truth[f"residential.{name}.customers"] = {"lag(housing_starts, 6)": region.share_of_starts}
    found = demo.coefficients.set_index(["equation", "term"])
    for equation, terms in truth.items():
        for term, value in terms.items():
            estimate, error = found.loc[(equation, term), ["coefficient", "standard_error"]]
            assert abs(estimate - value) < 3 * error < 0.5 * abs(value), (equation, term)


@pytest.mark.parametrize(
    ("layer", "effect", "driver"),
    [
        ("rooftop_solar", "price_effect", "solar_price"),
        ("business_solar", "price_effect", "solar_price"),
        ("electric_vehicles", "ownership_cost_effect", "ev_cost_ratio"),
    ],
)
def test_bass_recovers_the_true_diffusion(demo, layer, effect, driver):
    found = demo.tables["adoption_parameters"].set_index(["layer", "parameter"])["value"][layer]
    truth = TRUTH.diffusion[layer]
    expected = [truth.innovation, truth.imitation, truth.effects[driver]]
    assert found[["innovation", "imitation", effect]].tolist() == pytest.approx(expected, rel=0.15)


def test_normalising_recovers_the_planted_effect_of_the_weather(demo):
    """The demo's bills are made twice from the same draws: in its weather, and in the mean of its last 30 years.

    Its homes' use is indexed to the weather of 2015, which must stay as it was. So the years after 2016 are compared.
    """
    in_window = pd.DatetimeIndex(DAYS).year.isin(range(1996, 2026))
    dates, months = pd.DatetimeIndex(DAYS).strftime("%m%d"), np.unique(DAYS.astype("datetime64[M]"))

    def normal(values, keys, is_averaged):
        return pd.Series(values[is_averaged]).groupby(keys[is_averaged]).mean()[keys].to_numpy()

    def billed_mwh(change):
        bills = made_again(change).bills
        return (
            pd.DataFrame(bills.sales_mwh).T.groupby(level=0).sum().T.set_axis(pd.DatetimeIndex(MONTHS))["2017":"2025"]
        )

    def in_normal_weather(weather):
        rain_in = normal(weather.monthly_rain_in(), months.astype(int) % 12, np.isin(months, DAYS[in_window]))
        return SimpleNamespace(
            degree_days=lambda weights: [
                np.where(np.datetime64("2016-02") > DAYS, daily, normal(daily, dates, in_window))
                for daily in weather.degree_days(weights)
            ],
            monthly_rain_in=lambda: rain_in,
        )

    planted = billed_mwh(lambda weather: weather) - billed_mwh(in_normal_weather)
    found = demo.normalised.pivot_table("weather_mwh", "month", "customer_class", "sum")["2017":]
    missed = (((found - planted) ** 2).sum() / (planted**2).sum()) ** 0.5
    assert missed["residential"] < 0.02 and missed["commercial"] < 0.05
    assert missed.drop("street_lighting").max() < 0.35 and not found["street_lighting"].any()


def test_losses_come_out_as_planted(demo):
    recorded = demo.tables["system_energy"].query("not is_forecast").tail(72)
    sales = demo.tables["calendar_sales"].query("not is_forecast and month >= '2020-01-01'")
    ratio = 1 - sales["calendar_mwh"].sum() / recorded["net_energy_for_load_mwh"].sum()
    assert ratio == pytest.approx(TRUTH.loss_ratio, abs=0.003)


def test_class_peaks_recover_the_planted_ones_and_owe_it_to_the_load_research(demo):
    """2026 in normal weather is set beside the true 2025 to 2027, as the mean of their months' peaks, with losses."""
    hours = made_again().hours()
    is_near = np.datetime64("2025") <= DAYS
    month = DAYS[is_near].astype("datetime64[M]").repeat(24)
    class_mw = pd.DataFrame({name: mw[is_near].ravel() for name, mw in hours.class_mw.items()})
    system_mw = pd.Series(hours.system_mw[is_near].ravel())
    class_mw = class_mw.mul(system_mw / class_mw.sum(axis=1), axis=0)
    planted = pd.DataFrame(
        {
            "coincident_peak_mw": class_mw.loc[system_mw.groupby(month).idxmax()].mean(),
            "noncoincident_peak_mw": class_mw.groupby(month).max().mean(),
        }
    )

    def errors(tables):
        found = tables["class_peaks"].query("month < '2027-01-01'").groupby("customer_class")[list(planted)].mean()
        return (found / planted - 1).abs()

    researched, assumed = errors(demo.tables), errors(demo.system(demo.settings, class_shapes={}).tables)
    assert (researched.loc[["residential", "commercial", "industrial"]] < 0.06).all(axis=None)
    assert (researched.loc["agriculture"] < 0.09).all() and (researched.loc["commercial"] < 0.02).all()
    assert (assumed.loc["commercial"] > 2 * researched.loc["commercial"]).all()
    assert assumed.loc["agriculture", "coincident_peak_mw"] > 0.5


def test_the_forecast_is_close_to_the_months_that_follow(demo):
    later = demo_inputs(last_month="2026-12")["sales"].query("month >= '2026'")
    layers = demo.tables["load_modifiers"].query("month < '2027-01-01'")["energy_mwh"].sum()
    regression = demo.class_forecast.query("month < '2027-01-01'")["sales_mwh"].sum()
    assert regression + layers == pytest.approx(later["sales_mwh"].sum(), rel=0.025)


def test_it_has_every_kind_of_layer_three_scenarios_and_two_warnings(demo):
    kinds = {"solar", "vehicles", "storage", "self_generation", "electrification", "efficiency", "table"}
    assert set(demo.tables["load_modifiers"]["kind"]) == kinds | {"demand_response", "climate", "project", "adjustment"}
    assert len(demo.settings.scenarios) >= 3
    assert unused_files(demo.root, demo.found) == []
    warnings = {finding.code for finding in demo.findings if finding.severity == "warning"}
    assert warnings == {"weather_gap_filled", "peak_beyond_fitted_temperatures"}


def test_growing_solar_moves_the_summer_peak_into_the_evening(demo):
    def first_and_last(tables):
        return tables["annual_peak"].query("weather_case == '1-in-2' and is_forecast")["peak_hour"].iloc[[0, -1]]

    no_more = {"scale": 0}
    frozen = demo.settings.overlaid({"modifiers": {"rooftop_solar": no_more, "business_solar": no_more}})
    first, last = first_and_last(demo.tables)
    assert first <= 16 and last >= 19
    assert first_and_last(demo.system(frozen).tables).max() <= 17


def test_a_later_last_month_only_adds_rows():
    usual, later = demo_inputs(), demo_inputs(last_month="2026-04")
    for name, table in usual.items():
        assert later[name].merge(table).shape == table.shape, name
    assert later["sales"]["month"].max() == "2026-04" and later["hourly_load"]["hour_start"].max() > "2026-04-30T23"
    assert not np.array_equal(demo_inputs(seed=9)["sales"]["sales_mwh"], usual["sales"]["sales_mwh"])


def test_it_never_overwrites_a_project_or_invents_a_month(demo, tmp_path):
    with pytest.raises(InputError, match="never overwrites"):
        write_demo(demo.root)
    with pytest.raises(InputError, match="last month"):
        write_demo(tmp_path, last_month="2040-01")
    assert not list(tmp_path.iterdir())


def test_only_the_demo_is_known_as_the_demo(demo, tmp_path):
    assert is_demo(demo.root) and not is_demo(tmp_path)
    (tmp_path / "loadbook.yaml").write_text("name: Mine\n")
    assert not is_demo(tmp_path)
