"""SAE variables against Itron's equations, written out by hand."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.steps.sales.sae import end_use_shares
from loadbook.warehouse.audits import failing_rows
from loadbook.warehouse.schema import create_tables

from .sales_support import Utility, codes, coefficients, finding, forecast

YEARS = np.arange(2008, 2022)
LIGHTING = np.array([11, 10, 9, 8, 7, 5, 5, 7, 8, 9, 10, 11]) / 100
SAE = {
    "household_size": "people",
    "income": "income",
    "electric_price": "price",
    "gas_price": "gas",
    "heating": {"electric_price": -0.1, "gas_price": 0.05, "long_run_electric_price": -0.2},
    "other": {"long_run_gas_price": 0.1},
    "long_run_years": 2,
    "calibrate": False,
}


@pytest.fixture
def inputs():
    since = YEARS - 2015

    def end_use(name, group, intensity, **columns):
        return pd.DataFrame(
            {
                "year": YEARS,
                "end_use": name,
                "group": group,
                "intensity_kwh": np.where(since, np.nan, intensity),
                **columns,
            }
        )

    end_uses = [
        end_use("furnace", "heating", 916, saturation=0.2, efficiency=3.41),
        end_use("heat pump", "heating", 346, saturation=0.1 * 1.05**since, efficiency=8 * 1.01**since),
        end_use("central air", "cooling", 1012, saturation=0.6 * 1.01**since, efficiency=13 * 1.02**since),
        end_use("lighting", "other", 1200, saturation=1.0, uec_kwh=1200 * 0.95**since),
        end_use("appliances", "other", 6000, saturation=1.0),
    ]
    return {
        "end_uses": pd.concat(end_uses, ignore_index=True),
        "dwellings": pd.DataFrame(
            {"year": YEARS, "shell_index": 0.9 * 0.99**since, "floor_area_sqft": 2000 + 10.0 * since}
        ),
        "monthly_multipliers": pd.DataFrame(
            {"end_use": "Lighting", "month_of_year": range(1, 13), "multiplier": 12 * LIGHTING}
        ),
    }


@pytest.fixture
def town():
    """Its `uses` are each end use's kWh per customer, and its sales adjust the three groups by 1.2, 0.9 and 1.05."""
    town = Utility()
    town.drivers = {name: np.exp(np.cumsum(town.noise(0.01))) for name in ("people", "income", "price", "gas")}
    in_base, since = town.months.year == 2015, town.months.year.to_numpy() - 2015

    def relative(values):
        return values / values[in_base].mean()

    def weather(degree_days):
        return (0.75 * degree_days + 0.25 * np.roll(degree_days, 1)) / degree_days[in_base].sum()

    people, income, price, gas = map(relative, town.drivers.values())
    long_price, long_gas = (relative(pd.Series(one).rolling(24).mean().to_numpy()) for one in (price, gas))
    days = town.billing_days / 30.44
    homes = 0.99**since * (892 + 1.44 * (2000 + 10 * since)) / (892 + 1.44 * 2000) * people**0.25 * income**0.2 * days
    heat = homes * weather(town.hdd) * price**-0.1 * gas**0.05 * long_price**-0.2
    other = days * people**0.46 * income**0.1 * long_gas**0.1
    town.uses = {
        "furnace": 1.2 * 916 * heat,
        "heat pump": 1.2 * 346 * (1.05 / 1.01) ** since * heat,
        "central air": 0.9 * 1012 * (1.01 / 1.02) ** since * homes * weather(town.cdd),
        "lighting": 1.05 * 1200 * 0.95**since * LIGHTING[town.months.month - 1] * other,
        "appliances": 1.05 * 6000 / 12 * other,
    }
    town.sales = 20 + sum(town.uses.values())
    return town.add(town.sales)


def run(town, inputs, **sae):
    sales = {"target": "1000 * sales_mwh / customers", "formula": "xheat + xcool + xother"}
    return town.run({"classes": {"home": {"sae": SAE | sae, "sales": sales}}}, inputs)


