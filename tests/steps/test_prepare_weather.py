"""Degree days, normals and fills, against hand calculations and plain pandas on synthetic weather."""

import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings
from loadbook.steps.prepare.variables import prepare

LAST = pd.Timestamp("2019-12-01")


def sales(classes=("homes",), first="2017-01"):
    months = pd.date_range(first, LAST, freq="MS")
    return pd.concat(
        [
            pd.DataFrame({"month": months, "customer_class": name, "sales_mwh": 100.0, "customers": 10.0})
            for name in classes
        ],
        ignore_index=True,
    )


def stations(first="2010-01-01", last="2019-12-31", **mean_f):
    """Each station's daily mean temperature: a number, or a function of the dates."""
    dates = pd.date_range(first, last)
    means = {name: np.asarray(mean(dates) if callable(mean) else mean, float) for name, mean in mean_f.items()}
    frames = [
        pd.DataFrame({"date": dates, "station": name, "tmax_f": mean + 10, "tmin_f": mean - 10})
        for name, mean in means.items()
    ]
    return pd.concat(frames, ignore_index=True)


def seasons(dates, seed=0):
    return 60 - 20 * np.cos(2 * np.pi * dates.day_of_year / 365) + np.random.default_rng(seed).normal(0, 6, len(dates))


def run(weather, settings=None, months=36, mode="normal", elsewhere=(), **inputs):
    inputs = {"sales": sales(), "weather" if "date" in weather else "degree_days": weather} | inputs
    return prepare(Settings.model_validate(settings or {}).allowing(elsewhere), Horizon(LAST, months, mode), inputs)


def variables(output, customer_class="homes"):
    return output.tables["variables"].query("customer_class == @customer_class").set_index("month")


def found(output, code):
    return [finding for finding in output.findings if finding.code == code]


@pytest.mark.parametrize(("weighting", "hdd", "cdd"), [("degree_days", 2.5, 7.5), ("temperature", 0, 5)])
def test_weighting_degree_days_or_temperature(weighting, hdd, cdd):
    settings = {"weather": {"weighting": weighting, "weights": {" COAST": 25, "inland": 75}}}
    output = run(stations(coast=55, inland=75), settings)
    for month in ("2019-04", "2021-04"):
        assert variables(output).loc[f"{month}-01", ["hdd", "cdd"]].tolist() == pytest.approx([30 * hdd, 30 * cdd])
    assert output.tables["daily_weather"]["tmax_f"].to_numpy() == pytest.approx(80)
    assert not found(output, "station_weights_scaled")


def test_bases_seasons_and_weights_by_class():
    settings = {
        "weather": {"heating_weights": {"coast": 1}, "cooling_weights": {"inland": 1}},
        "classes": {
            "shops": {"weather": {"cooling_base_f": 70, "cooling_months": [5, 6]}},
            "farms": {"weather": {"weights": {"coast": 1}}},
        },
    }
    output = run(stations(coast=55, inland=75), settings, sales=sales(["farms", "homes", "shops"]))
    assert variables(output).loc["2019-04-01", ["hdd", "cdd"]].tolist() == [300, 300]
    assert variables(output, "shops").loc["2021-04":"2021-07", "cdd"].tolist() == [0, 155, 150, 0]
    assert variables(output, "farms")["cdd"].max() == 0


def test_weights_follow_customers_and_saturation_into_the_forecast():
    weather = {
        "weights": {"coast": 1000, "inland": {2018: 1000, 2022: 3000}},
        "cooling_saturation": {"coast": 0.2, "inland": 0.6},
    }
    output = run(stations(coast=55, inland=75), {"weather": weather})
    april = variables(output).loc[["2018-04-01", "2022-04-01"]]
    assert april["hdd"].tolist() == pytest.approx([300 * 1 / 2, 300 * 1 / 4])
    assert april["cdd"].tolist() == pytest.approx([300 * 600 / 800, 300 * 1800 / 2000])
    weights = output.tables["station_weights"].set_index(["year", "station"])
    assert weights.loc[(2020, "inland"), "heating_weight"] == pytest.approx(2 / 3)


def test_weights_that_miss_100_are_scaled_with_a_warning():
    output = run(stations(coast=55, inland=75), {"weather": {"weights": {"coast": 45, "inland": 45}}})
    (finding,) = found(output, "station_weights_scaled")
    assert finding.severity == "warning" and "90" in finding.message
    assert variables(output).loc["2019-04-01", "hdd"] == 150


