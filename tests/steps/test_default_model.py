"""The default equations on a synthetic class with a planted truth, through the real steps."""

import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.common.horizon import Horizon
from loadbook.common.sectors import guess_sector
from loadbook.project.settings import Settings, default_equations
from loadbook.project.settings.default_equations import default_customers, default_sales, starting_settings
from loadbook.steps.prepare.variables import prepare
from loadbook.steps.sales import SalesCase, class_groups, forecast_group
from loadbook.steps.sales.estimators import adaptive

MONTHS = pd.date_range("1990-01", "2052-12", freq="MS")
FIRST, ORIGIN = pd.Timestamp("2012-01"), pd.Timestamp("2021-12")
STEPS = np.arange(len(MONTHS)) - MONTHS.get_loc(ORIGIN)
DAYS = MONTHS.days_in_month.to_numpy()
_SEASON = np.cos(2 * np.pi * (MONTHS.month.to_numpy() - 1) / 12)
_SWING = np.random.default_rng(0).normal(0, 2.5, len(MONTHS))
HDD, CDD = (DAYS * np.maximum(sign * (18 * _SEASON + _SWING) + lift, 0) for sign, lift in ((1, 8), (-1, -4)))
CUSTOMERS = 50_000 * np.exp(0.01 * STEPS / 12)


def truth(lagged_share=0.0):
    weather = 0.015 * HDD / DAYS + 0.04 * CDD / DAYS
    billed = (1 - lagged_share) * weather + lagged_share * np.roll(weather, 1)
    return pd.Series(CUSTOMERS * DAYS * 0.025 * np.exp(billed), MONTHS)


def noisy(sales=None, seed=1, noise=0.01):
    return (truth() if sales is None else sales) * np.exp(np.random.default_rng(seed).normal(0, noise, len(MONTHS)))


def driver(name, values, first="1990-01", last="2052-12"):
    rows = pd.DataFrame({"series": name, "period_start": MONTHS, "period_months": 1, "value": values})
    return rows[rows["period_start"].between(first, last)].reset_index(drop=True)


def run(sales, customers=CUSTOMERS, *, first=FIRST, name="residential", months=24, weather="observed", **more):
    """`more` holds `drivers` (the input) and `settings`."""
    settings = Settings.model_validate(more.get("settings", {}))
    rows = pd.DataFrame({"month": MONTHS, "customer_class": name, "sales_mwh": sales.to_numpy()})
    rows = rows.assign(customers=customers, in_fit=True)[rows["month"].between(first, ORIGIN)].dropna(
        subset="sales_mwh"
    )
    inputs = {"sales": rows, "degree_days": pd.DataFrame({"month": MONTHS, "hdd": HDD, "cdd": CDD})}
    if "drivers" in more:
        inputs["drivers"] = more["drivers"]
    horizon, cases = Horizon(ORIGIN, months, weather), {}
    for scenario in settings.scenario_names:
        own = settings.resolve("default", scenario)
        tables = prepare(own, horizon, inputs).tables
        cases[scenario] = SalesCase(own, tables["variables"], tables["drivers"], tables["drivers_extended"])
    (group,) = class_groups({key: case.settings for key, case in cases.items()}, [(name, "all")])
    outputs = forecast_group(group, horizon, cases)
    return outputs if settings.scenarios else outputs["base"]


def forecast(output, column="sales_mwh"):
    return output.tables["class_forecast"].set_index("month")[column]


def error_pct(output, expected=None):
    made = forecast(output)
    return 100 * (made / (truth() if expected is None else expected)[made.index] - 1).abs().mean()


def found(output, code, explains="sales"):
    return [each for each in output.findings if each.code == code and each.subject.endswith(explains)]


def coefficient(output, term, equation="sales"):
    table = output.tables["coefficients"]
    return table[table["equation"].str.endswith(equation)].set_index("term").loc[term]


def adapting(**options):
    return {"class_defaults": {"sales": {"adaptive": options}}}


@pytest.mark.parametrize("lagged_share", [0, 0.5, 1])
def test_it_finds_the_weather_response_and_the_billing_lag(lagged_share):
    output = run(noisy(truth(lagged_share)))
    assert error_pct(output, truth(lagged_share)) < 0.7
    response = output.tables["weather_response"].query("variable == 'cdd'")
    slopes = response[response["month"] == "2022-08-01"].set_index("lag_months")["coefficient"] * 31
    assert [slopes[0], slopes[1]] == pytest.approx([0.04 * (1 - lagged_share), 0.04 * lagged_share], abs=0.004)
    assert not [each for each in output.findings if each.severity == "warning"]