def test_adjustment_factors_and_sales_by_end_use_are_recovered(town, inputs):
    output = run(town, inputs)
    np.testing.assert_allclose(coefficients(output), [20, 1.2, 0.9, 1.05])
    np.testing.assert_allclose(forecast(output), town.sales[town.future])
    by_use = output.tables["end_use_sales"].pivot(index="month", columns="end_use", values="sales_mwh")
    for name, sales in town.uses.items():
        np.testing.assert_allclose(by_use[name], sales[24:], atol=1e-9)
    np.testing.assert_allclose(by_use["unallocated"], 20)
    assert not output.findings


def test_calibration_makes_the_base_year_add_up_to_billed_use(town, inputs):
    output = run(town, inputs, calibrate=True)
    parts = output.tables["contributions"].query("equation == 'home.sales' and month.dt.year == 2015")
    variables = (parts.groupby("term").contribution.sum() / coefficients(output)).drop("constant")
    assert variables.sum() == pytest.approx(town.sales[town.months.year == 2015].sum())
    assert codes(output) == {"sae_calibrated"}


def test_the_weather_response_reaches_through_the_variables(town, inputs):
    response = run(town, inputs).tables["weather_response"].set_index(["variable", "lag_months"]).sort_index()
    weighted = (0.75 * town.hdd + 0.25 * np.roll(town.hdd, 1))[town.future]
    heating_mwh = (town.uses["furnace"] + town.uses["heat pump"])[town.future] / 1000
    np.testing.assert_allclose(response.coefficient["hdd", 1] * weighted, 0.25 * heating_mwh, rtol=1e-5)
    per_day = (town.sales - 20) / town.billing_days / 1000
    np.testing.assert_allclose(response.coefficient["billing_days", 0], per_day[town.future], rtol=1e-5)


def test_short_tables_are_held_with_a_warning_and_a_classes_own_rows_win(town, inputs):
    own = inputs["end_uses"].query("year <= 2020").assign(customer_class="Home")
    inputs["end_uses"] = pd.concat([own, own.assign(customer_class="", intensity_kwh=1.0)])
    output = run(town, inputs)
    assert "furnace (2008-2020)" in finding(output, "sae_indices_held").evidence
    assert coefficients(output)["xheat"] == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("sae", "message"),
    [
        ({"base_year": 2021}, "not a whole year of the sales history"),
        ({"gas_price": None}, "`sae.gas_price` names no series"),
        ({"income": "incme"}, "Did you mean `income`"),
        ({"income": "xother"}, "made from it"),
    ],
)
def test_bad_sae_settings_are_refused(town, inputs, sae, message):
    with pytest.raises(InputError, match=message):
        run(town, inputs, **sae)


def test_intensities_are_carried_to_another_base_year(town, inputs):
    output = run(town, inputs, base_year=2018)
    assert "furnace (2015)" in finding(output, "sae_intensities_carried").evidence
    np.testing.assert_allclose(forecast(output), town.sales[town.future])


def test_end_uses_and_their_intensities_are_needed(town, inputs):
    with pytest.raises(InputError, match="no `intensity_kwh` for `furnace`"):
        run(town, {"end_uses": inputs["end_uses"].query("year != 2015")})
    with pytest.raises(InputError, match="`end_uses` input"):
        run(town, {})


@pytest.mark.parametrize("counted", [1, 0.9])
def test_the_end_use_audit_trips_when_the_shares_miss_some_use(town, inputs, monkeypatch, counted):
    def shares(*given):
        return {name: counted * share for name, share in end_use_shares(*given).items()}

    monkeypatch.setattr("loadbook.steps.sales.tables.end_use_shares", shares)
    output, connection = run(town, inputs), duckdb.connect()
    create_tables(connection)
    regional = output.tables["region_forecast"].rename(columns={"sales_mwh": "regression_mwh"})
    for name, frame in (("end_use_sales", output.tables["end_use_sales"]), ("regional_sales", regional)):
        connection.from_df(frame.assign(territory="t", scenario="base")).to_view("given")
        connection.execute(f"insert into {name} by name from given")
    assert len(failing_rows(connection, "end_uses_sum_to_sales")) == (0 if counted == 1 else len(regional))
