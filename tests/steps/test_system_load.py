import numpy as np
import pandas as pd
import pytest
from known_system import CASES, KEPT, LAST, Run, daily, recorded, sales, true_load_mw, usual_run, world

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon


@pytest.fixture(scope="module")
def fitted():
    return usual_run()


@pytest.fixture(scope="module")
def plain(fitted):
    return fitted.forecast()


def test_simulated_peaks_are_the_quantiles_of_the_true_system(plain):
    past = world()[world().index < "2023"]
    on_every_weekday = [true_load_mw(past.index + pd.Timedelta(days=n), past["temperature_f"]) for n in range(7)]
    monthly = pd.concat([load.resample("MS").max() for load in on_every_weekday])
    yearly = pd.concat([load.resample("YS").max() for load in on_every_weekday])
    assert plain.peaks["1-in-2"][:12].to_numpy() == pytest.approx(
        monthly.groupby(monthly.index.month).median(), rel=0.025
    )
    assert plain.annual.loc[2023, "peak_mw"][CASES].to_numpy() == pytest.approx(
        yearly.quantile([0.5, 0.8, 0.9, 0.95]).to_numpy(), rel=0.03
    )
    assert plain.annual.loc[(2023, "1-in-2"), ["peak_month", "peak_hour"]].tolist() == [7, 15]
    assert plain.annual.loc[(2022, "normalised"), "peak_mw"] == pytest.approx(yearly.median(), rel=0.015)
    assert [plain.findings[f"{name}_method"].subject for name in ("loss", "peak", "hourly")] == [
        *("hourly_model", "simulation", "typical_weather")
    ]


def test_hours_are_real_and_peak_on_working_days(plain):
    plain.assert_hours_meet_their_targets()
    per_day = plain.load.resample("D").size()
    assert per_day[["2024-02-29", "2024-03-10", "2024-11-03"]].tolist() == [24, 23, 25]
    assert (plain.load.resample("MS").agg(lambda month: month.idxmax().weekday()) < 5).all()


def test_history_is_published_and_partial_years_are_marked(plain):
    history = recorded().dropna()
    actual = plain.tables["peak_demand"].query("weather_case == 'actual'")
    assert actual["peak_mw"].tolist() == history["load_mw"].resample("MS").max().tolist()
    assert plain.annual.xs("1-in-2", level=1)["is_partial"].to_dict() == {2023: False, 2024: False, 2025: True}
    assert np.isnan(plain.annual.loc[(2025, "1-in-2"), "summer_peak_mw"])
    assert plain.findings["net_energy_estimated"].evidence == "2019-01 to 2019-12"
    assert not any(code.startswith("hourly_load_") for code in plain.findings)


def test_energy_and_peak_grow_with_sales(fitted, plain):
    assert plain.net["2023"].sum() == pytest.approx(sales(fitted.horizon)["calendar_mwh"][48:60].sum() / KEPT, rel=2e-3)
    higher = fitted.forecast(delivered=sales(fitted.horizon, growth=0.03, step=1.05))
    assert higher.net["2024"].sum() / plain.net["2024"].sum() == pytest.approx(1.05 * 1.03, rel=4e-3)
    assert higher.peaks.loc["2024-07-01"].to_numpy() == pytest.approx(
        1.05 * 1.03 * plain.peaks.loc["2024-07-01"], rel=4e-3
    )


def test_the_level_is_the_ratio_of_the_last_three_years_unless_it_drifts(fitted):
    def ratio(kept, **losses):
        delivered = sales(fitted.horizon, kept=1)
        delivered["calendar_mwh"] *= delivered["month"].dt.year.map(kept).fillna(1)
        net_mwh = fitted.forecast(delivered=delivered, losses=losses).net["2023"].sum()
        return delivered["calendar_mwh"][48:60].sum() / net_mwh

    assert ratio({2020: 0.94, 2021: 0.96, 2022: 0.92}) == pytest.approx(0.94, abs=1e-3)
    assert ratio({2020: 0.96, 2021: 0.94, 2022: 0.92}) == pytest.approx(0.92, abs=1e-3)
    assert ratio({2020: 0.96, 2021: 0.94, 2022: 0.92}, history_years=3) == pytest.approx(0.94, abs=1e-3)


def test_a_partly_billed_last_month_does_not_raise_the_forecast(fitted, plain):
    delivered = sales(fitted.horizon)
    delivered.loc[delivered["month"] == LAST, "calendar_mwh"] *= 0.4
    result = fitted.forecast(delivered=delivered)
    assert "loss_month_left_out" in result.findings
    assert result.net.sum() == pytest.approx(plain.net.sum(), rel=1e-3)