def test_a_leap_february_has_a_day_more():
    sales = forecast(run(noisy(), months=36, weather="normal"))
    per_customer = sales / pd.Series(CUSTOMERS, MONTHS)[sales.index]
    assert per_customer["2024-02-01"] / per_customer["2023-02-01"] > 1.015


def test_outliers_and_rebills_are_named_and_do_no_harm():
    sales = noisy()
    sales["2016-05"] *= 3
    sales["2021-03"] *= 0.4
    sales["2021-04"] *= 1.6
    output = run(sales)
    assert error_pct(output) < 0.7
    assert found(output, "outlier_discounted")[0].evidence.startswith("2016-05 (+")
    pair = found(output, "rebill_pair_discounted")[0].evidence
    assert "2021-03 (-" in pair and "2021-04 (+" in pair
    assert not found(run(sales, settings=adapting(outlier_threshold=None)), "outlier_discounted")


@pytest.mark.parametrize(("start", "factor"), [("2017-01", 0.7), ("2021-10", 1.3), ("2020-06", 100)])
def test_the_forecast_keeps_a_new_level(start, factor):
    shift = np.where(start <= MONTHS, factor, 1)
    output = run(noisy() * shift)
    assert error_pct(output, truth() * shift) < 1.5
    (finding,) = found(output, "level_shift")
    assert start in finding.evidence
    assert (finding.severity == "warning") == (start > "2021")
    assert not found(run(noisy() * shift, settings=adapting(shift_threshold=None)), "level_shift")


def test_a_jump_in_the_last_month_widens_the_band_and_is_not_followed():
    sales = noisy()
    sales[ORIGIN] *= 1.4
    output = run(sales)
    assert error_pct(output) < 1
    assert found(output, "outlier_discounted")[0].severity == "warning"
    assert (forecast(output, "sales_high_mwh") / forecast(output) > 1.3).all()


@pytest.mark.parametrize(("start", "code"), [("2021-08", "level_shift"), ("2021-12", "outlier_discounted")])
def test_a_jump_in_the_count_of_customers_is_a_note(start, code):
    output = run(noisy(), CUSTOMERS * np.where(start <= MONTHS, 1.3, 1))
    assert [each.severity for each in found(output, code, "customers")] == ["note"]


def test_a_slump_that_passed_is_not_forecast_again():
    since = np.arange(len(MONTHS)) - MONTHS.get_loc("2019-09-01")
    assert error_pct(run(noisy() * (1 - 0.2 * (since >= 0) * 0.75 ** np.abs(since)))) < 1.5


@pytest.mark.parametrize("kind", ["noisy", "reclassified", "constant", "bimonthly", "missing"])
def test_odd_customer_counts_do_not_reach_sales(kind):
    counts = {
        "noisy": CUSTOMERS * np.random.default_rng(5).uniform(0.9, 1.1, len(MONTHS)),
        "reclassified": CUSTOMERS * np.where(MONTHS >= "2021-05", 1.5, 1),
        "constant": np.full(len(MONTHS), 12.0),
        "bimonthly": CUSTOMERS * np.where(STEPS % 2, 0.4, 0.6),
        "missing": np.full(len(MONTHS), np.nan),
    }[kind]
    assert error_pct(run(noisy(), counts)) < 1.2


def test_unsmoothed_counts_are_taken_at_their_word():
    counts = CUSTOMERS * np.random.default_rng(5).uniform(0.9, 1.1, len(MONTHS))
    terms = [
        set(run(noisy(), counts, settings=adapting(smooth_customers=smooth)).tables["contributions"]["term"])
        for smooth in (True, False)
    ]
    assert terms[0] - terms[1] >= {"customer_count_noise"}


def test_bimonthly_bills_keep_their_beat():
    expected = truth(0.5) * np.where(STEPS % 2, 0.7, 1.3)
    assert error_pct(run(noisy(expected)), expected) < 1


def test_gaps_zeros_and_negatives_are_passed_over():
    sales = noisy()
    sales["2015-01":"2016-06"] = np.nan
    sales["2020-02"], sales["2021-07"], sales[ORIGIN] = 0, -500, 0
    assert error_pct(run(sales)) < 0.8


@pytest.mark.parametrize(("first", "limit_pct"), [("2021-05", 12), ("2021-01", 4), ("2020-01", 1.5)])
def test_a_short_history_gives_a_forecast_inside_its_band(first, limit_pct):
    output = run(noisy(), first=first)
    assert error_pct(output) < limit_pct
    assert (
        truth()[forecast(output).index]
        .between(*(forecast(output, f"sales_{end}_mwh") for end in ("low", "high")))
        .all()
    )
    assert bool(found(output, "short_history")) == (first > "2020-01")


