"""The report's words and numbers, against sums worked by hand from the tables in conftest.py."""

import numpy as np
import pytest
from reports import plots, words, written

from loadbook.report.html.charts import Plot, Trace, stacked
from loadbook.report.html.wording import number, statistic

VALIDATED = """
insert into validation_status values ('default', 'base', 2, 4.2, true, false, 'The MAPE is over 3%.');
insert into total_validation_scores values ('default', 'base', 2, 4.2, 500, 4.2);
insert into forecast_validation (
    territory, scenario, month, customer_class, forecast_mwh, actual_mwh, weather_adjusted_mwh, error_pct, variance_mwh,
    weather_mwh, billing_days_mwh, customers_mwh, use_per_customer_mwh
) values
    ('default', 'base', '2024-07-01', 'residential', 12500, 13000, 12000, 4.2, 500, 900, 100, 200, -700),
    ('default', 'base', '2024-08-01', 'residential', 12500, 13000, 12000, 4.2, 500, 900, 100, 200, -700);
update forecast_validation set
    forecast_usd = 1250e3, weather_usd = 90e3, billing_days_usd = 10e3, customers_usd = 20e3,
    use_per_customer_usd = -70e3, price_usd = 5e3, actual_usd = 1305e3;
"""


@pytest.fixture(scope="module")
def release(plant_release):
    return plant_release()


@pytest.fixture(scope="module")
def page(release):
    return written(release)


def test_it_opens_with_sales_growth_and_peak(page):
    # 12 x (13 + 5) = 216 and 12 x (14 + 5) = 228; July's 40 + 3 years + 2 for the case + 1 for the year = 46.
    assert (
        "Retail sales are forecast at 216 GWh in 2025, and then grow 5.6% a year on average, reaching 228 GWh in 2026. "
        "The peak in a typical year's weather is 46.0 MW in 2025 and 47.0 MW in 2026."
    ) in words(page)[:900]
    assert "There is no earlier forecast" in words(page)


def test_a_partial_year_is_plotted_only_by_month(page):
    annual, monthly = plots(page, "Retail sales")
    assert annual["Actual"] == {2022: 180, 2023: 192}
    assert annual["Forecast"] == {2024: 204, 2025: 216, 2026: 228}
    assert monthly["Forecast"][12 * 2027 + 8] == 20
    assert plots(page, "Peak demand")[0]["1-in-2"] == {2024: 45, 2025: 46, 2026: 47}
    assert "2023 actual 2024 part actual 2025 2026 Retail sales, GWh 192 204 216 228" in words(page)


def test_the_walk_adds_up(page, odd_name):
    assert (
        f"Regressions 222 234 {odd_name} −6 −6 Retail sales 216 228 Direct access −11 −11 Community choice −32 −34 "
        "Bundled sales 173 182 Load that others supply +43 +46 Distribution losses +8 +8 Transmission losses +4 +4 "
        "Net energy for load 228 240"
    ) in words(page)


def test_scenarios_weather_equations_and_inputs_are_shown(page, odd_name):
    text = words(page)
    assert f"Base 216 228 {odd_name} 432 456 +100.0%" in text
    assert "drivers.outlook = high" in text
    assert "Heating degree days in 2023 were 10.0% above normal. Cooling degree days in 2023 were 20.0% below" in text
    assert f"{odd_name} 1.250 0.5000" in text
    assert plots(page, "Contributions to the change from 2023")[0][odd_name][2026] == 6
    assert f"inputs/sales.csv {'0' * 64}" in text


def test_the_change_since_the_previous_release_is_explained(plant_release, release):
    text = words(written(plant_release(extra_mwh=450), release))
    # 450 MWh more in each of two classes and twelve months is 10.8 GWh.
    assert "sales are 5.0% higher in 2025 and 4.7% higher in 2026." in text
    assert "Use per customer 0.0 +5.4 +10.8 +10.8" in text
    assert "Input inputs/sales.csv 000000000000 450000000000" in text


def test_an_unchanged_forecast_says_so(release):
    assert "Sales are unchanged since the previous release." in words(written(release, release))


def test_a_damaged_previous_release_does_not_stop_the_report(plant_release, release):
    previous = plant_release(extra_mwh=1)
    previous.table("retail_sales").write_text("not Parquet")
    assert f"The previous release, {previous.id}, cannot be read" in words(written(release, previous))


