"""What must move, and what must not, when one assumption changes."""

import numpy as np
import pandas as pd
import pytest
from known_classes import CLASSES, KEPT, class_hours, class_mw, drivers, energy, forecast, inputs, peaks, year

from loadbook.common.errors import InputError

RANDOM = np.random.default_rng(12)
DATA = {"hourly load": inputs(), "no hourly load": inputs(hourly=False)}
DATA["no temperatures"] = inputs(hourly_load=inputs()["hourly_load"].drop(columns="temperature_f"), weather=None)
WITHOUT_WEATHER = {name: {"sales": {"formula": "months"}} for name in CLASSES}
METHODS = {
    "default": {},
    "ratio": {"losses": {"ratio": 0.08}, "peak": {"method": "load_factor"}, "hourly": {"method": "rank_average"}},
    "curve": {"losses": {"curve": {"no_load_mw": 5, "quadratic_per_mw": 4e-5}}, "hourly": {"method": "day_type"}},
    "top_down": {"losses": {"method": "top_down"}, "peak": {"method": "energy_regression"}},
    "uncalibrated": {
        "losses": {"monthly_pattern": "history", "peak_transmission": 0.03},
        "hourly": {"calibrate": False},
    },
}
LAYERS = {
    "plant": {"kind": "project", "customer_class": "industrial", "mw": 40, "start": "2023-07"},
    "heat_pumps": {"kind": "electrification", "customer_class": "residential", "energy_mwh": {2023: 50_000}},
    "savings": {"kind": "efficiency", "energy_mwh": {2023: 90_000}},
    "response": {"kind": "demand_response", "customer_class": "commercial", "mw": {2023: 15}},
}
LEAVING = {"departures": {"town": {"service": "cca", "share": {"commercial": 1.0}, "start": "2023-01"}}}


def grown(data="hourly load", **from_2023):
    return DATA[data] | {"drivers": drivers(**from_2023)}


@pytest.mark.parametrize("method", METHODS)
def test_classes_sum_to_the_system_under_every_method(method):
    made = forecast(modifiers=LAYERS, departing=LEAVING, **METHODS[method])
    hours = made["hourly_forecast"].set_index("hour_start")
    for column in ("load_mw", "bundled_load_mw"):
        assert class_hours(made, column).sum(axis=1).to_numpy() == pytest.approx(hours[column], abs=1e-8)
    by_month = made["class_peaks"].groupby("month")
    assert by_month["coincident_peak_mw"].sum().to_numpy() == pytest.approx(peaks(made))
    assert hours.groupby("month")["load_mw"].sum().to_numpy() == pytest.approx(energy(made))
    assert made["class_peaks"].eval("noncoincident_peak_mw >= coincident_peak_mw").all()
    days = made["peak_days"].groupby("hour_start")["load_mw"].sum()
    assert len(days) == 4 * 24 and days.to_numpy() == pytest.approx(hours["load_mw"][days.index], abs=1e-3)


@pytest.mark.parametrize("data", DATA)
def test_more_sales_are_as_much_more_energy_and_peak(data):
    size, more = RANDOM.uniform(0.6, 1.6), {"classes": WITHOUT_WEATHER} if data == "no temperatures" else {}
    before, after = forecast(DATA[data], **more), forecast(grown(data, **{f"{c}_size": size for c in CLASSES}), **more)
    assert energy(after).to_numpy() == pytest.approx(size * energy(before))
    assert year(after) == pytest.approx(size * year(before), rel=1e-5)


@pytest.mark.parametrize("data", ["hourly load", "no hourly load"])
@pytest.mark.parametrize(("use", "season", "other"), [("heat", "winter", "summer"), ("cool", "summer", "winter")])
def test_a_weather_use_grows_its_own_season_and_arrives_whole(data, use, season, other):
    before, after = forecast(DATA[data]), forecast(grown(data, **{use: RANDOM.uniform(1.5, 2)}))
    assert year(after, f"{other}_peak_mw") == pytest.approx(year(before, f"{other}_peak_mw"), rel=2e-3)
    assert (year(after, f"{season}_peak_mw") > 1.05 * year(before, f"{season}_peak_mw")).all()
    added_mwh = after["calendar_sales"]["calendar_mwh"].sum() - before["calendar_sales"]["calendar_mwh"].sum()
    assert (energy(after) - energy(before)).sum() == pytest.approx(added_mwh / KEPT)


def test_doubled_heating_adds_the_true_heating_to_the_winter_peak():
    before, after = forecast(), forecast(grown(heat=2))
    homes = class_mw()["residential"]
    true = class_mw()[CLASSES].sum(axis=1)[lambda mw: mw.index.month == 1]
    heating = (homes - homes.groupby(homes.index.hour).transform("min"))[true.index]
    added_mw = (true + heating).groupby(true.index.year).max().median() - true.groupby(true.index.year).max().median()
    assert (peaks(after) - peaks(before))["2024-01-01"] == pytest.approx(added_mw / KEPT, rel=0.25)


