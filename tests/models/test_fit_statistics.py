import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import durbin_watson, jarque_bera

from loadbook.models.equations.bands import drift_variance_per_year, residual_correlation
from loadbook.models.equations.fit_statistics import fit_statistics, information_criteria


def test_metrixnd_convention_gives_ladwps_published_residential_figures():
    criteria = information_criteria(33_610.29, 138, 8)
    assert criteria["aic_metrixnd"] == pytest.approx(5.611, abs=5e-4)
    assert criteria["bic_metrixnd"] == pytest.approx(5.781, abs=5e-4)
    assert criteria["log_likelihood"] == pytest.approx(-574.99, abs=5e-3)


def test_eviews_convention_gives_pges_published_commercial_account_figures():
    criteria = information_criteria(42_831_436, 216, 8)
    assert criteria["log_likelihood"] == pytest.approx(-1623.821, abs=1e-3)
    assert criteria["aic_eviews"] == pytest.approx(15.10946, abs=1e-5)
    assert criteria["bic_eviews"] == pytest.approx(15.23447, abs=1e-5)
    assert criteria["hannan_quinn_eviews"] == pytest.approx(15.1600, abs=1e-4)


def test_residual_tests_agree_with_statsmodels():
    residuals = np.random.default_rng(1).standard_t(5, 150)
    ours = fit_statistics(residuals + np.arange(150), residuals, 5, True, arma_parameters=2)
    theirs = acorr_ljungbox(residuals, [24], model_df=2).iloc[0]
    assert (ours["ljung_box"], ours["ljung_box_p_value"]) == pytest.approx(tuple(theirs))
    assert ours["durbin_watson"] == pytest.approx(durbin_watson(residuals))
    names = ("jarque_bera", "jarque_bera_p_value", "skewness", "kurtosis")
    assert [ours[name] for name in names] == pytest.approx(jarque_bera(residuals))


def test_drift_recovers_a_planted_random_walk():
    random = np.random.default_rng(2)
    residuals = random.normal(0, 3, 24_000) + np.cumsum(random.normal(0, np.sqrt(2 / 12), 24_000))
    assert drift_variance_per_year(residuals) == pytest.approx(2, rel=0.15)


def test_one_billing_error_does_not_decide_a_correlation_and_short_overlaps_count_as_one():
    residuals = np.random.default_rng(3).normal(size=(3, 300))
    residuals[:2, 7] = 1000
    residuals[2, 5:] = np.nan
    correlation = residual_correlation(residuals)
    assert abs(correlation[0, 1]) < 0.15
    assert correlation[0, 2] == 1
