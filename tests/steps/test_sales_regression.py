"""A user's own regression: estimates, forecasts, bands, and what is said about them."""

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.regression.linear_model import OLS

from loadbook.cli.fit_report import fit_report
from loadbook.common.errors import InputError
from loadbook.steps.sales import total_band

from .sales_support import Utility, codes, coefficients, finding, forecast, rows


@pytest.fixture
def town():
    utility = Utility()
    utility.drivers["real_gdp"] = 100 * np.exp(0.002 * utility.step + utility.noise(0.02))
    return utility


def autoregressive(innovations, ar, ma=0.0):
    errors = innovations.copy()
    for month in range(1, len(errors)):
        errors[month] += ar * errors[month - 1] + ma * innovations[month - 1]
    return errors


def test_ols_agrees_with_the_textbook_and_statsmodels(town):
    use = 0.5 + 0.001 * town.hdd + 0.002 * town.cdd + 0.01 * (-1) ** town.step
    output = town.add(1000 * use).fit(formula="hdd + cdd")
    design = np.column_stack([np.ones(len(use)), town.hdd, town.cdd])
    theirs = OLS(use[town.past], design[town.past]).fit()
    table, statistics = rows(output, "coefficients"), rows(output, "equations").iloc[0]
    np.testing.assert_allclose(
        table[["coefficient", "standard_error", "p_value"]].T, [theirs.params, theirs.bse, theirs.pvalues]
    )
    ours = statistics[["adjusted_r_squared", "f_statistic", "aic", "bic", "model_sum_of_squares"]].astype(float)
    np.testing.assert_allclose(ours, [theirs.rsquared_adj, theirs.fvalue, theirs.aic, theirs.bic, theirs.ess])
    assert statistics.mape_pct == pytest.approx(100 * np.abs(theirs.resid / use[town.past]).mean())
    assert table.elasticity.iloc[1] == pytest.approx(
        theirs.params[1] * town.hdd[town.past].mean() / use[town.past].mean()
    )
    interval = 1000 * theirs.get_prediction(design[town.future]).conf_int(obs=True)
    np.testing.assert_allclose([forecast(output, "sales_low_mwh"), forecast(output, "sales_high_mwh")], interval.T)
    assert not output.findings


@pytest.mark.parametrize(("kind", "lags"), [("robust", 0), ("newey_west", 4)])
def test_sandwich_errors_by_hand(town, kind, lags):
    sales = 500 + town.hdd + autoregressive(town.noise(1) * (5 + town.hdd / 20), 0.5)
    output = town.add(sales).fit(target="sales_mwh", formula="hdd", standard_errors=kind)
    design = np.column_stack([np.ones(120), town.hdd[town.past]])
    scores = design * rows(output, "residuals").residual.to_numpy()[:, None]
    weights = np.maximum(1 - np.abs(np.subtract.outer(np.arange(120), np.arange(120))) / (lags + 1), 0)
    bread = np.linalg.inv(design.T @ design)
    expected = np.sqrt(np.diag(bread @ scores.T @ weights @ scores @ bread) * 120 / 118)
    np.testing.assert_allclose(coefficients(output, column="standard_error"), expected)


@pytest.mark.parametrize(
    ("target", "to_sales"),
    [
        ("sales_mwh", lambda y, town: y),
        ("log(1000 * sales_mwh / customers)", lambda y, town: np.exp(y)),
        ("sales_mwh / real_gdp / billing_days", lambda y, town: y * town.drivers["real_gdp"] * town.billing_days),
        ("diff(sales_mwh)", lambda y, town: np.cumsum(y)),
        ("diff(log(sales_mwh), 12)", lambda y, town: np.exp(y.reshape(-1, 12).cumsum(axis=0).ravel())),
    ],
)
def test_each_target_is_turned_back_into_sales(town, target, to_sales):
    sales = to_sales(0.1 + 0.0002 * town.hdd, town)
    output = town.add(sales).fit(target=target, formula="hdd")
    np.testing.assert_allclose(forecast(output), sales[town.future], rtol=1e-9)
    np.testing.assert_allclose(rows(output, "residuals").fitted_level[-24:], sales[town.past][-24:], rtol=1e-9)


