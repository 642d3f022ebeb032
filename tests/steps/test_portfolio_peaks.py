"""A portfolio's coincident peak, on members whose months have four hours, so that it can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from loadbook.steps.load.portfolio import portfolio_peaks

CASES = ["1-in-2", "1-in-5", "1-in-10", "1-in-20"]
AFTERNOON, EVENING = [500, 1000, 700, 500], [200, 400, 500, 200]


def member(hours_mw, peak_mw=None, years=range(2001, 2021), first="2023-01", months=12, hours_behind=0):
    """`hours_mw` is the same in every month, and in every weather year unless it has a row for each."""
    dates = pd.date_range(first, periods=months, freq="MS")
    load_mw = np.broadcast_to(np.array(hours_mw, np.float32), (len(years), 4))
    peak_mw = np.broadcast_to(np.max(hours_mw) if peak_mw is None else peak_mw, 4)
    rows = [(month, 4.0 * month.month + hours_behind, list(years), load_mw.tobytes()) for month in dates]
    cases = pd.DataFrame({"weather_case": CASES, "peak_mw": peak_mw.astype(float), "is_forecast": True})
    annual = dates.year.value_counts().sort_index().lt(12).rename_axis("year").rename("is_partial").reset_index()
    return lambda: {
        "shared_weather_hours": pd.DataFrame(rows, columns=["month", "first_utc_hour", "weather_years", "load_mw"]),
        "peak_demand": pd.DataFrame({"month": dates}).merge(cases, how="cross"),
        "annual_peak": annual.merge(cases, how="cross"),
    }


def parts(made, case="1-in-2", table="annual_portfolio_peaks"):
    rows = {name: own.tables[table] for name, own in made.items() if name}
    return {name: own.loc[own["weather_case"] == case, "coincident_peak_mw"].iloc[0] for name, own in rows.items()}


@pytest.mark.parametrize("table", ["portfolio_peaks", "annual_portfolio_peaks"])
def test_each_member_counts_at_the_hour_of_the_sum(table):
    made = portfolio_peaks({"a": member(AFTERNOON), "b": member(EVENING, peak_mw=[500, 550, 600, 650])})
    assert parts(made, table=table) == pytest.approx({"a": 1000, "b": 400})
    assert parts(made, "1-in-10", table) == pytest.approx({"a": 1000, "b": 0.8 * 600})
    assert [finding.severity for finding in made[""].findings] == ["note"]


def test_an_evening_peak_in_the_east_meets_an_afternoon_peak_in_the_west():
    made = portfolio_peaks({"east": member(EVENING), "west": member(AFTERNOON, hours_behind=1)})
    assert parts(made) == pytest.approx({"east": 500, "west": 1000})


def test_members_whose_hard_years_differ_need_less_than_their_cases_add_up_to():
    rising = np.outer(np.linspace(900, 1100, 20), [0.5, 1, 0.5, 0.5])
    cases_mw = [1000, 1060, 1080, 1090]
    together, opposed = (
        portfolio_peaks({"a": member(rising, cases_mw), "b": member(other, cases_mw)})
        for other in (rising, rising[::-1])
    )
    assert sum(parts(together, "1-in-10").values()) == pytest.approx(2 * 1080)
    assert sum(parts(opposed, "1-in-10").values()) == pytest.approx(2000, rel=0.01)


def test_weather_years_are_matched_by_their_number():
    def hot_evening_in_2010_and_after(years):
        return member([EVENING if year >= 2010 else [500, 0, 0, 0] for year in years], 500, years)

    made = portfolio_peaks(
        {"a": member(AFTERNOON, years=range(2010, 2015)), "b": hot_evening_in_2010_and_after(range(1990, 2015))}
    )
    assert parts(made) == pytest.approx({"a": 1000, "b": 400})
    (finding,) = made[""].findings
    assert finding.severity == "warning" and "5 years of weather between 2010 and 2014" in finding.message


def test_members_that_cannot_be_added_are_named_and_keep_no_other_out():
    odd = {"no meters": dict, "old": member(EVENING, years=range(1950, 2000)), "late": member(EVENING, first="2030-01")}
    made = portfolio_peaks({"a": member(AFTERNOON), "b": member(EVENING), **odd})
    assert parts(made) == pytest.approx({"a": 1000, "b": 400})
    (finding,) = made[""].findings
    assert (finding.severity, finding.evidence) == ("warning", "late, no meters, old")


def test_one_member_alone_gives_no_coincident_peak_and_says_so():
    made = portfolio_peaks({"a": member(AFTERNOON), "b": dict})
    assert list(made) == [""] and "No coincident peak" in made[""].findings[0].message


def test_only_the_months_and_years_that_all_forecast_are_published():
    made = portfolio_peaks({"a": member(AFTERNOON, months=24), "b": member(EVENING, first="2022-11", months=24)})
    for name in "ab":
        months = made[name].tables["portfolio_peaks"]["month"]
        assert (months.min(), months.max()) == (pd.Timestamp("2023-01"), pd.Timestamp("2024-10"))
        assert set(made[name].tables["annual_portfolio_peaks"]["year"]) == {2023}