def test_a_series_without_noise_is_continued():
    flat = pd.Series(10.0 * DAYS, MONTHS)
    assert error_pct(run(flat, np.full(len(MONTHS), 3.0)), flat) < 0.01


def test_normal_weather_bands_allow_for_the_weather_and_cover_it():
    observed, normal = (run(noisy(), months=60, weather=weather) for weather in ("observed", "normal"))
    widths = [np.log(forecast(each, "sales_high_mwh") / forecast(each))[:12].mean() for each in (observed, normal)]
    assert widths[1] > 1.8 * widths[0]
    later = noisy(seed=9)[forecast(normal).index]
    assert later.between(forecast(normal, "sales_low_mwh"), forecast(normal, "sales_high_mwh")).mean() > 0.9


def test_contributions_add_up_and_the_level_and_trend_are_among_them():
    output = run(noisy())
    parts = output.tables["contributions"].query("equation == 'residential.sales' and is_forecast")
    assert {"level", "trend", "months", "constant"} <= set(parts["term"])
    daily_use = np.exp(parts.groupby("month")["contribution"].sum())
    rebuilt = daily_use * forecast(output, "customers") * daily_use.index.days_in_month
    assert rebuilt.to_numpy() == pytest.approx(forecast(output).to_numpy())


def test_a_trend_fades_as_the_settings_say():
    sales = noisy(truth() * np.exp(-0.01 * STEPS / 12), noise=0.004)
    for half_life, remaining in ((1000, 1), (10, 0.25)):
        output = run(sales, months=252, settings=adapting(trend_half_life_years=half_life, history_years=9))
        trend = output.tables["contributions"].query("equation == 'residential.sales' and term == 'trend'")
        trend = trend.set_index("month")["contribution"]
        assert trend["2042-06-01"] - trend["2041-06-01"] == pytest.approx(-0.01 * remaining, rel=0.2)
        assert output.tables["samples"]["first_month"][0] == pd.Timestamp("2013-01")


EMPLOYMENT = 900 * np.exp(0.015 * STEPS / 12 + 0.04 * np.sin(np.minimum(STEPS, 0) / 9))


def test_data_revise_an_elasticity_unless_it_is_fixed():
    sales, drivers = noisy(truth() * EMPLOYMENT**0.9), driver("Employment", EMPLOYMENT)
    estimated = coefficient(run(sales, name="Small Commercial", drivers=drivers), "log(Employment)")
    assert estimated["coefficient"] == pytest.approx(0.9, abs=0.12)
    fixed = run(
        sales, name="schools", drivers=drivers, settings=adapting(elasticities={"employment": 0.3}, elasticity_spread=0)
    )
    assert coefficient(fixed, "log(employment)")["coefficient"] == pytest.approx(0.3)


@pytest.mark.parametrize(("name", "series"), [("commercial", "employment"), ("residential", "population")])
def test_a_higher_outlook_raises_sales_believably_from_the_same_fits(name, series, monkeypatch):
    fits, real = [], adaptive.fit_adaptive
    monkeypatch.setattr(adaptive, "fit_adaptive", lambda *arguments: fits.append(1) or real(*arguments))
    settings = {"scenarios": {"high": {"drivers": {"series": {series: {"extra_growth_pct": 1}}}}}}
    outputs = run(noisy(), name=name, months=120, drivers=driver(series, CUSTOMERS), settings=settings)
    raised = np.log(forecast(outputs["high"]) / forecast(outputs["base"])) / np.log(1.01)
    assert raised.iloc[0] < 0.1
    assert 4 < raised.iloc[-1] < 10
    assert len(fits) == 2


@pytest.mark.parametrize(
    ("first", "last", "code"),
    [
        ("2018-07", "2052-12", "driver_carried_back"),
        ("1990-01", "2021-12", "driver_continued"),
        ("1990-01", "2019-03", "driver_continued"),
        ("2022-01", "2052-12", "driver_left_out"),
    ],
)
def test_a_driver_that_starts_late_or_ends_early_causes_no_step(first, last, code):
    drivers = driver("employment", 900 * np.exp(0.015 * STEPS / 12), first, last)
    output = run(noisy(), name="commercial", months=360, drivers=drivers)
    assert found(output, code)
    assert output.tables["samples"]["first_month"][0] == FIRST
    relative = forecast(output) / forecast(output, "customers") / (truth() / CUSTOMERS)[forecast(output).index]
    assert relative[:12].mean() == pytest.approx(1, abs=0.005)
    assert relative[-12:].mean() == pytest.approx(1, abs=0.03)