def test_self_generation_is_added_back_before_fitting(town):
    solar = 2 * town.step
    output = town.add(900 + town.hdd - solar, added_back_mwh=solar).fit(target="sales_mwh", formula="hdd")
    np.testing.assert_allclose(forecast(output), 900 + town.hdd[town.future])


def test_ar_errors_are_carried_into_the_forecast_and_its_band():
    town = Utility(history=1200)
    sales = 5000 + town.hdd + autoregressive(town.noise(10), 0.8)
    output = town.add(sales).fit(target="sales_mwh", formula="hdd", ar=[1])
    constant, slope, rho = coefficients(output)
    assert (slope, rho) == pytest.approx((1, 0.8), abs=0.04)
    errors = sales - constant - slope * town.hdd
    carried = errors[town.past][-1] * rho ** np.arange(1, 25)
    np.testing.assert_allclose(forecast(output), (sales - errors)[town.future] + carried)
    spread = rows(output, "equations").root_mse.item() * np.sqrt(np.cumsum(rho ** (2 * np.arange(24))))
    np.testing.assert_allclose(forecast(output, "sales_high_mwh") - forecast(output), 1.96 * spread, rtol=0.04)
    parts = rows(output, "contributions").query("is_forecast").groupby("month").contribution.sum()
    np.testing.assert_allclose(parts, forecast(output))


def test_ma_errors_with_a_gap_minimise_the_sum_of_squares_written_out(town):
    sales = 5000 + town.hdd + autoregressive(town.noise(10), 0.6, ma=0.4)
    output = town.add(sales).fit(target="sales_mwh", formula="hdd", ar=[1], ma=[1], exclude=["2014-03"])

    def innovations(parameters):
        constant, slope, rho, theta = parameters
        errors, found = (sales - constant - slope * town.hdd)[town.past], np.zeros(120)
        for month in set(range(1, 120)) - {50, 51}:
            found[month] = errors[month] - rho * errors[month - 1] - theta * found[month - 1]
        return found

    best = optimize.least_squares(innovations, [5000, 1, 0.5, 0.3], xtol=1e-14, ftol=1e-14)
    np.testing.assert_allclose(coefficients(output), best.x, rtol=1e-5)
    standard_errors = np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)) * (best.fun @ best.fun) / (117 - 4))
    np.testing.assert_allclose(coefficients(output, column="standard_error"), standard_errors, rtol=1e-4)
    constant, slope, rho, theta = best.x
    line = constant + slope * town.hdd
    expected = line[town.future][0] + rho * (sales - line)[town.past][-1] + theta * best.fun[-1]
    assert forecast(output)[0] == pytest.approx(expected)
    assert rows(output, "equations").error_sum_of_squares.item() == pytest.approx(best.fun @ best.fun)


def test_seasonal_ma_errors_are_recovered():
    town = Utility(history=600)
    shocks = town.noise(10)
    output = town.add(5000 + shocks + 0.5 * np.roll(shocks, 12)).fit(target="sales_mwh", formula="1", sma=[12])
    assert coefficients(output)["SMA(12)"] == pytest.approx(0.5, abs=0.1)


def test_explosive_errors_are_a_warning(town):
    output = town.add(100 + 1.03**town.step + town.noise(0.01)).fit(target="sales_mwh", formula="1", ar=[1])
    assert finding(output, "arma_unstable").evidence.endswith("1.030")


def test_an_ar_term_that_runs_to_one_is_held_inside_it(town):
    output = town.add(1000 + 5 * town.step + town.hdd).fit(target="sales_mwh", formula="hdd", ar=[1])
    assert finding(output, "arma_at_limit").evidence == "AR(1) = 0.995"
    np.testing.assert_allclose(forecast(output), (1000 + 5 * town.step + town.hdd)[town.future], rtol=0.03)


