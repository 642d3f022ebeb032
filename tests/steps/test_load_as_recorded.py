"""Hourly history with a merger or exports in it, monthly peaks in its place, and other parts of the world."""

import numpy as np
import pandas as pd
import pytest
from known_system import KEPT, Run, daily, recorded, sales, usual_run, world

from loadbook.common.errors import InputError
from loadbook.project.settings import Settings
from loadbook.steps.calendar import calendar_of, reading_days, season_months


@pytest.fixture(scope="module")
def plain():
    return usual_run().forecast()


def test_ordinary_load_raises_none_of_these_findings(plain):
    odd = {"hourly_load_level_shift", "net_load_near_zero", "peak_breaks_from_history", "weather_cases_coincide"}
    assert not odd & set(plain.findings)


@pytest.mark.parametrize(("first", "size"), [("2022-07-01", 1.3), ("2021-03-15", 0.75), ("2022-11-20", 1.2)])
def test_a_merger_or_a_lost_area_scales_every_months_peak(plain, first, size):
    run = Run(recorded().assign(load_mw=lambda rows: rows["load_mw"] * np.where(rows.index >= first, size, 1)), daily())
    delivered = sales(run.horizon, step=size)
    is_after = np.clip(((delivered["month"] + pd.DateOffset(months=1)) - pd.Timestamp(first)).dt.days / 30, 0, 1)
    delivered["calendar_mwh"] *= np.where(delivered["is_forecast"], 1, 1 + (size - 1) * is_after)
    result = run.forecast(delivered=delivered)
    assert first in result.findings["hourly_load_level_shift"].message
    assert result.peaks.to_numpy() == pytest.approx(size * plain.peaks.to_numpy(), rel=0.01)
    assert "peak_breaks_from_history" not in result.findings


def test_exports_at_noon_are_load_like_any_other():
    solar_mw = 900 * np.cos((recorded().index.hour - 12) * np.pi / 12).to_numpy().clip(0) ** 2
    hourly = recorded().assign(load_mw=recorded()["load_mw"] - solar_mw)
    run = Run(hourly, daily())
    delivered = sales(run.horizon)
    delivered["calendar_mwh"] -= KEPT * solar_mw.mean() * 24 * delivered["month"].dt.days_in_month
    result = run.forecast(delivered=delivered, is_held=True)
    past = result.tables["system_energy"].set_index("month")["net_energy_for_load_mwh"]
    assert past["2022"].sum() == pytest.approx(hourly.loc["2022", "load_mw"].sum())
    april = [load[load.index.month == 4] for load in (hourly["load_mw"].dropna(), result.load)]
    true_mw, forecast_mw = (load.groupby(load.index.hour).mean().to_numpy() for load in april)
    assert forecast_mw[12] < 0 and forecast_mw == pytest.approx(true_mw, abs=30)
    result.assert_hours_meet_their_targets()


def monthly_peaks(energy=True):
    months = world().loc["2008":"2022", "load_mw"].resample("MS")
    rows = {"peak_mw": months.max(), "peak_time": months.agg(lambda mw: f"{mw.idxmax():%Y-%m-%d %H:%M}")}
    return pd.DataFrame(rows | ({"net_energy_mwh": months.sum()} if energy else {})).rename_axis("month").reset_index()


@pytest.mark.parametrize("energy", [True, False])
def test_monthly_peaks_stand_in_for_hourly_load(energy):
    given = monthly_peaks(energy)
    result = Run(peaks=given).forecast(losses={} if energy else {"ratio": 1 - KEPT})
    usual_mw = given.groupby(given["month"].dt.month)["peak_mw"].mean().to_numpy()
    assert result.peaks["1-in-2"][:12].to_numpy() == pytest.approx(usual_mw, rel=0.04)
    actual = result.tables["peak_demand"].query("weather_case == 'actual'")
    assert actual["peak_mw"].tolist() == given["peak_mw"].tolist() and actual["peak_hour"].iloc[6] == 15
    assert result.findings["load_factor_assumed"].severity == "note"
    assert "loss_ratio_assumed" not in result.findings and "peak_breaks_from_history" not in result.findings


