"""Small classes, and series that cannot be modelled but must not stop a run."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.runner.hand_offs import HAND_OFFS
from loadbook.steps.sales import total_band
from loadbook.warehouse.audits import failing_rows
from loadbook.warehouse.schema import create_tables

from .sales_support import Utility, codes, coefficients, finding, forecast, rows

PATTERN = np.array([1.2, 1.1, 1, 0.9, 0.8, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3])


@pytest.fixture
def town():
    return Utility()


def test_the_long_run_mean_is_spread_by_the_monthly_pattern(town):
    by_year = np.where(town.months.year % 2, 90, 110)
    output = town.add(by_year * PATTERN[town.months.month - 1]).fit(kind="mean")
    np.testing.assert_allclose(forecast(output), 100 * np.tile(PATTERN, 2))


def test_a_trend_with_a_shift_is_spread_by_the_monthly_pattern(town):
    sales = (100 + 3 * (town.step - 24) / 12 + 20 * (town.months >= "2015-01")) * PATTERN[town.months.month - 1]
    output = town.add(sales).fit(kind="trend", formula="trend + step(2015-01)")
    np.testing.assert_allclose(coefficients(output), [100, 3, 20])
    np.testing.assert_allclose(forecast(output), sales[town.future])


def test_latest_repeats_the_last_year_and_holds_the_last_count(town):
    output = town.add(100 + town.step, 10 + town.step).fit(kind="latest")
    np.testing.assert_allclose(forecast(output), np.tile(100 + town.step[town.past][-12:], 2))
    assert set(forecast(output, "customers")) == {153}
    np.testing.assert_allclose(
        (forecast(output, "sales_high_mwh") - forecast(output))[[0, 12]], 1.96 * 12 * np.sqrt([1, 2])
    )


def system_energy(town):
    return pd.DataFrame({"month": town.months, "system_energy_mwh": 10_000 + 5 * town.cdd})


def test_a_share_is_each_months_own_in_the_last_four_years(town):
    system = system_energy(town)
    sales = np.where(town.months.year < 2016, 0.5, 0.3) * PATTERN[town.months.month - 1] * system.system_energy_mwh
    town.add(sales)
    output = town.run({"classes": {"home": {"sales": {"kind": "share"}}}}, top_down=system)
    np.testing.assert_allclose(forecast(output), sales[town.future])
    with pytest.raises(InputError, match="Add an `hourly_load` input"):
        town.fit(kind="share")


def test_given_shares_are_split_among_regions_and_scaled_to_add_up(town):
    town.add(100.0, region="coast").add(300.0, region="hills").add(500.0, name="shops")
    settings = {
        "class_defaults": {"sales": {"kind": "share", "loss_share": 0.035}, "customers": {"kind": "latest"}},
        "classes": {"home": {"sales": {"share": 0.4}}, "shops": {"sales": {"share": 0.61}}},
    }
    output = town.run(settings, top_down=system_energy(town))
    sold = 0.965 * system_energy(town).system_energy_mwh[town.future]
    assert "101.0%" in finding(output, "shares_rescaled").message
    np.testing.assert_allclose(forecast(output) + forecast(output, name="shops"), sold)
    np.testing.assert_allclose(output.tables["region_forecast"].query("region == 'coast'").sales_mwh, sold * 0.1 / 1.01)


def test_a_forecast_is_never_negative(town):
    output = town.add(150 - town.step).fit(target="sales_mwh", formula="trend")
    np.testing.assert_allclose(forecast(output), np.maximum(150 - town.step[town.future], 0), atol=1e-9)
    assert finding(output, "negative_forecast").severity == "warning"


def usual(town):
    return 900 + town.hdd + town.noise(5)


def is_summer(town):
    return np.isin(town.months.month, [5, 6, 7, 8, 9])


ODD = {
    "all zero": (lambda t: (0.0, 0.0), "no_sales", lambda t: 0),
    "all negative": (lambda t: (-5.0, 1.0), "no_sales", lambda t: 0),
    "ended": (lambda t: (np.where(t.step < 130, usual(t), np.nan), 50.0), "series_ended", lambda t: 0),
    "new": (lambda t: (np.where(t.step > 140, 70.0, np.nan), 5.0), "equation_replaced", lambda t: 70),
    "one month": (lambda t: (np.where(t.step == 143, 70.0, np.nan), 5.0), "equation_replaced", lambda t: 70),
    "seasonal": (lambda t: (40.0 * is_summer(t), 5.0), "equation_replaced", lambda t: 40 * is_summer(t)[t.future]),
    "no counts": (lambda t: (usual(t), np.nan), "no_customer_counts", lambda t: 900 + t.hdd[t.future]),
    "yearly counts": (
        lambda t: (usual(t), np.where(t.months.month == 12, 50, np.nan)),
        "customers_filled",
        lambda t: 900 + t.hdd[t.future],
    ),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ODD)
def test_the_default_forecasts_an_odd_series_and_says_so(town, name):
    series, code, expected = ODD[name]
    output = town.add(*series(town)).run({"class_defaults": {}})
    assert code in codes(output)
    np.testing.assert_allclose(forecast(output), expected(town), rtol=0.1)
    table = output.tables["class_forecast"]
    assert ((table.sales_low_mwh >= 0) & (table.sales_low_mwh <= table.sales_mwh)).all()
    assert ((table.sales_mwh <= table.sales_high_mwh) & (table.customers >= 0)).all()
    total = total_band(table, output.tables.get("residuals"))
    np.testing.assert_allclose(total.sales_high_mwh, table.sales_high_mwh)


def test_a_class_without_counts_is_explained_in_total(town):
    output = town.add(900 + town.hdd, np.nan).fit(formula="hdd")
    assert rows(output, "equations").target.item() == "sales_mwh"
    assert "target_without_customers" in codes(output)
    np.testing.assert_allclose(forecast(output), 900 + town.hdd[town.future])
    np.testing.assert_allclose(output.tables["weather_response"].coefficient, 1 / forecast(output), rtol=1e-6)


def test_the_adaptive_kind_drops_a_driver_that_is_elsewhere_or_mostly_missing(town):
    town.drivers["late"] = np.where(town.step > 120, town.step, np.nan)
    settings = {"classes": {"home": {"sales": {"kind": "adaptive", "formula": "hdd + log(late) + log(jobs)"}}}}
    output = town.add(usual(town)).run(settings, elsewhere=["jobs"])
    dropped = [one.message.split()[0] for one in output.findings if one.code == "term_dropped"]
    assert dropped == ["`log(jobs)`", "`log(late)`"]
    with pytest.raises(InputError, match="no variable or driver `jobs`"):
        town.run(settings)


def test_tables_load_and_the_contributions_audit_trips(town, tmp_path):
    town.drivers["meters"] = town.noise(1)
    town.add(usual(town), name="O'Brien; <b>=1+1").add(0.0, name="../x").add(usual(town))
    output = town.run(
        {"classes": {"home": {"sales": {"formula": "months", "ar": [1]}}}, "equations": {"meters": {"kind": "mean"}}}
    )
    connection = duckdb.connect()
    create_tables(connection)
    for name, frame in output.tables.items():
        if name not in HAND_OFFS:
            frame.assign(territory="t", scenario="base").to_parquet(tmp_path / name)
            connection.execute(f"insert into {name} by name from read_parquet(?)", [str(tmp_path / name)])
    assert failing_rows(connection, "contributions_sum_to_fit") == []
    connection.execute("delete from contributions where term = 'ARMA errors' and month = '2015-01-01'")
    assert [row["equation"] for row in failing_rows(connection, "contributions_sum_to_fit")] == ["home.sales"]
