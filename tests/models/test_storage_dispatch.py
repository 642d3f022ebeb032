import numpy as np
import pytest

from loadbook.models.layers.storage import Battery, dispatch, market_share

HOUR = np.arange(24)
ON_PEAK = (HOUR >= 16) & (HOUR < 21)
PRICE = np.where(ON_PEAK, 0.40, 0.10)[None]
BATTERY = Battery(power_kw=5, energy_kwh=10, round_trip_efficiency=0.8)


def test_fills_off_peak_and_empties_evenly_on_peak():
    charge, discharge = dispatch(BATTERY, PRICE, PRICE)
    assert discharge[0] == pytest.approx(np.where(ON_PEAK, 10 / 5, 0), abs=1e-6)
    assert charge[0] == pytest.approx(np.where(ON_PEAK, 0, 12.5 / 19), abs=1e-6)
    assert ((discharge - charge) * PRICE).sum() == pytest.approx(10 * 0.40 - 12.5 * 0.10)


def test_idles_when_the_spread_does_not_cover_the_losses():
    price = np.where(ON_PEAK, 0.12, 0.10)[None]
    assert np.abs(dispatch(BATTERY, price, price)).max() == pytest.approx(0, abs=1e-9)


def test_is_limited_by_the_load_it_may_serve():
    assert dispatch(BATTERY, PRICE, PRICE, discharge_limit_kw=1.5)[1].sum() == pytest.approx(7.5)


def test_stores_only_its_own_solar_and_never_charges_and_discharges_at_once():
    solar_kw = np.where((HOUR >= 10) & (HOUR < 14), 2.0, 0)[None]
    charge, discharge = dispatch(BATTERY, PRICE, np.full_like(PRICE, 0.03), solar_kw)
    assert charge == pytest.approx(solar_kw)
    assert discharge[0] == pytest.approx(np.where(ON_PEAK, 8 * 0.8 / 5, 0), abs=1e-6)


def test_market_share_falls_with_payback():
    assert market_share(np.array([0.0, 5000.0]), 1000, 0.3) == pytest.approx([1, np.exp(-1.5)])
    assert market_share(np.array([5000.0]), 0, 0.3) == [0]