def test_a_misspelled_driver_is_a_warning_with_a_suggestion():
    output = run(noisy(), drivers=driver("income", EMPLOYMENT), settings=adapting(elasticities={"incme": 0.2}))
    (finding,) = found(output, "driver_left_out")
    assert (finding.severity, "`income`" in finding.message) == ("warning", True)


def test_more_customers_bring_their_sales():
    own = {"classes": {"residential": {"customers": {"target": "customers", "formula": "homes - 1"}}}}
    homes = CUSTOMERS * np.where(STEPS > 0, 1.1, 1)
    output = run(noisy(), drivers=driver("homes", homes), settings=own)
    assert error_pct(output, 1.1 * truth()) < 0.7


@pytest.mark.parametrize(
    "equation",
    [
        {"formula": "hdd + cdd + dummy(2015-01, 2015-12) + dummy(2030-01) + months"},
        {"formula": "0 + hdd + cdd + dummy(2015-01, 2015-12) + months"},
        {"formula": "hdd + cdd + cdd^2 + dummy(2015-01, 2015-12) + months", "target": "sales_mwh / customers"},
    ],
)
def test_the_formula_can_be_edited(equation):
    sales = noisy() * np.where(MONTHS.year == 2015, 1.2, 1)
    output = run(sales, settings={"class_defaults": {"sales": {"kind": "adaptive", **equation}}})
    assert error_pct(output) < 1.5
    size = 0.2 * (truth() / CUSTOMERS)["2015"].mean() if "target" in equation else np.log(1.2)
    assert coefficient(output, "dummy(2015-01, 2015-12)")["coefficient"] == pytest.approx(size, rel=0.15)
    assert bool(found(output, "term_dropped")) == ("2030" in equation["formula"])


def test_priors_follow_their_terms_when_the_default_formula_is_reordered_or_added_to(monkeypatch):
    """Eight months say little, so the priors decide the coefficients."""
    terms = default_equations.SALES_FORMULA.split(" + ")
    weather, found = terms[:-1], []
    for formula in (terms, terms[::-1], ["lag(cdd / billing_days, 2)", *terms[3:], *terms[:3]]):
        monkeypatch.setattr(default_equations, "SALES_FORMULA", " + ".join(formula))
        output = run(noisy(), first="2021-05")
        assert output.tables["equations"]["formula"].iloc[-1] == " + ".join(formula)
        found.append([coefficient(output, term)["coefficient"] for term in weather])
    usual, reordered, added_to = found
    assert reordered == pytest.approx(usual, rel=1e-6)
    assert added_to[:4] == pytest.approx(usual[:4], abs=0.002)
    assert usual[0] > 0.005 and usual[4] > 0.015


def test_a_differenced_target_is_refused():
    with pytest.raises(InputError, match="takes no `diff"):
        run(noisy(), settings={"class_defaults": {"customers": {"target": "diff(customers)"}}})


def test_what_init_writes_is_the_default():
    drivers = pd.concat([driver("employment", EMPLOYMENT), driver("population", CUSTOMERS)], ignore_index=True)
    written = starting_settings(["commercial"], ["employment", "population"])
    assert written["classes"]["commercial"]["sales"] == {"adaptive": {"elasticities": {"employment": 0.6}}}
    bare, full, none = (
        forecast(run(noisy(), name="commercial", drivers=drivers, settings=settings))
        for settings in ({}, written, adapting(elasticities={}))
    )
    assert bare.equals(full)
    assert not bare.equals(none)


@pytest.mark.parametrize(
    ("default", "name", "drivers", "expected"),
    [
        (default_sales, "Non-Residential", ["Employment: Total Nonfarm, (Ths., SA)"], 0),
        (default_sales, "industrial", ["employment", "industrial_production"], 1),
        (default_sales, "GS-2", ["employment_rate", "mining_employment", "gdp", "real_gdp"], 3),
        (default_sales, "residential", ["personal_income", "employment"], None),
        (default_sales, "street lighting", ["employment", "real_gdp"], None),
        (default_customers, "Domestic", ["population", "Households"], 1),
        (default_customers, "industrial", ["population"], None),
    ],
)
def test_drivers_are_chosen_by_name_and_class(default, name, drivers, expected):
    options = default(drivers, guess_sector(name)).adaptive
    assert (list(options.elasticities) if options else []) == ([] if expected is None else [drivers[expected]])


def test_an_erratic_class_keeps_a_believable_band_for_thirty_years():
    wandering = noisy() * np.exp(np.random.default_rng(1).normal(0, 0.1, len(MONTHS)).cumsum())
    output = run(wandering, months=360)
    ends = forecast(output, "sales_high_mwh") / forecast(output, "sales_low_mwh")
    assert ends.iloc[0] < 3 and ends.max() == pytest.approx(3**2)
