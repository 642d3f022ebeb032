import numpy as np
import pytest
from scipy.integrate import solve_ivp

from loadbook.models.layers.bass import Effect, additions, advance, effective_years, fit_bass


def planted(p, q, market, months, pace=lambda years: 1.0):
    """Bass's differential equation, integrated numerically; `pace` is dX/dt."""
    years = np.arange(months) / 12

    def slope(t, share):
        return (p + q * share) * (1 - share) * pace(t)

    return market * solve_ivp(slope, (0, years[-1]), [0.0], t_eval=years, rtol=1e-9, atol=1e-12).y[0]


def test_matches_the_published_closed_form():
    decay = np.exp(-(0.03 + 0.38) * 5)
    assert advance(0.0, 5, 0.03, 0.38) == pytest.approx((1 - decay) / (1 + 0.38 / 0.03 * decay))


def test_recovers_planted_parameters_from_a_record_that_starts_after_launch():
    bass = fit_bass(planted(0.004, 0.35, 500_000, 200)[48:]).bass
    assert (bass.innovation, bass.imitation, bass.market) == pytest.approx((0.004, 0.35, 500_000), rel=1e-3)


def test_recovers_a_planted_price_effect():
    years = np.arange(200) / 12
    log_price = -0.08 * years + 0.1 * np.sin(years)
    units = planted(0.004, 0.3, 500_000, 200, pace=lambda t: 1 - 2.5 * (-0.08 + 0.1 * np.cos(t)))
    bass = fit_bass(units, log_price[:, None], (Effect(-1),)).bass
    assert (bass.innovation, bass.imitation, *bass.effects) == pytest.approx((0.004, 0.3, -2.5), rel=1e-2)


def test_survives_noise_annual_records_and_a_restatement():
    units = planted(0.004, 0.35, 500_000, 217)
    units = np.cumsum(np.diff(units, prepend=0) * np.random.default_rng(1).lognormal(0, 0.1, len(units)))
    units[96] *= 0.7
    units[np.arange(len(units)) % 12 > 0] = np.nan
    bass = fit_bass(units).bass
    assert (bass.imitation, bass.market) == pytest.approx((0.35, 500_000), rel=0.1)


def test_says_when_history_shows_no_slowing():
    assert fit_bass(100 * 1.03 ** np.arange(96)).market_is_open


def test_a_price_rise_pauses_adoption_and_a_shrunken_market_removes_nothing():
    years = effective_years(np.array([[0.0], [0.0], [0.1], [0.1], [0.1]]), (-2.0,))
    assert years == pytest.approx([0, 1 / 12, 1 / 12, 1 / 12, 4 / 12 - 0.2])
    assert additions(100, np.array([50.0, 0.0]), np.full(2, 1 / 12), 0.01, 0.3).tolist() == [0, 0]
