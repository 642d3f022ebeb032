"""Layers for a utility with 100,000 MWh a month in each of two classes, recorded from 2021 to 2024."""

import importlib.util

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.models.calendar.clock import Clock
from loadbook.project.settings import Settings
from loadbook.steps.modifiers import build_layers, history_variables

CLASSES = ["commercial", "residential"]
HISTORY = pd.date_range("2021-01", "2024-12", freq="MS")
HORIZON = Horizon(HISTORY[-1], 36)
HOURS = HORIZON.hours("UTC")
TEMPERATURE_F = 55 - 30 * np.cos(2 * np.pi * (HOURS.day_of_year.to_numpy() - 15) / 365)
TARIFF = {"usd_per_kwh": 0.1, "periods": {"peak": {"usd_per_kwh": 0.4, "start_hour": 16, "end_hour": 21}}}
BATTERY = {
    "kind": "storage",
    "tariff": TARIFF,
    "energy_kwh": 10,
    "round_trip_efficiency": 0.8,
    "cost_usd": {2025: 5000},
}
KNOWN_BASS = {"innovation": 0.01, "imitation": 0.3, "market_units": 20_000, "customer_class": "residential"}


def by_class(months, new_customers=0):
    frame = pd.DataFrame({"month": months.repeat(2), "customer_class": CLASSES * len(months)})
    return frame.assign(sales_mwh=100_000.0, customers=50_000.0 + new_customers * (1 + frame.index // 2))


def settings_of(modifiers, timezone="UTC"):
    return Settings.model_validate({"modifiers": modifiers, "latitude": 38, "longitude": 0, "timezone": timezone})


def build(
    modifiers, horizon=HORIZON, timezone="UTC", temperature_f=None, base_mw=None, drivers=None, elsewhere=(), **inputs
):
    samples = pd.DataFrame({"customer_class": CLASSES, "first_month": HISTORY[0], "last_month": HISTORY[-1]})
    inputs["sales"] = by_class(HISTORY)
    forecast = by_class(horizon.index, new_customers=100)
    layers, output = build_layers(
        settings_of(modifiers, timezone).allowing(elsewhere),
        horizon,
        inputs,
        drivers,
        forecast,
        samples,
        temperature_f,
        base_mw,
    )
    return [Shown(layer, horizon, timezone) for layer in layers], output


class Shown:
    """A layer by month and by hour, where the classes' own hours are flat."""

    def __init__(self, layer, horizon, timezone):
        self.clock, self.name, self.like_class_mwh = Clock.of(horizon.hours(timezone)), layer.name, layer.like_class_mwh
        self.energy_mwh = pd.DataFrame(layer.energy_mwh, horizon.index, CLASSES)
        self.peak_only_mw = pd.Series(layer.peak_only_mw.sum(axis=1), horizon.index)
        self.own = [(self.clock.spread(own.level.sum(axis=1)), own) for own in layer.new_hours + layer.recorded_hours]
        flat_mw = self.clock.spread(layer.like_class_mwh.sum(axis=1) / np.diff(self.clock.first_hours))
        self.load_mw = flat_mw + sum(level * own.unit_mw for level, own in self.own)

    def under_weather(self, hours, temperature_f):
        return sum(level[hours] * own.under_weather(hours, temperature_f) for level, own in self.own)


def one(spec, **others):
    layers, output = build({"it": spec}, **others)
    return layers[0], output


def energy(layer):
    return layer.energy_mwh.sum(axis=1)


def codes(output):
    return {finding.code for finding in output.findings}


def monthly_table(values, start="2021-01"):
    months = pd.date_range(start, periods=len(values), freq="MS")
    return pd.DataFrame({"layer": "it", "period_start": months, "period_months": 1, "energy_mwh": values})


def adoption(technology="it"):
    units = 1000.0 + 50 * np.arange(48)
    return pd.DataFrame({"month": HISTORY, "technology": technology, "units": units, "capacity_mw": units / 200})


def forecast_units(output, layer="it"):
    table = output.tables["adoption_forecast"]
    return table.loc[table["is_forecast"] & (table["layer"] == layer), "units"].to_numpy()


def facilities(**changes):
    listed = {"facility": ["old", "planned"], "customer_class": " Commercial", "technology": "thermal"}
    dates = pd.to_datetime(["2023-01-01", "2025-04-16"])
    return pd.DataFrame(
        listed | {"capacity_kw": [2000.0, 1000.0], "capacity_factor": 0.5, "online_date": dates} | changes
    )


def test_no_modifiers_make_no_layers():
    layers, output = build({})
    assert (layers, output.tables, output.findings) == ([], {}, [])
    assert codes(build({}, adoption=adoption())[1]) == {"modifier_input_unused"}


@pytest.mark.parametrize(
    ("counting", "expected"),
    [("whole", [-500, -400, -100]), ("new", [-100, 0, 300]), ("above_sample", [-300, -200, 0])],
)
def test_each_rule_against_double_counting(counting, expected):
    """Savings are 0 for two years and 400 for two, a sample mean of 200; then 500, 400 and 100."""
    table = monthly_table(np.repeat([0.0, 0, 400, 400, 500, 400, 100], 12))
    layer, output = one({"kind": "efficiency", "counting": counting}, layer_energy=table)
    assert energy(layer).to_numpy() == pytest.approx(np.repeat(expected, 12))
    rows = output.tables["load_modifiers"]
    assert rows["energy_mwh"].sum() + rows["embedded_mwh"].sum() == pytest.approx(-12 * 1000)


def test_facilities_count_from_their_day_and_stop_at_retirement():
    retired = pd.to_datetime(["2026-01-01", None])
    layer, _ = one({"kind": "self_generation"}, facilities=facilities(retired_date=retired))
    monthly = layer.energy_mwh["commercial"]
    assert monthly[["2025-03-01", "2025-04-01", "2025-05-01"]].tolist() == pytest.approx([0, -0.5 * 360, -0.5 * 744])
    assert monthly["2026-01-01"] == pytest.approx((1 - 0.5) * 744)


@pytest.mark.parametrize(
    ("counting", "added_back", "counted"), [("added_back", 744, -1.5 * 744), ("regressor", 0, 0), ("new", 0, -372)]
)
def test_self_generation_in_the_equations(counting, added_back, counted):
    spec = {"kind": "self_generation", "counting": counting}
    inputs = {"sales": by_class(HISTORY), "facilities": facilities()}
    variables = history_variables(settings_of({"it": spec}), inputs, HISTORY.union(HORIZON.index), CLASSES)
    commercial = variables[variables["customer_class"] == "commercial"].set_index("month")
    assert commercial["self_generation_mwh"][["2022-12-01", "2024-01-01", "2026-01-01"]].tolist() == [0, 744, 1116]
    assert commercial["added_back_mwh"][["2024-01-01", "2026-01-01"]].tolist() == [added_back, 0]
    assert energy(one(spec, facilities=facilities())[0])["2026-01-01"] == pytest.approx(counted)


@pytest.mark.parametrize(("counting", "mean_mw"), [("new", -1.5), ("added_back", -2.5), ("regressor", -1)])
def test_scale_multiplies_only_what_is_still_to_come(counting, mean_mw):
    layer, _ = one({"kind": "self_generation", "counting": counting, "scale": 3}, facilities=facilities())
    assert energy(layer)["2026-01-01"] == pytest.approx(mean_mw * 744)


def test_solar_already_in_the_hourly_load_is_not_carved_out_of_midday_again():
    old_only = facilities(technology="solar").iloc[:1]
    layer, _ = one({"kind": "self_generation", "counting": "whole"}, facilities=old_only)
    assert layer.like_class_mwh == pytest.approx(layer.energy_mwh.to_numpy()) and (energy(layer) < 0).all()


def test_added_back_solar_is_its_recorded_output():
    spec = {"kind": "solar", "counting": "added_back", "degradation": 0, "monthly_capacity_factors": [0.2] * 12}
    inputs = {"sales": by_class(HISTORY), "adoption": adoption()}
    variables = history_variables(settings_of({"it": spec}), inputs, HISTORY.union(HORIZON.index), CLASSES)
    december = variables[variables["month"] == "2024-12-01"]
    assert december["added_back_mwh"].sum() == pytest.approx((3300 + 3350) / 2 / 200 * 0.2 * 744)


def test_new_solar_joins_history_without_a_step():
    spec = {"kind": "solar", "degradation": 0, "monthly_capacity_factors": [0.2] * 12} | KNOWN_BASS
    layer, output = one(spec, adoption=adoption())
    first = forecast_units(output)[0]
    assert first - 3350 == pytest.approx((0.01 + 0.3 * 3350 / 20_000) * (20_000 - 3350) / 12, rel=0.02)
    assert energy(layer).iloc[0] == pytest.approx(-(first - 3300) / 2 / 200 * 0.2 * 744)
    assert not layer.load_mw[HOURS.hour == 0].any()


def test_policy_mandates_and_prices_change_adoption():
    def added(**spec):
        _, output = one({"kind": "solar"} | KNOWN_BASS | spec, adoption=adoption())
        return np.diff(forecast_units(output), prepend=3350)

    plain = added()
    assert added(policy={2026: -0.25, 2027: 0}) == pytest.approx(plain * np.repeat([1, 0.75, 1], 12))
    assert added(new_home_share={2026: 0.5}) == pytest.approx(plain + np.repeat([0, 50, 50], 12))
    # A price lower by a factor of e^0.5, at an effect of -2, is worth exactly a year; so is the same credit.
    a_year_on = plain[:24].sum()
    assert added(tax_credit={2025: 1 - np.exp(-0.5)}, price_effect=-2)[:12].sum() == pytest.approx(a_year_on)
    months = HISTORY.union(HORIZON.index)
    drivers = pd.DataFrame({"month": months, "cost": np.where(months.year > 2024, np.exp(-0.5), 1)})
    spec = {"kind": "solar", "price": "cost", "price_effect": -2} | KNOWN_BASS
    assert forecast_units(one(spec, adoption=adoption(), drivers=drivers)[1])[11] == pytest.approx(3350 + a_year_on)


def test_adoption_after_the_last_actual_is_not_seen():
    later = pd.DataFrame({"month": HORIZON.index[:6], "technology": "it", "units": 19_000.0, "capacity_mw": 95.0})
    spec = {"kind": "solar"} | KNOWN_BASS
    seen, unseen = (one(spec, adoption=rows)[0] for rows in (pd.concat([adoption(), later]), adoption()))
    assert seen.load_mw == pytest.approx(unseen.load_mw)


def test_pvlib_output_and_its_absence(monkeypatch):
    spec = {"kind": "solar", "output": "pvlib"} | KNOWN_BASS
    if importlib.util.find_spec("pvlib"):
        parameters = one(spec, adoption=adoption())[1].tables["adoption_parameters"].set_index("parameter")
        assert 1300 < parameters["value"]["kwh_per_kw_year"] < 1800
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"loadbook\[solar\]"):
        one(spec, adoption=adoption())


def test_vehicle_energy_comes_from_miles_mix_and_efficiency():
    mix = {
        "battery": {"share": 0.75, "kwh_per_mile": 0.3},
        "hybrid": {"share": 0.25, "kwh_per_mile": 0.4, "electric_share": 0.5},
    }
    spec = {"kind": "vehicles", "counting": "whole", "miles_per_year": 10_000, "charger_efficiency": 0.88, "mix": mix}
    layer, output = one(spec | KNOWN_BASS | {"charging": {"overnight": 1}}, adoption=adoption())
    fleet = (3350 + forecast_units(output)[0]) / 2
    assert energy(layer).iloc[0] == pytest.approx(fleet * 3.125 * 31 / 365)
    assert layer.load_mw[-24:].argmax() in (1, 2)


def test_storage_goes_from_savings_to_market_to_losses():
    layer, output = one(BATTERY | {"customer_class": "commercial", "eligible_share": 0.5})
    savings_usd = 365 * (10 * 0.4 - 12.5 * 0.1)
    first = output.tables["adoption_forecast"].query("is_forecast").iloc[0]
    assert first["market_units"] == pytest.approx(50_100 * 0.5 * np.exp(-0.3 * 5000 / savings_usd))
    assert first["units"] == pytest.approx(first["market_units"] * 0.01 / 12, rel=0.02)
    assert energy(layer).iloc[0] == pytest.approx(first["units"] / 2 * 31 * 2.5 / 1000)
    assert layer.load_mw[17] == pytest.approx(-first["units"] / 2 * 2 / 1000)


def test_paired_storage_charges_by_day_and_is_bought_by_solar_owners():
    modifiers = {"battery": BATTERY | {"paired_with": "Sun"}, "sun": {"kind": "solar"} | KNOWN_BASS}
    layers, output = build(modifiers, adoption=adoption("sun"))
    assert [layer.name for layer in layers] == ["battery", "sun"]
    assert (layers[0].load_mw[(HOURS.hour < 4) | (HOURS.hour > 20)] <= 0).all()
    assert (forecast_units(output, "battery") < forecast_units(output, "sun")).all()


def test_a_flat_tariff_sells_no_batteries():
    layer, output = one(BATTERY | {"tariff": {"usd_per_kwh": 0.2}})
    assert "storage_saves_nothing" in codes(output) and not layer.load_mw.any()


def test_electrification_follows_the_cold():
    spec = {
        "kind": "electrification",
        "energy_mwh": {2025: 10_000, 2027: 30_000},
        "heating_share": 1,
        "cooling_share": 0,
    }
    layer, _ = one(spec, temperature_f=TEMPERATURE_F)
    assert energy(layer).resample("YS").sum().tolist() == pytest.approx([10_000, 20_000, 30_000])
    assert not layer.load_mw[TEMPERATURE_F > 60].any()
    january = slice(0, 744)
    same, colder = layer.under_weather(january, TEMPERATURE_F[january] - np.array([[0], [10]]))
    assert same == pytest.approx(layer.load_mw[january]) and (colder > 1.25 * same).all()
    assert "modifier_temperature_assumed" in codes(one(spec)[1])


def test_climate_adds_cooling_and_takes_heating():
    base_mw = 200 * (1 + 0.02 * np.maximum(TEMPERATURE_F - 65, 0) + 0.005 * np.maximum(65 - TEMPERATURE_F, 0))
    layer, _ = one({"kind": "climate", "warming_f_per_decade": 2}, temperature_f=TEMPERATURE_F, base_mw=base_mw)
    per_base_mw = 2_400_000 / 8760 / base_mw[:8760].mean()
    assert layer.load_mw[HOURS.get_loc("2027-07-02 12:00")] == pytest.approx(0.5 * 4 * per_base_mw, rel=0.01)
    assert layer.load_mw[HOURS.get_loc("2027-01-01 12:00")] == pytest.approx(-0.4 * 1 * per_base_mw, rel=0.01)
    with pytest.raises(InputError, match="cooling_per_f"):
        one({"kind": "climate", "warming_f_per_decade": 2})


def test_a_project_is_delayed_ramped_and_weighted():
    spec = {"kind": "project", "mw": 100, "start": "2025-03", "delay_months": 2, "ramp_months": 4, "probability": 0.5}
    layer, _ = one(spec | {"load_factor": 0.8, "end": "2025-08", "customer_class": "commercial"})
    mean_mw = energy(layer) / (24 * HORIZON.index.days_in_month)
    assert mean_mw.iloc[:12].tolist() == pytest.approx([0, 0, 0, 0, 10, 20, 30, 40, 40, 40, 0, 0])


def test_a_project_under_way_adds_only_the_rest_of_its_ramp():
    layer, _ = one({"kind": "project", "mw": 40, "start": "2024-10", "ramp_months": 4, "load_factor": 1})
    assert layer.load_mw == pytest.approx(10)


@pytest.mark.parametrize(
    ("spec", "times"),
    [
        ({"kind": "project", "mw": 20_000, "start": "2025-07", "load_factor": 1}, 73),
        ({"kind": "demand_response", "mw": {2025: 20_000}}, 73),
        ({"kind": "demand_response", "mw": {2025: 137}}, 0.50005),
        ({"kind": "project", "mw": 65, "start": "2025-07", "load_factor": 1}, None),
    ],
)
def test_a_size_that_rivals_the_system_is_a_warning(spec, times):
    """The classes take 200,000 MWh in a mean month of 730 hours, or 274 MW."""
    sizes = [each.size_pct for each in one(spec)[1].findings if each.code == "modifier_outweighs_sales"]
    assert sizes == ([pytest.approx(100 * times)] if times else [])


def test_some_layers_change_only_the_peak():
    layers, _ = build(
        {
            "pumps": {"kind": "project", "mw": 8, "start": "2025-07", "peak_only": True},
            "dr": {"kind": "demand_response", "mw": {2025: 10, 2027: 30}, "months": [7]},
        }
    )
    assert not any(layer.load_mw.any() or energy(layer).any() for layer in layers)
    assert layers[0].peak_only_mw.iloc[5:7].tolist() == [0, 8]
    assert layers[1].peak_only_mw[lambda mw: mw != 0].tolist() == [-10, -20, -30]


def test_an_adjustment_needs_a_reason_and_publishes_it():
    spec = {"kind": "adjustment", "start": "2025-02", "end": "2025-03", "percent": -2, "monthly_mwh": 500}
    with pytest.raises(ValidationError, match="reason"):
        one(spec)
    layer, output = one(spec | {"reason": "Strike", "customer_class": "commercial", "scale": 2})
    assert layer.energy_mwh["commercial"].iloc[:4].tolist() == pytest.approx([0, -3000, -3000, 0])
    assert output.tables["modifier_layers"]["reason"].tolist() == ["Strike"]


def test_a_table_with_a_shape_follows_standard_time_and_is_held_at_its_end():
    shapes = pd.DataFrame({"shape": "noon", "hour_of_year": np.arange(1, 8761), "value": np.arange(8760) % 24 == 12})
    table = monthly_table(np.arange(1.0, 13), "2025-01").assign(customer_class="residential")
    layer, output = one(
        {"kind": "table", "shape": "noon"}, timezone="America/Chicago", shapes=shapes, layer_energy=table
    )
    hours = HORIZON.hours("America/Chicago")[layer.load_mw > 0]
    assert set(hours[hours.month == 1].hour) == {12} and set(hours[hours.month == 7].hour) == {13}
    assert layer.energy_mwh["residential"].iloc[24:].tolist() == pytest.approx(np.arange(1, 13))
    assert "layer_table_extended" in codes(output)


@pytest.mark.parametrize("months", [1, 7, 40])
@pytest.mark.parametrize("counting", ["new", "whole", "above_sample"])
def test_every_layer_s_hours_sum_to_its_months(months, counting):
    horizon = Horizon(HISTORY[-1], months)
    hours = horizon.hours("America/New_York")
    random = np.random.default_rng(0)
    rising = {"energy_mwh": {2019: 1000, 2040: 90_000}}
    counted = {
        "sun": {"kind": "solar"} | KNOWN_BASS,
        "cars": {"kind": "vehicles", "technology": "sun"} | KNOWN_BASS,
        "battery": BATTERY | {"technology": "sun", "round_trip_efficiency": 1},
        "plants": {"kind": "self_generation"},
        "heat": {"kind": "electrification"} | rising,
        "savings": {"kind": "efficiency"} | rising,
        "trains": {"kind": "table", "class_shares": {"commercial": 3, "residential": 1}} | rising,
    }
    modifiers = {name: spec | {"counting": counting} for name, spec in counted.items()}
    modifiers["warming"] = {"kind": "climate", "warming_f_per_decade": 1}
    weather = {"temperature_f": random.normal(60, 20, len(hours)), "base_mw": random.uniform(100, 300, len(hours))}
    layers, output = build(
        modifiers, horizon, "America/New_York", **weather, adoption=adoption("sun"), facilities=facilities()
    )
    for layer in layers:
        summed = pd.Series(layer.load_mw, hours).resample("MS").sum()
        assert summed.to_numpy() == pytest.approx(energy(layer).to_numpy(), abs=1e-6), layer.name
    assert output.tables["load_modifiers"]["energy_mwh"].sum() == pytest.approx(sum(energy(x).sum() for x in layers))


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (
            {"kind": "project", "mw": -400, "start": "2026-02"},
            r"modifiers\.it: commercial sales would be .* in 2026-02",
        ),
        ({"kind": "project", "mw": 1, "start": "2026-02", "customer_class": "comercial"}, "Did you mean `commercial`"),
        ({"kind": "solar", "technology": "itt"}, "no technology `itt`. Did you mean `it`"),
        ({"kind": "solar", "market_units": 3000}, "not above the 3,350 recorded"),
        ({"kind": "solar", "tax_credit": {2000: 0.3}}, "Set `price_effect`"),
        ({"kind": "table", "table": "rail"}, r"Add inputs/layer_energy\.csv"),
        ({"kind": "efficiency", "energy_mwh": {2025: 5, 2026: -5}}, "positive in some periods"),
        (BATTERY | {"paired_with": "sun"}, "not a solar layer"),
    ],
)
def test_bad_layers_are_refused_by_name(spec, message):
    with pytest.raises(InputError, match=message):
        one(spec, adoption=adoption())