@pytest.mark.parametrize("data", ["hourly load", "no hourly load"])
def test_the_same_energy_adds_more_peak_in_homes_than_in_industry(data):
    before = forecast(DATA[data])
    homes, mills = (forecast(grown(data, **{f"{name}_size": 1.2})) for name in ("residential", "industrial"))
    per_mwh = [(year(each) - year(before))[0] / (energy(each) - energy(before)).sum() for each in (homes, mills)]
    assert per_mwh[0] > 1.25 * per_mwh[1]


def test_added_back_savings_that_the_trend_carries_change_nothing():
    savings = {"energy_mwh": {2015: 20_000, 2026: 20_000 + 11 * RANDOM.uniform(1e4, 3e4)}, "counting": "added_back"}
    before = forecast()
    after = forecast(modifiers={"savings": savings | {"kind": "efficiency", "customer_class": "commercial"}})
    assert energy(after).sum() == pytest.approx(energy(before).sum(), rel=2e-4)
    assert peaks(after).to_numpy() == pytest.approx(peaks(before), rel=1e-3)


def test_added_back_solar_that_stays_as_it_is_changes_no_hour():
    listed = {"facility": "roof", "customer_class": "industrial", "technology": "solar", "capacity_kw": 2e5}
    facilities = pd.DataFrame([listed | {"capacity_factor": 0.2, "online_date": pd.Timestamp("2010")}])
    classes = {"industrial": {"sales": {"formula": "months + billing_days"}}}
    before = forecast(classes=classes)
    roof = {"roof": {"kind": "self_generation", "counting": "added_back"}}
    after = forecast(inputs(facilities=facilities), modifiers=roof, classes=classes)
    assert after["hourly_forecast"]["load_mw"].to_numpy() == pytest.approx(
        before["hourly_forecast"]["load_mw"], rel=5e-3
    )
    assert after["hourly_modifiers"]["load_mw"].min() < -100


@pytest.mark.parametrize("data", ["hourly load", "no hourly load"])
def test_an_adjustment_takes_its_classs_hours(data):
    cut = {"kind": "adjustment", "customer_class": "residential", "percent": -30, "start": "2023-01", "reason": "test"}
    adjusted, smaller = forecast(DATA[data], modifiers={"cut": cut}), forecast(grown(data, residential_size=0.7))
    assert peaks(adjusted).to_numpy() == pytest.approx(peaks(smaller), rel=1e-4)
    if data == "hourly load":
        layer_mw = adjusted["hourly_modifiers"]["load_mw"].to_numpy()
        assert layer_mw == pytest.approx(-3 / 7 * class_hours(adjusted)["residential"], rel=1e-4)


def test_load_research_finds_the_classes_true_hours():
    true = class_mw().set_index("hour_start")

    def error(made):
        hours = class_hours(made) * KEPT
        usual, found = (each.groupby(each.index.tz_convert("America/Chicago").hour).mean() for each in (true, hours))
        return (found / usual - 1).abs().max(axis=None)

    assumed, researched = forecast(), forecast(inputs(research=True))
    assert error(researched) < 0.04 and error(assumed) > 0.1
    assert set(researched["class_peaks"]["basis"]) == {"load_research"}
    assert "class_shapes_assumed" in assumed["findings"] and "class_shapes_assumed" not in researched["findings"]
    with pytest.raises(InputError, match="Did you mean `commercial`"):
        forecast(
            inputs(hourly=False, class_load=inputs(research=True)["class_load"].replace("commercial", "comercial"))
        )


def test_the_allocators_of_an_unchanging_utility_are_steady_from_year_to_year():
    """Its Decembers peak at midday or in the evening as the calendar falls, which are 14 points apart for homes."""
    made = forecast(months=72, departing=LEAVING)
    by_class = made["class_peaks"].pivot(index="month", columns="customer_class")
    bundled = [peaks(made, column) for column in ("bundled_peak_mw", "bundled_own_peak_mw")]
    loads_mw = pd.concat([by_class["coincident_peak_mw"], by_class["noncoincident_peak_mw"], *bundled], axis=1)
    shares_pct = 100 * loads_mw.div(peaks(made), axis=0).to_numpy()
    assert np.ptp(shares_pct.reshape(6, 12, -1), axis=0).max() < 0.5


def test_a_sector_gives_a_class_its_shape():
    lights = class_hours(forecast(classes={"industrial": {"sector": "lighting"}}))["industrial"]
    by_hour = lights.groupby(lights.index.tz_convert("America/Chicago").hour).mean()
    assert by_hour[12] < 0.1 * by_hour[23]