def test_a_lagged_target_is_forecast_recursively(town):
    sales = autoregressive(100 + town.hdd, 0.5)
    output = town.add(sales).fit(target="sales_mwh", formula="hdd + lag(target)")
    np.testing.assert_allclose(coefficients(output), [100, 1, 0.5])
    np.testing.assert_allclose(forecast(output), sales[town.future])


def test_the_sample_is_the_equations_own_but_additions_start_from_the_last_count(town):
    customers = 1000 + 5 * town.step + 300 * (town.months >= "2018-01")
    equation = {"target": "diff(customers)", "formula": "1", "sample_start": "2012-01", "sample_end": "2017-06"}
    output = town.add(500 + town.hdd, customers).run({"classes": {"home": {"customers": equation}}})
    fitted = rows(output, "equations", "home.customers").iloc[0]
    assert (f"{fitted.sample_start:%Y-%m}", f"{fitted.sample_end:%Y-%m}", fitted.observations) == (
        "2012-01",
        "2017-06",
        66,
    )
    np.testing.assert_allclose(forecast(output, "customers"), customers[town.future])


def test_a_partly_billed_last_month_moves_neither_fit_nor_starting_point(town):
    customers = 1000 + 5 * town.step
    is_partial = town.step == town.past.stop - 1
    billed = np.where(is_partial, 0.4, 1) * customers
    town.add(billed * (1 + town.hdd), billed, in_fit=(town.step >= 24) & (town.step < town.past.stop - 1))
    equations = {"customers": {"target": "diff(customers)", "formula": "1"}, "sales": {"formula": "hdd"}}
    np.testing.assert_allclose(
        forecast(town.run({"classes": {"home": equations}})), (customers * (1 + town.hdd))[town.future]
    )


def test_customers_widen_a_per_customer_band_once_and_a_total_band_never(town):
    customers = 10_000 + np.cumsum(town.noise(20))
    additions = {"target": "diff(customers)", "formula": "1"}

    def half_width(sales, target):
        equations = {"customers": additions, "sales": {"target": target, "formula": "hdd"}}
        output = town.add(sales, customers).run({"classes": {"home": equations}})
        return forecast(output, "sales_high_mwh") - forecast(output)

    months = np.arange(1, 25)
    spread = np.diff(customers[town.past]).std(ddof=1) * np.sqrt(months + months**2 / 119)
    expected = stats.t.ppf(0.975, 118) * spread * (1 + town.hdd[town.future])
    np.testing.assert_allclose(half_width(customers * (1 + town.hdd), "sales_mwh / customers"), expected, rtol=1e-5)
    np.testing.assert_allclose(half_width(1 + town.hdd, "sales_mwh"), 0, atol=1e-6)


def test_a_wandering_level_widens_the_band_with_the_horizon():
    town = Utility(ahead=240)
    output = town.add(9000 + town.hdd + np.cumsum(town.noise(20))).fit(target="sales_mwh", formula="hdd")
    width = forecast(output, "sales_high_mwh") - forecast(output, "sales_low_mwh")
    assert width[-1] > 2 * width[0]


@pytest.mark.parametrize(("shared", "factor"), [(1, 2), (0, np.sqrt(2)), (-1, 0)])
def test_bands_of_regions_and_of_classes_add_by_their_correlation(shared, factor):
    town = Utility(history=360)
    first = town.noise(10)
    second = shared * first if shared else town.noise(10)
    for name, region, noise in (("home", "a", first), ("home", "b", second), ("c", "all", first), ("d", "all", second)):
        town.add(5000 + noise, name=name, region=region)
    output = town.run(
        {"class_defaults": {"sales": {"target": "sales_mwh", "formula": "1"}, "customers": {"kind": "latest"}}}
    )
    one = forecast(output, "sales_high_mwh", "c")[0] - forecast(output, name="c")[0]
    assert (forecast(output, "sales_high_mwh")[0] - forecast(output)[0]) / one == pytest.approx(factor, abs=0.1)
    pair = [output.tables[name].query("customer_class != 'home'") for name in ("class_forecast", "residuals")]
    total = total_band(*pair).iloc[0]
    assert (total.sales_high_mwh - total.sales_low_mwh) / 2 / one == pytest.approx(factor, abs=0.1)