def test_a_layer_that_only_other_territories_can_have_is_left_out():
    modifiers = {
        "sun": {"kind": "solar"},
        "battery": BATTERY | {"paired_with": "sun"},
        "mine": {"kind": "project", "mw": 5, "start": "2026-01", "customer_class": "Mining"},
        "mall": {"kind": "project", "mw": 5, "start": "2026-01"},
    }
    layers, output = build(modifiers, elsewhere=["sun", "mining"])
    assert [layer.name for layer in layers] == ["mall"]
    assert [finding.subject for finding in output.findings] == ["sun", "mine", "battery"]


def test_a_short_record_is_not_fitted():
    with pytest.raises(InputError, match="too few"):
        one({"kind": "vehicles"}, adoption=adoption().tail(14))


@pytest.mark.parametrize(
    ("spec", "said"),
    [
        ({"kind": "project", "mw": 9, "start": "2062-01"}, {"starts_after_horizon"}),
        ({"kind": "demand_response", "mw": {2062: 9}}, {"starts_after_horizon"}),
        (
            {"kind": "adjustment", "percent": 2, "start": "2062-01", "end": "2062-12", "reason": "r"},
            {"starts_after_horizon"},
        ),
        ({"kind": "project", "mw": 9, "start": "2016-01"}, {"project_already_recorded"}),
        ({"kind": "project", "mw": 9, "start": "2016-01", "end": "2025-06"}, set()),
        ({"kind": "project", "mw": 9, "start": "2024-10", "ramp_months": 6}, set()),
    ],
)
def test_a_date_that_leaves_a_layer_out_of_the_forecast_is_said(spec, said):
    assert codes(one(spec)[1]) & {"starts_after_horizon", "project_already_recorded"} == said