def test_bundled_load_is_the_classes_that_stay_and_peaks_in_its_own_hour():
    made = forecast(inputs(research=True), departing=LEAVING)
    staying_mw = class_hours(made)[["industrial", "residential"]].sum(axis=1).to_numpy()
    hours = made["hourly_forecast"]
    assert hours["bundled_load_mw"].to_numpy() == pytest.approx(staying_mw, abs=2e-3)
    by_month = hours.groupby("month")
    assert peaks(made, "bundled_own_peak_mw").to_numpy() == pytest.approx(by_month["bundled_load_mw"].max(), rel=0.05)
    at_peak_mw = (
        made["class_peaks"].query("customer_class != 'commercial'").groupby("month")["coincident_peak_mw"].sum()
    )
    assert peaks(made, "bundled_peak_mw").to_numpy() == pytest.approx(at_peak_mw, rel=1e-5)
    assert peaks(made, "peak_hour").iloc[0] in (12, 13, 14) and peaks(made, "bundled_own_peak_hour").iloc[0] >= 17
    assert (year(made, "bundled_own_peak_mw") > year(made, "bundled_peak_mw")).all()


@pytest.mark.parametrize("data", ["hourly load", "no hourly load"])
@pytest.mark.parametrize(("service", "bundled"), [(None, 1), ("direct_access", 0)])
def test_a_project_is_bundled_unless_it_names_a_service(data, service, bundled):
    mill = {"departures": {"mill": {"service": "direct_access", "share": {"industrial": 0.4}, "start": "2023-01"}}}
    plant = {"plant": LAYERS["plant"] | {"load_factor": 1, "service": service}}
    before, after = forecast(DATA[data], departing=mill), forecast(DATA[data], departing=mill, modifiers=plant)
    departed = [each["departing_load"]["sales_mwh"].sum() for each in (before, after)]
    assert departed[1] - departed[0] == pytest.approx(40 * (184 * 24 + 1 + 8784) * (1 - bundled), abs=1e-6)
    added_mw = peaks(after, "bundled_peak_mw") - peaks(before, "bundled_peak_mw")
    assert added_mw["2024"].to_numpy() == pytest.approx(bundled * 40 / KEPT, abs=0.05)


def test_load_cannot_be_lost_from_a_service_that_has_too_little():
    with pytest.raises(InputError, match=r"modifiers.plant.*`cca` load of industrial"):
        forecast(DATA["no hourly load"], modifiers={"plant": LAYERS["plant"] | {"mw": -10, "service": "cca"}})


def test_a_class_with_its_own_losses_leaves_the_rest_to_the_others():
    losses = {"by_class": {"industrial": 0.02}}
    before, after = forecast(losses=losses), forecast(grown(industrial_size=2), losses=losses)
    added_mwh = after["calendar_sales"]["calendar_mwh"].sum() - before["calendar_sales"]["calendar_mwh"].sum()
    assert (energy(after) - energy(before)).sum() == pytest.approx(added_mwh / 0.98)
    assert energy(before).sum() == pytest.approx(energy(forecast()).sum(), rel=5e-4)
    assert before["loss_factors"]["sales_factor"].iloc[0] > 1 / KEPT
    with pytest.raises(InputError, match="Did you mean `industrial`"):
        forecast(losses={"by_class": {"industry": 0.02}})


def test_a_short_horizon_is_the_start_of_a_long_one():
    assert peaks(forecast(months=5)).to_numpy() == pytest.approx(peaks(forecast())[:5], rel=5e-3)


def test_meters_correct_the_level_of_default_equations_and_of_no_other():
    """The last half year is billed 1.5% short."""
    sales = inputs()["sales"]
    short = sales.assign(sales_mwh=sales["sales_mwh"] * np.where(sales["month"] >= "2022-07", 0.985, 1))
    default = {"sales": {"kind": "adaptive"}}

    def first_year_mwh(given, sales):
        classes = dict.fromkeys(CLASSES, sales) if sales else {}
        return forecast(given, months=12, classes=classes)["calendar_sales"].query("is_forecast")["calendar_mwh"].sum()

    true_mwh, unmetered = (
        first_year_mwh(inputs(), default),
        {"sales": default["sales"] | {"adaptive": {"metered_level": False}}},
    )
    errors = [first_year_mwh(inputs(sales=short), each) / true_mwh - 1 for each in (default, unmetered)]
    assert abs(errors[0]) < 0.006 < 0.01 < -errors[1]
    assert first_year_mwh(inputs(sales=short), None) == first_year_mwh(inputs(sales=short, hourly=False), None)
