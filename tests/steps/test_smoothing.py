"""What is smoothed on the way from sales to load."""

import numpy as np
import pytest

from loadbook.models.equations.bands import shared_part, summed_band
from loadbook.models.layers.energy import spread_periods
from loadbook.models.load.load_factors import steady_pattern


def test_a_month_that_swings_with_its_weekdays_is_steadied_and_each_year_keeps_its_total():
    swing = np.zeros((4, 12))
    swing[:, 6:8] = [[3, -3], [-3, 3], [3, -3], [-3, 3]]
    growth = np.array([[1], [1.1], [1.2], [1.3]])
    assert steady_pattern(((100 + swing) * growth).ravel()) == pytest.approx(np.repeat(100 * growth, 12))


def test_a_small_first_year_beside_a_large_second_keeps_its_first_months():
    level = spread_periods(np.array([0, 12, 24]), np.full(3, 12), np.array([100.0, 1550, 3000]), np.ones(36))
    assert level.reshape(3, 12).sum(axis=1) == pytest.approx([100, 1550, 3000])
    assert level[:6].sum() > 15


def test_weather_adds_in_full_across_regions_and_the_rest_by_correlation():
    """Two independent regions, each 5 wide: 3 of their own and 4 of weather."""
    levels, shared = np.full((2, 1), 100.0), np.full((2, 1), 16 / 25)
    _, high = summed_band(levels, levels - 5, levels + 5, np.eye(2), shared)
    assert high - 200 == pytest.approx(np.sqrt(3**2 + 3**2 + 8**2))
    assert shared_part(np.full((2, 1), 5.0), shared, high - 200) == pytest.approx(64 / 82)
