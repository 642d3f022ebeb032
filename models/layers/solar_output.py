"""What a fixed solar array delivers in each hour of an 8760 year of local standard time, per unit of capacity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..calendar.typical_year import HOURS_IN_YEAR, MONTH_OF_HOUR, monthly_means

_SYSTEM_LOSSES = 0.14
"""Soiling, wiring, mismatch and the like: the PVWatts default."""


@dataclass(frozen=True)
class Site:
    latitude: float
    longitude: float
    standard_offset_h: float
    tilt_deg: float = 20
    azimuth_deg: float | None = None
    """Clockwise from north. None faces the equator."""

    @property
    def facing_deg(self) -> float:
        equator = 180 if self.latitude >= 0 else 0
        return equator if self.azimuth_deg is None else self.azimuth_deg


def sun_shape(site: Site) -> np.ndarray:
    """Clear-sky light on the panels at the middle of each hour, with a mean of 1.

    Cooper's declination, a three-term equation of time, Meinel's beam through the air mass, and a tenth more diffuse.
    """
    day, hour = np.divmod(np.arange(HOURS_IN_YEAR), 24)
    season = 2 * np.pi * (day + 1 - 81) / 365
    declination = np.radians(23.45) * np.sin(season)
    equation_of_time_h = (9.87 * np.sin(2 * season) - 7.53 * np.cos(season) - 1.5 * np.sin(season)) / 60
    angle = np.radians(15 * (hour + 0.5 - 12 + equation_of_time_h - site.standard_offset_h) + site.longitude)
    latitude, tilt, facing = np.radians([site.latitude, site.tilt_deg, site.facing_deg])

    up = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(angle)
    north = np.cos(latitude) * np.sin(declination) - np.sin(latitude) * np.cos(declination) * np.cos(angle)
    east = -np.cos(declination) * np.sin(angle)
    incidence = up * np.cos(tilt) + np.sin(tilt) * (north * np.cos(facing) + east * np.sin(facing))
    beam = np.where(up > 0, 0.7 ** (np.maximum(up, 0.01) ** -0.678), 0)
    light = beam * (np.maximum(incidence, 0) + 0.1 * (1 + np.cos(tilt)) / 2)
    return light / light.mean()


def at_monthly_factors(shape: np.ndarray, capacity_factors: np.ndarray) -> np.ndarray:
    """`shape` scaled to a mean of each month's capacity factor. A month without output stays so."""
    means = monthly_means(shape)
    return shape * np.divide(capacity_factors, means, out=np.zeros(12), where=means > 0)[MONTH_OF_HOUR]


def pvlib_output(site: Site) -> np.ndarray:
    """Clear-sky AC output per unit of DC capacity, by pvlib's simplified Solis sky and PVWatts, in air at 20 °C."""
    import pvlib

    middle = pd.Timestamp("2023-01-01 00:30", tz="UTC") - pd.Timedelta(hours=site.standard_offset_h)
    times = pd.date_range(middle, periods=HOURS_IN_YEAR, freq="h")
    sun = pvlib.solarposition.get_solarposition(times, site.latitude, site.longitude, method="ephemeris")
    dni_extra = pvlib.irradiance.get_extra_radiation(times)
    sky = pvlib.clearsky.simplified_solis(sun["apparent_elevation"], dni_extra=dni_extra)  # pyright: ignore[reportArgumentType]
    on_panel = pvlib.irradiance.get_total_irradiance(
        site.tilt_deg, site.facing_deg, sun["apparent_zenith"], sun["azimuth"], sky["dni"], sky["ghi"], sky["dhi"]
    )["poa_global"]
    direct = pvlib.pvsystem.pvwatts_dc(on_panel, pvlib.temperature.faiman(on_panel, 20), 1, gamma_pdc=-0.0037)
    return np.nan_to_num(np.asarray(pvlib.inverter.pvwatts(direct * (1 - _SYSTEM_LOSSES), 1), float))


def after_degradation(capacity: np.ndarray, loss_per_year: float) -> np.ndarray:
    """Cumulative `capacity` by month, with each month's additions losing a share of their output every year."""
    kept = (1 - loss_per_year) ** (np.arange(len(capacity)) / 12)
    return np.maximum(np.cumsum(np.diff(capacity, prepend=0) / kept) * kept, 0)