def test_the_published_peak_equations_need_only_monthly_peaks():
    regression = Run(peaks=monthly_peaks(), peak={"method": "energy_regression"}).forecast()
    assert regression.tables["peak_coefficients"]["observations"].iloc[0] == 180
    response = {"method": "temperature_response", "response": {"temperature": "maximum", "knots_f": []}}
    result = Run(weather=daily(), peaks=monthly_peaks(), peak=response).forecast()
    assert "15 recorded annual peak days" in result.findings["peak_day_temperature"].message
    true_mw = world().loc["2008":"2022", "load_mw"].resample("YS").max().median()
    assert result.annual.loc[(2023, "1-in-2"), "peak_mw"] == pytest.approx(true_mw, rel=0.03)


def test_monthly_peaks_lengthen_hourly_history_and_must_agree_with_it():
    given = monthly_peaks()
    given.loc[given["month"] == "2022-11-01", "peak_mw"] *= 1.2
    result = Run(recorded("2022-10"), peaks=given).forecast()
    assert result.findings["monthly_peaks_differ"].evidence == "2022-11"
    assert len(result.annual.xs("actual", level=1)) == 15
    with pytest.raises(InputError, match=r"peak_mw: kW"):
        Run(peaks=monthly_peaks(energy=False).assign(peak_mw=lambda rows: 1000 * rows["peak_mw"])).forecast()


def test_a_peak_that_breaks_from_history_is_a_warning():
    result = usual_run().forecast(peak={"load_factor": 0.9})
    assert "on the latest recorded peak in 1-in-2 weather" in result.findings["peak_breaks_from_history"].message
    assert "peak_breaks_from_history" in Run(peaks=monthly_peaks()).forecast(peak={"load_factor": 0.5}).findings


def test_cases_that_do_not_rise_are_a_warning():
    hourly = recorded("2017").assign(load_mw=lambda rows: rows["load_mw"] - 14 * (rows["temperature_f"] - 88).clip(0))
    peak = {"method": "temperature_response", "response": {"temperature": "maximum", "knots_f": [88]}}
    assert "stops rising" in Run(hourly, daily(), peak=peak).forecast().findings["weather_cases_coincide"].message


def test_a_case_beyond_the_fitted_temperatures_is_a_warning_and_is_damped(plain):
    weather = daily().copy()
    weather.loc[weather["date"].dt.year.isin([2006, 2010, 2014]), ["tmax_f", "tmin_f"]] += 15
    result = Run(recorded("2022"), weather).forecast()
    assert "1-in-10, 1-in-20" in result.findings["peak_beyond_fitted_temperatures"].message
    added_mw = result.annual.loc[(2023, "1-in-20"), "peak_mw"] - plain.annual.loc[(2023, "1-in-20"), "peak_mw"]
    assert 0 < added_mw < 15 * 12 and "peak_beyond_fitted_temperatures" not in plain.findings


@pytest.mark.parametrize(
    ("given", "summer"),
    [
        ({"timezone": "Australia/Sydney"}, [1, 2, 3, 12]),
        ({"latitude": -33}, [1, 2, 3, 12]),
        ({"timezone": "US/Pacific"}, [6, 7, 8, 9]),
        ({"latitude": -33, "peak": {"summer_months": [1]}}, [1]),
    ],
)
def test_summer_follows_the_hemisphere(given, summer):
    assert season_months(Settings(**given))["summer"] == summer


@pytest.mark.parametrize(
    ("given", "day"),
    [
        ({"timezone": "Europe/Oslo"}, "05-17"),
        ({}, "07-04"),
        ({"holidays": "FR"}, "07-14"),
        ({"holidays": "NO", "hourly": {"holidays": "FR"}, "billing": {"holiday_calendar": "FR"}}, "07-14"),
    ],
)
def test_holidays_follow_the_country(given, day):
    days = pd.date_range("2023-01-01", "2023-12-31")
    holidays = set(days[calendar_of(Settings(**given), days).holidays != ""].strftime("%m-%d"))
    assert holidays & {"05-17", "07-04", "07-14"} == {day}
    unread = pd.DatetimeIndex(reading_days(Settings(**given), range(2023, 2024)).holidays)
    assert set(unread.strftime("%m-%d")) & {"05-17", "07-04", "07-14"} == {day}