def test_an_unknown_station_is_an_error_unless_another_territory_has_it():
    settings = {"weather": {"weights": {"coast": 0.5, "inlnd": 0.5}}}
    with pytest.raises(InputError, match="Did you mean `inland`"):
        run(stations(coast=55, inland=75), settings)
    output = run(stations(coast=55, inland=75), settings, elsewhere=["INLND"])
    assert variables(output).loc["2019-04-01", "hdd"] == 300


def test_normals_average_each_years_degree_days_and_a_leap_february_has_29_days():
    """Years at 55 and 75 °F average 65, which would have no degree days at all."""
    output = run(stations(only=lambda dates: np.where(dates.year % 2, 55, 75)))
    table = variables(output)
    assert table.loc[["2020-02-01", "2021-02-01"], "hdd"].tolist() == pytest.approx([29 * 5, 28 * 5])
    assert table.loc["2020-07-01", "cdd"] == pytest.approx(31 * 5)
    assert "10.0 years" in found(output, "normal_window_short")[0].message


def test_the_normal_window_can_be_chosen():
    weather = stations(only=seasons)
    daily = (65 - weather.set_index("date")[["tmax_f", "tmin_f"]].mean(axis=1)).clip(lower=0)["2012":"2016"]
    output = run(weather, {"weather": {"normal": {"years": 5, "last_year": 2016}}})
    assert variables(output).loc["2021-03-01", "hdd"] == pytest.approx(daily[daily.index.month == 3].sum() / 5)
    with pytest.raises(InputError, match="every day of the year"):
        run(weather, {"weather": {"normal": {"years": 5, "last_year": 2005}}})


@pytest.mark.parametrize("warming", [1.0, "fitted"])
def test_a_planted_warming_trend_goes_on(warming):
    weather = stations("1990-01-01", only=lambda dates: 70 + 0.1 * (dates.year - 1990))
    output = run(weather, {"weather": {"normal": {"warming_f_per_decade": warming}}}, months=300)
    assert variables(output).loc["2042-06-01", "cdd"] == pytest.approx(30 * (5 + 5.2), rel=1e-3)


def test_warming_on_monthly_degree_days_is_close_to_warming_the_days():
    weather = stations("1990-01-01", only=seasons)
    mean_f = weather.set_index("date")[["tmax_f", "tmin_f"]].mean(axis=1).rename_axis("month")
    daily = pd.DataFrame({"hdd": (65 - mean_f).clip(lower=0), "cdd": (mean_f - 65).clip(lower=0)})
    settings = {"weather": {"normal": {"warming_f_per_decade": 1}}}
    from_days, from_months = (
        variables(run(given, settings, months=240)).loc["2039", ["hdd", "cdd"]].sum()
        for given in (weather, daily.resample("MS").sum().reset_index())
    )
    assert from_months.tolist() == pytest.approx(from_days.tolist(), rel=0.01)
    assert from_days["cdd"] > 1.3 * daily["cdd"].sum() / 30


def test_monthly_degree_days_are_used_as_given():
    months = pd.date_range("2010-01", "2020-06", freq="MS")
    given = pd.DataFrame({"month": months, "hdd": 100.0 + months.year - 2010, "cdd": 7.0})
    output = run(given, {"weather": {"cooling_base_f": 70}})
    assert variables(output).loc[["2019-05-01", "2020-05-01"], "hdd"].tolist() == [109, 104.5]
    assert found(output, "weather_settings_unused")[0].evidence == "cooling_base_f"
    assert variables(run(given, mode="observed")).loc["2020-05":"2020-07", "hdd"].tolist() == [110, 110, 104.5]


def test_one_blank_temperature_is_filled_and_flagged():
    weather = stations(only=45)
    weather.loc[weather["date"] == "2019-01-15", "tmin_f"] = np.nan
    output = run(weather)
    assert variables(output).loc["2019-01-01", "hdd"] == 31 * 20
    assert found(output, "weather_gap_filled")[0].evidence == "2019-01-15"


def test_a_station_that_ends_early_follows_the_one_that_tracks_it():
    whole = stations(near=seasons, far=lambda d: seasons(d, 1), lost=lambda d: seasons(d) + d.month)
    settings = {"weather": {"weights": {"lost": 1}}}
    output = run(whole[(whole["station"] != "lost") | (whole["date"] < "2018-02-07")], settings)
    pd.testing.assert_frame_equal(output.tables["variables"], run(whole, settings).tables["variables"])
    assert "2018-02-06" in found(output, "station_ends_early")[0].message