@pytest.mark.parametrize("columns", [["temperature_f"], []])
def test_observed_hours_follow_the_recorded_weather(columns):
    hourly = recorded()[["hour_start", "load_mw", *columns]]
    result = Run(hourly, daily(), Horizon(LAST, 14, "observed")).forecast()
    true_mw = world()["load_mw"][world().index >= "2023"]
    assert np.abs(result.load.to_numpy()[: len(true_mw)] / true_mw - 1).mean() < 0.008
    highest = result.load.resample("MS").max()
    assert highest[:12].to_numpy() == pytest.approx(true_mw.resample("MS").max().to_numpy(), rel=0.025)
    assert highest[12:].to_numpy() == pytest.approx(result.normal["peak_mw"][12:].to_numpy())


def test_nothing_after_the_last_sales_month_is_used(plain):
    hourly, weather = recorded().copy(), daily().copy()
    hourly.loc[hourly.index >= "2023", ["load_mw", "temperature_f"]] = [5000.0, 110.0]
    weather.loc[weather["date"] >= "2023", ["tmax_f", "tmin_f"]] += 30
    result = Run(hourly, weather).forecast()
    assert "hourly_load_after_sales" in result.findings
    pd.testing.assert_frame_equal(result.tables["hourly_forecast"], plain.tables["hourly_forecast"])


def test_faults_are_flagged_and_kept_out(plain):
    hourly = recorded().copy()

    def during(first, hours):
        return (hourly.index >= first) & (hourly.index < pd.Timestamp(first) + pd.Timedelta(hours=hours))

    hourly.loc[during("2022-07-12 15:00", 1), "load_mw"] *= 1.6
    hourly.loc[during("2022-08-02", 5), "load_mw"] = 0
    hourly.loc[during("2022-04-11", 72), "load_mw"] *= 0.05
    hourly.loc[during("2022-10-29", 96), "load_mw"] *= 0.6
    hourly.loc[during("2022-05-03", 30), "load_mw"] = 700
    hourly.loc[during("2022-02-03", 10), "load_mw"] = np.nan
    hourly.loc[during("2021-06-01", 240), "load_mw"] *= 1.1
    result = Run(
        hourly, daily(), hourly_settings={"exclude": {"fair": {"first": "2021-06-01", "last": "2021-06-10"}}}
    ).forecast()
    assert {
        code[12:]: found.evidence for code, found in result.findings.items() if code.startswith("hourly_load_")
    } == {
        "spike": "2022-07-12",
        "zero": "2022-08-02",
        "false_level": "2022-04-11 to 2022-04-13",
        "outage": "2022-10-29 to 2022-11-01",
        "stuck": "2022-05-03 to 2022-05-04",
        "blank": "2022-02-03",
        "excluded": "2021-06-01 to 2021-06-10",
    }
    assert result.peaks.to_numpy() == pytest.approx(plain.peaks.to_numpy(), rel=0.012)
    assert result.tables["peak_demand"]["minimum_mw"].min() > 550
    assert result.annual.loc[(2022, "actual"), "peak_mw"] == plain.annual.loc[(2022, "actual"), "peak_mw"]


@pytest.mark.parametrize(
    ("first", "last", "code"),
    [(1.03, 1.03, "losses_negative"), (0.8, 0.8, "loss_ratio_implausible"), (0.92, 0.98, "loss_ratio_drifts")],
)
def test_odd_losses_are_findings(fitted, plain, first, last, code):
    delivered = sales(fitted.horizon, kept=1)
    delivered["calendar_mwh"] *= np.interp(np.arange(len(delivered)), [12, 47], [first, last])
    assert code in fitted.forecast(delivered=delivered).findings
    assert code not in plain.findings


def test_a_warming_normal_raises_summer_peaks_and_lowers_winter_ones(plain):
    warm = Run(recorded(), daily(), normal={"warming_f_per_decade": 2}).forecast()
    change = warm.peaks["1-in-2"] - plain.peaks["1-in-2"]
    assert change["2024-07-01"] > change["2023-07-01"] > 0 > change["2023-01-01"]
    # The weather years are ten years old on average, so 2 °F warmer, at 12 MW a degree; sales hold energy level.
    growth = warm.net["2023"].sum() / plain.net["2023"].sum()
    assert growth == pytest.approx(1, abs=2e-3)
    assert change["2023-07-01"] == pytest.approx(24, abs=8)


def test_the_normals_window_chooses_the_weather_years():
    result = Run(recorded("2022"), daily(), normal={"years": 5, "last_year": 2010}).forecast()
    assert "only 5 years" in result.findings["few_weather_years"].message
    with pytest.raises(InputError, match="last_year"):
        Run(recorded("2022"), daily(), normal={"last_year": 1990})