def test_weather_response_of_a_linear_equation_by_hand(town):
    size = town.drivers["real_gdp"]
    use = 1 + 0.002 * town.hdd + 0.001 * np.roll(town.hdd, 1) + 1e-5 * town.cdd * size + 0.003 * 21 * town.billing_days
    output = town.add(1000 * use).fit(formula="hdd + lag(hdd) + cdd * real_gdp + total_billing_days")
    response = dict(list(output.tables["weather_response"].groupby(["variable", "lag_months"])))
    expected = {("hdd", 0): 0.002, ("hdd", 1): 0.001, ("cdd", 0): 1e-5 * size[town.future], ("billing_days", 0): 0.063}
    assert response.keys() == expected.keys()
    for key, coefficient in expected.items():
        np.testing.assert_allclose(response[key].coefficient, coefficient, rtol=1e-6)
        assert set(response[key].form) == {"linear"}
    np.testing.assert_allclose(response["hdd", 1].assumed_value, np.roll(town.hdd, 1)[town.future])


def test_weather_response_of_a_log_per_day_equation_by_hand(town):
    days = town.billing_days
    output = town.add(days * np.exp(0.03 * town.cdd / days)).fit(
        target="log(sales_mwh / billing_days)", formula="cdd / billing_days"
    )
    response = output.tables["weather_response"].set_index("variable")
    np.testing.assert_allclose(response.coefficient["cdd"], (0.03 / days)[town.future], rtol=1e-5)
    np.testing.assert_allclose(
        response.coefficient["billing_days"], (1 / days - 0.03 * town.cdd / days**2)[town.future], atol=1e-6
    )
    assert set(response.form) == {"log"}


def test_last_months_weather_cancels_in_a_differenced_equation(town):
    output = town.add(np.exp(5 + 0.001 * town.hdd)).fit(target="diff(log(sales_mwh))", formula="diff(hdd)")
    later = output.tables["weather_response"].query("month > month.min()").groupby("lag_months").coefficient.mean()
    np.testing.assert_allclose(later, [0.001, 0], atol=1e-9)


def test_weak_wrong_and_implausible_coefficients_are_warnings(town):
    gdp = town.drivers["real_gdp"]
    town.add(np.exp(1 - 0.0005 * town.hdd + 3 * np.log(gdp) + 0.01 * (-1) ** town.step))
    equation = {"target": "log(sales_mwh)", "formula": "hdd + cdd + log(real_gdp)", "signs": {"cdd": "any"}}
    output = town.fit(**equation)
    assert finding(output, "weak_coefficient").evidence.startswith("cdd (t = ")
    assert finding(output, "wrong_sign").evidence.startswith("hdd (expected positive")
    assert finding(output, "implausible_elasticity").evidence == "log(real_gdp) (3.00)"
    allowed = town.fit(**equation | {"signs": {"hdd": "negative", "cdd": "any"}, "max_elasticity": 4})
    assert codes(allowed) == {"weak_coefficient"}


