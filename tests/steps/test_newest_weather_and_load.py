"""Slips in the newest weather and load, in several synthetic climates, beside real extremes that must pass."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from feeds import as_read, findings_of, scaled, warned

from loadbook.common.errors import InputError
from loadbook.expectations.runner import load_suite
from loadbook.project.settings import Settings
from loadbook.steps.check import check_input, check_together, each

DAYS = pd.date_range("2018-01-01", "2023-12-31")
CLIMATES = {"cold": (42, -28), "warm": (72, -11), "southern": (52, 16)}
"""The mean temperature, and January's departure from it [°F]."""


def weather(climate):
    mean_f, january_f = CLIMATES[climate]
    noise = np.random.default_rng(5).normal(0, 1, (2, len(DAYS)))
    mean_f += january_f * np.cos((DAYS.day_of_year.to_numpy() - 15) / 58.1) + 5 * noise[0]
    high_f, low_f = (np.round(mean_f + side * (10 + 1.5 * noise[1])) for side in (1, -1))
    return pd.DataFrame({"date": DAYS, "station": "A", "tmax_f": high_f, "tmin_f": low_f})


def degree_days(climate):
    days = weather(climate).set_index("date")
    above_f = (days.tmax_f + days.tmin_f) / 2 - 65
    daily = pd.DataFrame({"hdd": (-above_f).clip(lower=0), "cdd": above_f.clip(lower=0)})
    return daily.resample("MS").sum().rename_axis("month").reset_index()


def since(frame, first, **changes):
    rows = frame.iloc[:, 0] >= first
    return frame.assign(**{name: frame[name].mask(rows, change) for name, change in changes.items()})


def celsius(fahrenheit):
    return (fahrenheit - 32) / 1.8


def test_daily_slips_are_named_from_their_first_day():
    slips = {
        "both": ("temperature_celsius", {"tmax_f": celsius, "tmin_f": celsius}),
        "lows": ("temperature_celsius", {"tmin_f": celsius}),
        "zeros": ("weather_placeholder", {"tmax_f": 0, "tmin_f": 0}),
        "stuck": ("weather_placeholder", {"tmax_f": 61.5, "tmin_f": 40.5}),
    }
    cases = product(CLIMATES, slips, ("2023-12-01", "2022-01-01"))
    variants = {(place, slip, day): since(weather(place), day, **slips[slip][1]) for place, slip, day in cases}
    for (_, slip, day), found in findings_of("weather", variants).items():
        (finding,) = [one for one in found if one.code in ("temperature_celsius", "weather_placeholder")]
        assert finding.code == slips[slip][0]
        assert f"from {day}" in finding.message


def test_a_bitter_month_and_a_southern_winter_are_not_celsius():
    def colder(fahrenheit):
        return fahrenheit - 24

    variants = {place: weather(place) for place in CLIMATES}
    variants["bitter"] = since(weather("cold"), "2023-12-01", tmax_f=colder, tmin_f=colder)
    variants["from May to August"] = since(weather("southern"), "2018", tmax_f=colder, tmin_f=colder)[:-120]
    assert [warned(own) for own in findings_of("weather", variants).values()] == [[], [], [], ["unusual_month"], []]


def test_placeholders_are_blanked_and_nothing_else_is():
    given = weather("cold")
    rows = given.date.between("2023-12-10", "2023-12-19")
    output = check_input("weather", as_read("weather", scaled(given, rows, tmax_f=0, tmin_f=0)), Settings())
    assert warned(output.findings) == ["weather_placeholder"]
    pd.testing.assert_series_equal(output.tables["weather"].tmin_f, given.tmin_f.mask(rows))


def test_slips_in_degree_days():
    variants = {}
    for place, month in product(CLIMATES, ("2023-01", "2022-01")):
        given = degree_days(place)
        variants[place, month, "Celsius"] = scaled(given, given.month >= month, hdd=1 / 1.8, cdd=1 / 1.8)
        variants[place, month, "swapped"] = since(
            given, month, hdd=given.cdd.clip(upper=1600), cdd=given.hdd.clip(upper=1600)
        )
        variants[place, month, "placeholders"] = since(given, month, hdd=0, cdd=0)
    variants["cold", "2023-12", "placeholders"] = since(degree_days("cold"), "2023-12", hdd=999, cdd=999)
    for (_, month, cause), found in findings_of("degree_days", variants, "UTC").items():
        (finding,) = found
        assert cause in finding.message
        assert f"from {month}" in finding.message


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ({"timezone": "Australia/Sydney"}, []),
        ({"timezone": "America/New_York", "latitude": -33}, []),
        ({"timezone": "America/New_York"}, ["degree_days_swapped"]),
    ],
)
def test_a_warm_january_is_odd_only_in_the_north(place, expected):
    assert warned(findings_of("degree_days", {"": degree_days("southern")}, **place)[""]) == expected


