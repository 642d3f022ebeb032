"""The indices of Itron's statistically adjusted end-use (SAE) model. Each is 1 in the base year."""

import numpy as np

AVERAGE_MONTH_DAYS = 30.44


def surface_area_sqft(floor_area_sqft: np.ndarray) -> np.ndarray:
    """Roof and walls of a dwelling with an aspect ratio of 0.75, one in four having two storeys."""
    return 892 + 1.44 * floor_area_sqft


def annual_index(years: np.ndarray, given_years: np.ndarray, values: np.ndarray, base_year: int) -> np.ndarray:
    """`values` relative to the base year: straight lines between the given years, flat outside them, 1 if none."""
    known = np.isfinite(values)
    if not known.any():
        return np.ones(len(years))
    order = np.argsort(given_years[known])
    points = given_years[known][order], values[known][order]
    with np.errstate(all="ignore"):
        return np.interp(years, *points) / np.interp(base_year, *points)


def structural_index(
    years: np.ndarray, given_years: np.ndarray, shell_index: np.ndarray, floor_area_sqft: np.ndarray, base_year: int
) -> np.ndarray:
    area = annual_index(years, given_years, surface_area_sqft(floor_area_sqft), base_year)
    return annual_index(years, given_years, shell_index, base_year) * area


def equipment_index(saturation: np.ndarray, efficiency: np.ndarray, unit_consumption: np.ndarray) -> np.ndarray:
    """From the three's own indices: it rises with ownership and unit consumption, and falls with efficiency."""
    with np.errstate(all="ignore"):
        return saturation * unit_consumption / efficiency
