"""One class sold 1,000 MWh a month to 100 customers in 2024: a tenth direct access and a fifth community choice."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings
from loadbook.steps.departing.forecast import forecast_departing

MONTHS = pd.date_range("2024-01", "2024-12", freq="MS")
TOWN = {"service": "cca", "start": "2025-07", "share": {"commercial": 0.3}}


def recorded(months=MONTHS):
    pools = [("bundled", "", 700.0, 75.0), ("direct_access", "", 100.0, 5.0), ("cca", "Valley", 200.0, 20.0)]
    rows = [(month, "commercial", *pool) for month in months for pool in pools]
    return pd.DataFrame(rows, columns=["month", "customer_class", "service", "provider", "sales_mwh", "customers"])


def run(departing, sales=None, retail_mwh=1000.0, months=24):
    sales = recorded() if sales is None else sales
    horizon = Horizon(sales["month"].max(), months)
    retail = pd.DataFrame({"month": horizon.index, "customer_class": "commercial", "sales_mwh": retail_mwh})
    settings = Settings.model_validate({"departing": departing})
    return forecast_departing(settings, horizon, sales, retail.assign(customers=100.0))[1]


def series(output, provider, column="sales_mwh"):
    table = output.tables["departing_load"]
    return table.loc[table["is_forecast"] & (table["provider"] == provider), column].to_numpy()


def codes(output):
    return {finding.code for finding in output.findings}


def test_nothing_departs_without_a_service_column_or_departures():
    plain = recorded().query("service == 'bundled'").drop(columns=["service", "provider"])
    assert run({}, plain).tables == {}
    assert series(run({"departures": {"town": TOWN}}, plain), "town")[-1] == pytest.approx(300)


def test_recorded_load_grows_at_the_class_s_rate_and_history_is_as_reported():
    sales = recorded()
    sales.loc[(sales["month"] == "2024-07-01") & (sales["service"] == "cca"), "sales_mwh"] = 450
    output = run({}, sales, retail_mwh=1100.0)
    assert series(output, "Valley")[[0, 6, 18]] == pytest.approx([220, 450 * 1100 / 1250, 450 * 1100 / 1250])
    assert series(output, "Valley", "customers") == pytest.approx(20)
    assert output.tables["departing_load"].query("not is_forecast")["sales_mwh"].sum() == 12 * 300 + 250


def test_a_provider_that_began_last_year_does_not_vanish_each_spring():
    sales = recorded()
    sales.loc[(sales["month"] < "2024-09-01") & (sales["service"] == "cca"), ["service", "provider"]] = ["bundled", ""]
    output = run({}, sales)
    assert series(output, "Valley") == pytest.approx(200)
    assert codes(output) == {"departed_share_changed"}


def test_a_partly_billed_month_does_not_set_the_share():
    sales = recorded().assign(in_fit=lambda rows: rows["month"] < "2024-12-01")
    sales.loc[~sales["in_fit"] & (sales["service"] == "bundled"), "sales_mwh"] = 50
    assert series(run({}, sales), "Valley") == pytest.approx(200)


def test_phases_and_opt_outs():
    phased = {"service": "cca", "provider": " valley", "phases": {"2025-04": 0.5, "2026-01": 1}}
    phased |= {"annual_mwh": {"Commercial": 4800}, "customers": {"commercial": 50}}
    output = run({"opt_out": {"commercial": 0.1}, "departures": {"east": phased}})
    assert series(output, "Valley")[[2, 3, 12]] == pytest.approx([200, 200 + 180, 200 + 360])
    assert series(output, "Valley", "customers")[-1] == pytest.approx(20 + 45)
    own_rate = run({"opt_out": {"commercial": 0.1}, "departures": {"east": phased | {"opt_out": {"commercial": 0.25}}}})
    assert series(own_rate, "Valley")[-1] == pytest.approx(200 + 300)


def test_the_cap_holds_growth_back():
    output = run({"direct_access_cap_mwh": {2020: 1260, 2026: 2000}}, retail_mwh=1100.0)
    assert series(output, "") == pytest.approx(np.repeat([105, 110], 12))
    assert codes(output) == {"direct_access_capped"}


def test_the_cap_counts_recorded_months_and_a_part_of_the_last_year():
    sales = recorded(pd.date_range("2023-07", "2024-06", freq="MS"))
    output = run({"direct_access_cap_mwh": {2024: 1260}}, sales, retail_mwh=1500.0, months=9)
    assert series(output, "") == pytest.approx([110] * 6 + [105] * 3)


def test_a_move_from_community_choice_takes_only_the_room_under_the_cap():
    move = {"service": "direct_access", "from_provider": "Valley", "start": "2025-01", "share": {"commercial": 0.15}}
    output = run({"direct_access_cap_mwh": {2025: 1800, 2026: 9000}, "departures": {"lottery": move}})
    assert series(output, "") == pytest.approx(100)
    assert series(output, "lottery") == pytest.approx(np.repeat([50, 150], 12))
    assert series(output, "Valley") == pytest.approx(np.repeat([150, 50], 12))


def test_nothing_departs_twice():
    city = {"service": "other", "start": "2026-01", "share": {"commercial": 0.6}}
    output = run({"departures": {"city": city, "town": TOWN}})
    assert (series(output, "town")[-1], series(output, "city")[-1]) == pytest.approx((300, 400))
    assert codes(output) == {"departure_exceeds_load"}


def test_phases_in_the_past_are_already_in_the_sales():
    output = run({"departures": {"town": TOWN | {"start": None, "phases": {"2024-03": 0.4, "2025-03": 1}}}})
    assert series(output, "town")[[0, 2]] == pytest.approx([0, 180])
    assert codes(output) == {"departure_already_recorded"}


def test_expected_value_and_monte_carlo_agree():
    departures = {"town": TOWN | {"probability": 0.4, "max_delay_months": 3}}
    expected = series(run({"departures": departures}), "town")
    assert expected[5:11] == pytest.approx([0, 30, 60, 90, 120, 120])
    drawn, again = (run({"departures": departures, "method": "monte_carlo", "draws": 2010}) for _ in range(2))
    assert series(drawn, "town") == pytest.approx(expected, abs=10)
    assert series(drawn, "town").tolist() == series(again, "town").tolist()
    last = drawn.tables["departure_percentiles"].tail(7).set_index("percentile")
    assert last["departed_mwh"][[5, 50, 75]].tolist() == pytest.approx([300, 300, 600])
    assert last["bundled_mwh"][[25, 50]].tolist() == pytest.approx([400, 700])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"share": {"comercial": 0.1}}, "Did you mean `commercial`"),
        ({"from_provider": "Vally"}, "Did you mean `Valley`"),
        ({"share": {}, "annual_mwh": {"commercial": 5e6}}, "more than all of commercial"),
    ],
)
def test_bad_departures_are_refused_by_name(change, message):
    with pytest.raises(InputError, match=rf"departures\.town.*{message}"):
        run({"departures": {"town": TOWN | change}})


def test_phases_cannot_fall():
    with pytest.raises(ValidationError, match="cannot fall"):
        run({"departures": {"town": TOWN | {"start": None, "phases": {"2025-03": 0.6, "2026-03": 0.4}}}})


@pytest.mark.parametrize(
    ("start", "months", "said"), [("2035-01", 120, ["warning"]), ("2034-12", 120, []), ("2035-01", 24, ["note"])]
)
def test_a_departure_after_the_horizon_is_said(start, months, said):
    found = run({"departures": {"town": TOWN | {"start": start}}}, months=months).findings
    assert [each.severity for each in found if each.code == "starts_after_horizon"] == said


@pytest.mark.parametrize(("mwh", "is_doubted"), [(3.6, True), (3600, False)])
def test_a_departure_in_gwh_is_a_warning(mwh, is_doubted):
    town = {"service": "cca", "start": "2025-07", "annual_mwh": {"commercial": mwh}}
    assert ("departure_negligible" in codes(run({"departures": {"town": town}}))) == is_doubted