@pytest.mark.parametrize(
    ("spec", "said"),
    [
        ({"kind": "efficiency", "energy_mwh": {2025: 10_000, 2030: 60_000}}, set()),
        ({"kind": "efficiency", "energy_mwh": {2025: 10, 2030: 60}}, {"modifier_negligible"}),
        ({"kind": "efficiency", "energy_mwh": {2002: 10_000, 2010: 60_000}}, {"modifier_negligible"}),
        ({"kind": "efficiency", "energy_mwh": {2025: 10, 2030: 60}, "scale": 0}, set()),
        ({"kind": "electrification", "energy_mwh": {2025: -10_000, 2030: -60_000}}, {"modifier_sign_doubtful"}),
        ({"kind": "table", "energy_mwh": {2025: 0, 2030: 900_000}}, {"modifier_outweighs_sales"}),
        ({"kind": "table", "energy_mwh": {2025: 0, 2034: 0, 2036: 900_000}}, set()),
    ],
)
def test_a_tables_unit_sign_and_years_are_doubted(spec, said):
    """The classes take 2,400,000 MWh a year."""
    found = codes(one(spec, horizon=Horizon(HORIZON.last_actual, 144))[1])
    assert found & {"modifier_negligible", "modifier_sign_doubtful", "modifier_outweighs_sales"} == said
