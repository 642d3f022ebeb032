"""The estimators and statistics that are loadbook's own, beside statsmodels' wherever both can do the job."""

import numpy as np
import pytest
from statsmodels.regression.linear_model import GLS, OLS
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.statespace.structural import UnobservedComponents

from loadbook.models.equations.arma_errors import ArmaLags, conditional_least_squares
from loadbook.models.equations.fit_statistics import fit_statistics, p_values
from loadbook.models.equations.regression import ordinary_least_squares
from loadbook.models.sales.adaptive import variances
from loadbook.models.sales.adaptive.regression import Prior, Size, fit_adaptive, forecast_adaptive

COUNT = 120
RANDOM = np.random.default_rng(0)
DESIGN = np.column_stack([np.ones(COUNT), RANDOM.normal(size=(COUNT, 2))])
NOISE, WALK = RANDOM.normal(0, 0.02, COUNT), RANDOM.normal(0, 0.01, COUNT).cumsum()
TARGET = DESIGN @ [1, 0.05, -0.002] + NOISE + WALK


@pytest.mark.parametrize("has_constant", [True, False])
def test_the_statistics_of_least_squares(has_constant):
    design = DESIGN if has_constant else DESIGN[:, 1:]
    theirs, fit = OLS(TARGET, design).fit(), ordinary_least_squares(TARGET, design)
    ours = fit_statistics(TARGET, fit.residuals, design.shape[1], has_constant)
    expected = {"log_likelihood": theirs.llf, "aic": theirs.aic, "bic": theirs.bic, "root_mse": theirs.mse_resid**0.5}
    if has_constant:
        expected |= {"r_squared": theirs.rsquared, "adjusted_r_squared": theirs.rsquared_adj}
        expected |= {"f_statistic": theirs.fvalue, "f_p_value": theirs.f_pvalue}
    else:
        expected |= {"uncentered_r_squared": theirs.rsquared}
    assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=1e-9, abs=0)
    assert p_values(theirs.tvalues, theirs.df_resid) == pytest.approx(theirs.pvalues, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("classical", {}),
        ("robust", {"cov_type": "HC1"}),
        ("newey_west", {"cov_type": "HAC", "cov_kwds": {"maxlags": 4, "use_correction": True}}),
    ],
)
def test_the_covariance_survives_the_scaling_of_columns(kind, options):
    design = DESIGN * [1, 1e3, 1e-2]
    theirs, ours = OLS(TARGET, design).fit(**options), ordinary_least_squares(TARGET, design, kind)
    np.testing.assert_allclose(ours.coefficients, theirs.params, rtol=1e-9)
    np.testing.assert_allclose(ours.covariance, theirs.cov_params(), rtol=1e-8)


def test_conditional_least_squares_about_a_mean_is_an_autoregression():
    values = 5 + NOISE + WALK
    ours = conditional_least_squares(values, DESIGN[:, :1], np.ones(COUNT, bool), ArmaLags(ar=(1, 2)))
    theirs = AutoReg(values, 2).fit()
    intercept, *ar = theirs.params
    assert ours.coefficients == pytest.approx([intercept / (1 - sum(ar)), *ar], rel=1e-6)
    assert ours.residuals == pytest.approx(theirs.resid, abs=1e-7)
    # statsmodels divides the squared errors by n, and loadbook by n - k.
    assert np.diag(ours.covariance)[1:] == pytest.approx(theirs.bse[1:] ** 2 * 118 / 115, rel=1e-5)


def test_conditional_least_squares_with_terms_is_where_cochrane_orcutt_settles():
    rho = 0.0
    for _ in range(40):
        coefficients = OLS(TARGET[1:] - rho * TARGET[:-1], DESIGN[1:] - rho * DESIGN[:-1]).fit().params
        (rho,) = AutoReg(TARGET - DESIGN @ coefficients, 1, trend="n").fit().params
    ours = conditional_least_squares(TARGET, DESIGN, np.ones(COUNT, bool), ArmaLags(ar=(1,)))
    assert ours.coefficients == pytest.approx([*coefficients, rho], rel=1e-5)


@pytest.fixture
def local_level(monkeypatch):
    """The adaptive model with the wide priors of free terms, even noise and a drifting level only."""
    monkeypatch.setattr(variances, "NOISE_PRIOR_MONTHS", 1e12)
    prior = Prior(np.zeros(3), np.diag([9.0, 1, 1]), {})
    return fit_adaptive(TARGET, np.arange(COUNT), DESIGN, prior, {"noise": Size(1), "level": Size(0.5)}, 1e-4)


def test_the_adaptive_coefficients_are_generalised_least_squares(local_level):
    months_back = np.arange(COUNT)[::-1]
    sizes = local_level.variances
    covariance = sizes["noise"] * np.eye(COUNT) + sizes["level"] * np.minimum.outer(months_back, months_back)
    theirs = GLS(TARGET, DESIGN, covariance).fit()
    assert local_level.coefficients == pytest.approx(theirs.params, abs=3e-5)
    assert np.diag(local_level.covariance) == pytest.approx(np.diag(theirs.normalized_cov_params), rel=1e-3)


def test_the_adaptive_level_and_forecast_are_the_kalman_smoothers(local_level):
    ahead = DESIGN[:6]
    ours = forecast_adaptive(local_level, ahead)
    model = UnobservedComponents(TARGET, "local level", exog=DESIGN[:, 1:], mle_regression=False)
    model.ssm.initialize_approximate_diffuse(100)
    theirs = model.smooth([local_level.variances["noise"], local_level.variances["level"]])
    level = local_level.coefficients[0] + ours.parts["level"]
    assert level[:COUNT] == pytest.approx(theirs.smoothed_state[0], abs=1e-4)
    forecast = theirs.get_forecast(6, exog=ahead[:, 1:])
    assert ahead @ local_level.coefficients + ours.parts["level"][COUNT:] == pytest.approx(
        forecast.predicted_mean, abs=1e-4
    )
    assert ours.variance == pytest.approx(forecast.var_pred_mean, rel=1e-3)