def test_a_short_observed_run_without_load(plant_release):
    text = words(written(plant_release(last_month="2024-09-01", load=False, weather="observed")))
    assert "Retail sales are forecast at 51.0 GWh in the 3 months to September 2024." in text
    assert "Growth +6.2%" in text  # 17 over 16
    assert "There is no peak forecast" in text
    assert "It is a test of the models, and not a forecast." in text


def test_validation_has_its_own_page_with_the_variance(plant_release):
    page = written(plant_release(kind="validation", sql=VALIDATED, compared_with="earlier"))
    forecast, validation = page.split('data-page="validation"')
    assert 'href="#validation"' in forecast
    assert "Validation: past a limit. The MAPE is over 3%." in words(validation)
    assert "In the 2 months to August 2024, the forecast was 4.2% above" in words(validation)
    assert "Total 25.00 +1.80 +0.20 +0.40 −1.40 26.00 24.00 +4.2%" in words(validation)
    assert "Total 2,500 +180 +20 +40 −140 +10 2,610" in words(validation)


def test_a_backtest_needs_no_forecast(plant_release):
    scores = """
        insert into backtest_total_scores (territory, horizon_year, weather, origins, mape_pct, naive_mape_pct)
        values ('default', 1, 'normal', 5, 2.5, 4.5);
        insert into backtest_totals (territory, month, months_ahead, weather, forecast_mwh, actual_mwh)
        values ('default', '2020-02-01', 2, 'normal', 70, 100), ('default', '2020-02-01', 1, 'normal', 90, 100);
        insert into backtest_load_scores (territory, horizon_year, weather, peak_error_pct, hourly_error_pct)
        values ('default', 1, 'normal', 6.5, 3.5);
        insert into backtest_range_scores values ('default', 'base', 'sales_mwh', 10, 'normal', 4, 25, 75, 100, 30, 2);
    """
    page = written(plant_release(territories=(), kind="backtest", sql=scores))
    assert "were missed by 2.5% on average, against 4.5% for a seasonal naive forecast" in words(page)[:500]
    assert plots(page, "Total sales, by year ahead")[0]["Forecast"] == {12 * 2020 + 1: 90}
    assert "Monthly peak Hours Normal 1 6.5% 3.5%" in words(page)
    assert "Retail sales Normal 10 4 25% 75% 100% 30.0%" in words(page)


def test_a_portfolio_adds_its_territories(plant_release):
    both = ("north", "south")
    page = written(plant_release(both, extra_mwh=450), plant_release(both))
    # South is twice north: 3 x 216 + 2 x 10.8.
    assert "Retail sales of the 2 territories are forecast at 670 GWh in 2025" in words(page)
    assert "north June 2024 2025 227 +5.3% 46.0 +5.0% 1" in words(page)
    assert plots(page, "The change in all territories&#39; sales, by cause")[0]["Use per customer"][2025] == 21.6


def test_a_coincident_peak_says_how_many_members_it_covers(plant_release):
    parts = """insert into annual_portfolio_peaks values
        ('a', 'base', 2025, '1-in-2', false, 40, 46), ('b', 'base', 2025, '1-in-2', false, 90, 91)"""
    page = words(written(plant_release(("a", "b", "c"), sql=parts)))
    assert "Coincident 1-in-2 peak, 2025 130 MW Of only 2 of the 3 territories" in page


def test_small_parts_are_put_together_and_not_lost():
    traces = stacked({f"part {size}": np.array([size, np.nan]) for size in range(11)})
    assert [trace.y[0] for trace in traces] == [10, 9, 8, 7, 6, 5, 4, 3 + 2 + 1]
    assert traces[-1].name == "3 others"
    assert np.isnan(traces[-1].y[1])


def test_a_gap_stays_a_gap():
    (trace,) = Plot("year", "GWh", [Trace("a", np.array([np.nan, 1.5, np.nan, 2.0, np.inf]))], 2020).data()["traces"]
    assert (trace["first"], trace["y"]) == (2021, [150000, None, 200000])


def test_numbers_read_well():
    assert [number(value) for value in (12345.6, 12.34, -1.234, -0.001, None)] == [
        "12,346",
        "12.3",
        "−1.23",
        "0.00",
        "–",
    ]
    assert [statistic(value) for value in (168, 0.985, 999.99, 6.5881e-06)] == ["168", "0.9850", "1,000", "6.588e−06"]