def test_sales_tell_a_month_in_celsius_from_a_mild_one():
    true = degree_days("cold")
    low = scaled(true, true.month == "2023-12", hdd=1 / 1.8)

    def found(felt):
        noise = np.random.default_rng(2).normal(1, 0.01, len(felt))
        sold_mwh = (30 * felt.month.dt.days_in_month + 0.5 * felt.hdd + felt.cdd) * noise
        sales = pd.DataFrame({"month": felt.month, "customer_class": "homes", "sales_mwh": sold_mwh})
        return check_together(Settings(), {"sales": sales, "degree_days": low}).findings

    (finding,) = found(felt=true)
    assert (finding.code, "1 month from 2023-12" in finding.message) == ("degree_days_doubtful", True)
    assert found(felt=low) == []


HOURS = pd.date_range("2021-01-01", "2023-12-31 23:00", freq="h", tz="America/New_York")
SUN = np.clip(np.cos((HOURS.hour.to_numpy() - 12) / 12 * np.pi), 0, None)


def hourly():
    hour, noise = HOURS.hour.to_numpy(), np.random.default_rng(4).normal(0, 1, (2, len(HOURS)))
    load_mw = 600 + 200 * ((hour >= 7) & (hour < 22)) + 150 * np.exp(-((hour - 18) ** 2) / 4) + 10 * noise[0]
    temperature_f = 52 - 22 * np.cos(HOURS.day_of_year.to_numpy() / 58.1) + 12 * SUN + 2 * noise[1]
    return pd.DataFrame({"hour_start": HOURS.tz_convert("UTC"), "load_mw": load_mw, "temperature_f": temperature_f})


def test_slips_in_hourly_load_and_what_is_real():
    given, december, last_year = hourly(), "2023-12-01 05:00Z", "2023-01-01 05:00Z"

    def late(hours):
        return lambda load_mw: np.roll(load_mw, hours)

    variants = {
        "from 2023-12-01 00:00 EST, load rises and falls 1 hour earlier": since(given, december, load_mw=late(-1)),
        "from 2023-01-01 00:00 EST, load rises and falls 8 hours later": since(given, last_year, load_mw=late(8)),
        "times its usual size in 744 hours from 2023-12-01": since(given, december, load_mw=10 * given.load_mw),
        "cold for °F in 744 hours from 2023-12-01": since(given, december, temperature_f=celsius),
        "placeholder and not a reading": since(given, december, temperature_f=0),
        "merger": since(given, last_year, load_mw=1.8 * given.load_mw),
        "solar": given.assign(load_mw=given.load_mw - 2500 * SUN),
    }
    found = findings_of("hourly_load", variants)
    assert found.pop("merger") == []
    assert [(one.code, one.severity) for one in found.pop("solar")] == [("load_negative", "note")]
    for words, (finding,) in found.items():
        assert words in finding.message


def test_a_flipped_sign_is_stopped_even_where_solar_exports():
    flipped = hourly()[-9000:].assign(load_mw=lambda frame: 2500 * SUN[-9000:] - frame.load_mw)
    with pytest.raises(InputError, match="flipped sign"):
        check_input("hourly_load", as_read("hourly_load", flipped), Settings(timezone="America/New_York"))


def test_a_peak_time_outside_its_month_is_blanked_and_the_peak_kept():
    times = ["2023-01-20 18:00", "2023-02-07", "", "2023-05-01 00:00", "2023-06-01", "2023-07-06 17:00"]
    peaks = pd.DataFrame({"month": pd.date_range("2023-01", periods=6, freq="MS"), "peak_mw": 9.0, "peak_time": times})
    output = check_input("monthly_peaks", as_read("monthly_peaks", peaks), Settings())
    assert warned(output.findings) == ["peak_time_outside_month"]
    assert output.tables["monthly_peaks"].peak_time.tolist() == [*times[:4], "", ""]


def test_a_suite_with_no_derived_columns_needs_no_code():
    assert {name for name in each.SPECS if load_suite(name).derived} == set(each.DERIVED) < set(each.SPECS)