def test_ladwps_response_recovers_the_slope_and_uses_peak_day_temperatures():
    peak = {"method": "temperature_response", "response": {"temperature": "maximum", "knots_f": [85], "peak_month": 8}}
    result = Run(recorded("2017"), daily(), peak=peak, hourly_settings={"method": "rank_average"}).forecast()
    coefficients = result.tables["peak_coefficients"].set_index("term")["coefficient"]
    assert coefficients["above 85 °F"] == pytest.approx(12, abs=0.4)
    days = result.tables["peak_response"]
    hottest_f = days.loc[days.groupby(days["date"].dt.year)["peak_mw"].idxmax(), "temperature_f"]
    expected = 800 + 12 * (hottest_f.mean() + np.array([0, 0.8416, 1.2816, 1.6449]) * hottest_f.std() - 68)
    assert result.peaks.loc["2023-08-01"].to_numpy() == pytest.approx(expected, rel=0.006)
    assert result.load[result.load.index.month == 8][:744].idxmax().date().isoformat() == "2023-08-24"
    result.assert_hours_meet_their_targets()


def test_anaheims_equations_recover_a_linear_system():
    hourly = recorded().copy()
    off, hour = hourly.index.day_of_week >= 5, hourly.index.hour
    hourly["load_mw"] = (500 + 3 * hourly["temperature_f"] - 40 * off + 2 * hour).where(hourly["load_mw"].notna())
    run = Run(
        hourly,
        daily(),
        losses={"method": "top_down", "ratio": 0.035, "ratio_of": "sales"},
        peak={"method": "energy_regression"},
        hourly_settings={"method": "linear_regression", "holidays": None},
    )
    result = run.forecast()
    coefficients = result.tables["peak_coefficients"].set_index(["equation", "term"])["coefficient"]
    terms = ["constant", "temperature_f", "weekend or holiday", "hour starting 10:00"]
    assert coefficients["linear_regression"][terms].tolist() == pytest.approx([500, 3, -40, 20])

    past = world()[(world().index >= "2018") & (world().index < "2023")]
    july_f = past["temperature_f"][past.index.month == 7].mean()
    top_down = result.tables["top_down"].set_index("month")["system_energy_mwh"]
    assert top_down["2023-07-01"] == pytest.approx(744 * (500 + 3 * july_f + 23) - 40 * 240, rel=5e-4)
    assert result.net["2023"].sum() == pytest.approx(1.035 * sales(run.horizon)["calendar_mwh"][48:60].sum())
    assert (result.net / top_down)["2023"].std() == pytest.approx(0, abs=1e-12)
    line = coefficients["energy_regression"]
    expected = line["constant"] + line["July"] + line["energy_mwh"] * result.net["2023-07-01"]
    assert result.peaks.loc["2023-07-01", "1-in-2"] == pytest.approx(expected)
    result.assert_hours_meet_their_targets()


@pytest.mark.parametrize("method", ["auto", "day_type"])
def test_load_without_temperatures_uses_its_own_load_factors(method):
    hourly = recorded()[["hour_start", "load_mw"]].assign(wholesale_mw=lambda rows: 25 + 0 * rows["load_mw"])
    result = Run(hourly, hourly_settings={"method": method}).forecast()
    julys = hourly["load_mw"][hourly.index.month == 7].dropna()
    load_factor = julys.groupby(julys.index.year).agg(lambda year: year.mean() / year.max()).mean()
    assert result.peaks.loc["2023-07-01", "1-in-2"] == pytest.approx(result.net["2023-07-01"] / 744 / load_factor)
    assert "hourly_model_without_weather" in result.findings
    assert set(result.tables["hourly_forecast"]["wholesale_mw"]) == {25}
    result.assert_hours_meet_their_targets()


def test_a_load_that_never_varies_stays_flat():
    result = Run(recorded("2022").assign(load_mw=500.0), daily()).forecast()
    assert result.load.to_numpy() == pytest.approx(500, rel=0.01)


def test_load_with_no_whole_day_is_fitted_but_has_no_recorded_peaks():
    result = Run(recorded("2021").iloc[::2], daily()).forecast()
    assert result.tables["peak_demand"]["is_forecast"].all()
    assert {"hourly_load_blank", "hourly_model_fitted"} <= set(result.findings)


def test_a_short_history_gives_what_it_can():
    result = Run(recorded("2022-07-20"), daily()).forecast()
    assert {"hourly_history_short", "hourly_shape_borrowed", "load_factor_assumed"} <= set(result.findings)
    assert result.tables["top_down"].empty
    assert result.energy["distribution_loss_mwh"].sum() / result.net.sum() == pytest.approx(1 - KEPT, abs=2e-3)
    result.assert_hours_meet_their_targets()