def test_weather_that_ends_before_the_bills_is_named_with_both_dates():
    output = run(stations(last="2019-10-25", only=45))
    (finding,) = found(output, "bills_lack_weather")
    assert "2019-10-25" in finding.message and "2019-12-31" in finding.message
    assert variables(output).loc["2019-10":"2019-12", "in_fit"].tolist() == [True, False, False]
    assert variables(output).loc["2019-12-01", "hdd"] == 31 * 20


def test_a_long_gap_at_every_station_is_normal_and_not_fitted():
    weather = stations(only=45)
    output = run(weather[~weather["date"].between("2018-03-01", "2018-03-31")])
    assert variables(output).loc["2018-03-01", ["hdd", "in_fit"]].tolist() == [620, False]
    assert found(output, "weather_gap_normal")
    assert output.tables["daily_weather"]["tmax_f"].to_numpy() == pytest.approx(np.full(len(weather), 55))


def test_later_weather_reaches_only_the_forecast_of_an_observed_run():
    weather = stations(last="2020-12-31", one=seasons, two=lambda d: seasons(d, 1) + 30 * (d.year == 2020))
    weather.loc[weather["date"].between("2019-12-20", "2020-01-02") & (weather["station"] == "two"), "tmax_f"] = np.nan
    blind = run(weather[weather["date"] < "2020"])
    for name, table in run(weather).tables.items():
        pd.testing.assert_frame_equal(table, blind.tables[name])
    observed = variables(run(weather, mode="observed"))
    changed = observed.index[~np.isclose(observed["cdd"], variables(blind)["cdd"], rtol=0, atol=1e-6)]
    assert set(changed.year) == {2020}


def test_rain_cumulates_over_the_water_year_and_returns_to_normal():
    weather = stations(only=60)
    weather["precip_in"] = np.where(weather["date"].dt.day == 1, np.where(weather["date"].dt.year == 2019, 11, 1), 0.0)
    table = variables(run(weather, months=24))
    assert table.loc["2019-09":"2020-01", "water_year_precip_in"].tolist() == [3 + 99, 11, 22, 33, 35]
    assert table.loc["2021-09-01", "water_year_precip_in"] == pytest.approx(24)


def test_daylight_matches_the_almanac():
    """At 40° N a day lasts about 15 h 01 min at the June solstice and 9 h 20 min at December's."""
    table = variables(run(stations(only=60), {"latitude": 40}))
    assert table.loc["2019-06-01", "daylight_hours"] / 30 == pytest.approx(14.97, abs=0.06)
    assert table.loc["2019-12-01", "daylight_hours"] / 31 == pytest.approx(9.38, abs=0.06)


def test_series_that_start_late_end_early_or_have_gaps_share_the_same_months():
    given = sales(["early", "late"]).assign(in_fit=lambda rows: rows["month"] < LAST)
    month, late = given["month"], given["customer_class"] == "late"
    output = run(
        stations(only=60), sales=given[np.where(late, (month >= "2019-06") & (month != "2019-08"), month < "2018")]
    )
    assert output.tables["variables"].groupby("customer_class").size().tolist() == [24 + 36 + 36] * 2
    assert variables(output, "late").query("in_fit").index.month.tolist() == [6, 7, 9, 10, 11]
    assert variables(output, "early")["sales_mwh"].count() == 12


def test_real_stations_that_end_early_are_reported(shared_data):
    weather = pd.read_csv(shared_data / "california" / "weather.csv", parse_dates=["date"])
    given = pd.read_csv(shared_data / "california" / "sales.csv", parse_dates=["month"])
    output = prepare(Settings(), Horizon(given["month"].max(), 12), {"sales": given, "weather": weather})
    assert [finding.subject for finding in found(output, "station_ends_early")] == ["MCE", "SAN"]
    assert np.isfinite(output.tables["variables"][["hdd", "cdd", "precip_in"]]).all(axis=None)


def test_self_generation_is_spread_over_regions_by_their_sales():
    given = pd.concat([sales().assign(region="east", sales_mwh=300.0), sales().assign(region="west")])
    plant = {"facility": "mill", "customer_class": "homes", "technology": "thermal", "capacity_kw": 1000.0}
    facilities = pd.DataFrame([plant | {"capacity_factor": 0.5, "online_date": pd.Timestamp("2018-01-01")}])
    settings = {"modifiers": {"own": {"kind": "self_generation", "counting": "added_back"}}}
    table = variables(run(stations(only=60), settings, sales=given, facilities=facilities))
    assert table.loc["2019-04-01", "added_back_mwh"].tolist() == pytest.approx([0.75 * 360, 0.25 * 360])
    assert table.loc["2017-04-01", "self_generation_mwh"].tolist() == [0, 0]