def test_months_without_a_value_are_reported(town):
    sales = np.where(town.months == "2015-04", -5, 900 + town.hdd)
    town.drivers["real_gdp"][:30] = np.nan
    output = town.add(sales).fit(target="log(sales_mwh)", formula="hdd + real_gdp")
    assert finding(output, "target_undefined").evidence == "2015-04"
    assert "starts in 2010-07" in finding(output, "sample_shortened").message
    assert rows(output, "equations").observations.item() == 113


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ({"formula": "hdd + cdd + (2 * hdd - cdd) + trend"}, r"`hdd`, `cdd` and `\(2 \* hdd - cdd\)` are collinear"),
        ({"formula": "months + season(jun, jul)"}, r"`jun`, `jul` and `season\(jun, jul\)` are collinear"),
        ({"formula": "hdd + dummy(2001-01)"}, r"`dummy\(2001-01\)` is zero throughout the sample \(2010-01 to 2019-12"),
        ({"formula": "months", "sample_start": "2019-03"}, "10 months can be fitted, too few for 12"),
        ({"formula": "log(real_gpd)"}, "no variable or driver `real_gpd`. Did you mean `real_gdp`"),
        ({"formula": "hmoe.customers"}, "Did you mean `home.customers`"),
        ({"formula": "daylight_hours"}, "needs `latitude`"),
        ({"formula": "lag(sales_mwh, 12)"}, r"lag\(target, 12\)"),
        ({"formula": "log(lag(target))"}, "only as a whole term"),
        ({"formula": "short"}, "`short` ends in 2019-12"),
        ({"formula": "log(cdd)"}, r"`log\(cdd\)` has no value in \d+ forecast months"),
        ({"formula": "hdd", "target": "sales / customers"}, "cannot be turned back into `sales_mwh`"),
        ({"formula": "hdd", "signs": {"hd": "positive"}}, "Did you mean `hdd`"),
        ({"formula": "hdd", "share": 0.5}, "no use for `share`"),
        ({"ar": [1]}, "kind `adaptive`, which has no use for `ar`"),
        ({"formula": "hdd", "ar": [1, 1]}, "lag twice"),
        ({"kind": "regression"}, "needs a `formula`"),
    ],
)
def test_an_equation_that_cannot_be_estimated_or_forecast_is_refused(town, equation, message):
    town.drivers["short"] = np.where(town.step < town.past.stop, town.step, np.nan)
    with pytest.raises(InputError, match=f"(?s)Equation `home.sales`.*{message}"):
        town.add(900 + town.hdd + town.noise(5)).fit(**equation)


def test_real_price_from_revenue_with_tax_deflator_and_outlook(town):
    cpi = 100 * 1.002**town.step
    cents = 10 + town.noise(1)
    real = cents * 1.1 / (cpi / cpi[town.months.year == 2015].mean())
    sales = 5000 - 100 * real
    town.drivers |= {"cpi": cpi, "planned_usd": 10 * cents * sales, "planned_mwh": sales}
    town.add(sales, revenue_usd=10 * cents * sales)

    def run(**price):
        own = {"price": {"tax_rate": 0.1, "deflator": "cpi", "base_year": 2015} | price}
        return town.run({"classes": {"home": own | {"sales": {"target": "sales_mwh", "formula": "real_price"}}}})

    np.testing.assert_allclose(forecast(run(outlook="planned_usd / planned_mwh / 10")), sales[town.future])
    grown, last_year = run(real_growth_rate=0.05), real[town.past][-12:]
    np.testing.assert_allclose(forecast(grown), 5000 - 100 * np.concatenate([1.05 * last_year, 1.05**2 * last_year]))
    assert codes(grown) == {"price_carried_on"}


def test_real_price_fills_a_month_without_revenue_and_needs_some(town):
    sales = 900 + town.hdd
    town.add(sales, revenue_usd=np.where(town.months == "2012-02", 0, sales * (100 + town.noise(5))))
    assert finding(town.fit(formula="hdd + real_price"), "price_filled").evidence == "2012-02"
    with pytest.raises(InputError, match="12 months of `revenue_usd`"):
        town.add(sales).fit(formula="real_price")


def test_the_fit_report_prints_the_published_numbers(town):
    use = 0.5 + 0.001 * town.hdd + town.noise(0.01)
    output = town.add(1000 * use).fit(formula="hdd + dummy(2015-01)")
    design = np.column_stack([np.ones(len(use)), town.hdd, town.months == "2015-01"])
    theirs = OLS(use[town.past], design[town.past]).fit()
    lines = [" ".join(line.split()) for line in fit_report("home.sales", output.tables, output.findings).splitlines()]
    assert "Sample: 2010-01 to 2019-12, 120 observations" in lines
    assert f"constant {theirs.params[0]:.6g} {theirs.bse[0]:.6g} {theirs.tvalues[0]:.2f} <.0001" in lines
    assert f"Error 117 {theirs.ssr:.6g} {theirs.mse_resid:.6g}" in lines
    assert f"statsmodels: -2 logL + penalty {theirs.aic:.6g} {theirs.bic:.6g}" in lines
    assert any(line.startswith("warning weak_coefficient") for line in lines)