def test_without_hourly_load_all_is_assumed_and_says_so():
    result = Run().forecast()
    assert {"loss_ratio_assumed", "load_factor_assumed"} <= set(result.findings)
    assert "hourly_forecast" not in result.tables
    assert result.peaks.shape == (26, 4) and result.peaks.notna().all(axis=None)


STATED = {
    "losses": {"ratio": 0.115, "transmission": 0.025, "unaccounted": 0.005},
    "peak": {"load_factor": 0.6, "minimum_ratio": 0.7, "spread": 0.1},
}


def test_stated_assumptions_by_hand():
    run = Run(**STATED)
    result = run.forecast(
        delivered=sales(run.horizon).assign(calendar_mwh=885 * 744.0, billed_mwh=885 * 744.0 - 100),
        share=0.8,
        losses={"peak_transmission": 0.03},
    )
    january = result.energy.iloc[0]
    assert january.drop("is_forecast").tolist() == pytest.approx([100, 85 * 744, 25 * 744, 5 * 744, 1000 * 744])
    peak_mw = 1.03 * 1000 / 0.6
    assert result.peaks.iloc[0].tolist() == pytest.approx(peak_mw * np.array([1, 1.08416, 1.12816, 1.16449]), rel=1e-5)
    assert result.normal.iloc[0][["bundled_peak_mw", "minimum_mw"]].tolist() == pytest.approx([0.8 * peak_mw, 700])
    assert all(finding.severity == "note" for finding in result.findings.values())


def test_the_historical_pattern_spreads_each_years_energy(fitted):
    level = sales(fitted.horizon)
    level.loc[level["is_forecast"], "calendar_mwh"] = 885.0
    result = fitted.forecast(delivered=level, losses={"ratio": 0.115, "monthly_pattern": "history"})
    past = recorded()["load_mw"].dropna()
    assert result.net["2023"].sum() == pytest.approx(12_000)
    assert result.net["2023-07-01"] / 12_000 == pytest.approx(past[past.index.month == 7].sum() / past.sum(), rel=2e-3)


def test_a_loss_curve_is_applied_hour_by_hour(fitted):
    curve = {"no_load_mw": 5, "linear": 0.01, "quadratic_per_mw": 4e-5}
    result = fitted.forecast([fitted.layer(50)], losses={"curve": curve, "transmission": 0.025})
    by_hand = (5 + 0.01 * result.load + 4e-5 * result.load**2).resample("MS").sum()
    assert result.energy["distribution_loss_mwh"].to_numpy() == pytest.approx(by_hand.to_numpy())
    assert (result.energy["unaccounted_mwh"] / result.net).abs().max() < 1e-5
    with pytest.raises(InputError, match="quadratic_per_mw"):
        fitted.forecast(losses={"curve": {"quadratic_per_mw": 0.01}})


def shapes_input(values):
    return {"shapes": pd.DataFrame({"shape": "System", "hour_of_year": np.arange(1, 8761), "value": values})}


def test_a_given_shape_makes_hours_without_history():
    run = Run(hourly_settings={"shape": "system"}, **STATED)
    run.forecast(inputs=shapes_input(world()["load_mw"].to_numpy()[:8760])).assert_hours_meet_their_targets()
    with pytest.raises(InputError, match=r"2023-01.*cannot all hold"):
        run.forecast(inputs=shapes_input(1.0))
    flat = run.forecast(inputs=shapes_input(1.0), hourly={"calibrate": False})
    assert flat.load.iloc[0] == pytest.approx(flat.net.iloc[0] / 744)
    with pytest.raises(InputError, match="Did you mean `System`"):
        run.forecast(inputs=shapes_input(1.0), hourly={"shape": "Sistem"})
    assert "hourly_shape_elsewhere" in run.forecast(hourly={"shape": "theirs"}).findings


@pytest.mark.parametrize(
    "given",
    [
        {"losses": {"method": "top_down"}},
        {"peak": {"method": "simulation"}},
        {"peak": {"method": "energy_regression"}},
        {"hourly": {"method": "rank_average"}},
    ],
)
def test_a_method_without_its_data_is_refused(given):
    with pytest.raises(InputError, match="hourly_load"):
        Run().forecast(**given)


def test_an_unknown_holiday_calendar_is_refused():
    with pytest.raises(InputError, match=r"hourly\.holidays"):
        Run(recorded("2022-10"), hourly_settings={"holidays": "Atlantis"})
