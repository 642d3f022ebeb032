"""What the weather, the equations' errors, drift and the drivers do to the classes."""

import numpy as np

from ...common.names import fold, lookup
from ...models.ranges import drift
from ...models.ranges.draws import Draws, wander_sd
from ...project.settings.ranges import RangeSettings
from ..sales import sector_of
from ..sales.exposure import Exposure
from .change import Change
from .point import Point, ratio

WEATHER_YEARS = 30
LEAST_DRIFT = 0.25
"""Of its variance, however much the drivers seem to explain."""


def weather(
    point: Point, exposures: list[Exposure], unknown: np.ndarray, draws: Draws, options: RangeSettings
) -> Change:
    """Each year of each draw takes a past year of weather. The same rank of year sets its energy and its peaks.

    `unknown` is by month, the share of its weather that is not yet recorded.
    """
    rank = draws.uniform("weather", len(point.years))
    peaks_mw = point.weather_peaks_mw
    chosen = (rank * peaks_mw.shape[1]).astype(int)
    peak_mw = np.take_along_axis(peaks_mw, chosen[point.year_of_month], axis=1) - point.usual_peaks_mw[:, None]

    effects = np.array([_past_effects(exposure) for exposure in exposures])[:, :, np.arange(len(unknown)) % 12]
    effects = effects[:, effects.any(axis=(0, 2))]
    if not effects.size:
        return Change(peak_mw=options.weather * peak_mw)
    # Each year is used as it was and mirrored, so that a short record is not taken for a bias in the normal.
    past_mwh = point.by_year(effects * (options.weather * point.monthly_mwh * unknown)[:, None])
    past_mwh = np.concatenate([past_mwh, -past_mwh], axis=1).transpose(0, 2, 1)
    order = past_mwh.sum(axis=0).argsort(axis=1, kind="stable")
    chosen = np.take_along_axis(order, (rank * order.shape[1]).astype(int), axis=1)
    sales_mwh = past_mwh[:, np.arange(len(order))[:, None], chosen]
    net_mwh = np.tensordot(point.layers.losses.sales_factor, sales_mwh, 1)
    return Change(shared_mwh=sales_mwh, net_mwh=net_mwh, peak_mw=options.weather * peak_mw)


def _past_effects(exposure: Exposure) -> np.ndarray:
    """By year of history and month: what the weather added, as a share of that month's usual sales in that year."""
    both = np.full((2, 12 * WEATHER_YEARS), np.nan)
    past = min(len(exposure.weather_mwh), both.shape[1])
    both[:, -past:] = exposure.weather_mwh[-past:], exposure.normalised_mwh[-past:]
    weather_mwh, normalised_mwh = both.reshape(2, -1, 12)
    is_known = np.isfinite(weather_mwh) & (normalised_mwh > 0)
    shares = np.where(is_known, weather_mwh, 0) / np.where(is_known, normalised_mwh, 1)
    is_whole = np.isfinite(weather_mwh).sum(axis=1, keepdims=True) >= 9
    return np.clip(shares, -1, 1) * is_whole


def growth(point: Point, exposures: list[Exposure], draws: Draws, options: RangeSettings) -> dict[str, Change]:
    """The changes that `equations`, `drivers` and `drift` make, under those names."""
    from_drivers, usual_variance = _driver_errors(point, exposures, draws, options)
    from_drivers *= options.drivers * draws.tails
    from_drift = _drift(point, exposures, draws, usual_variance) * (options.drift * draws.tails)
    # However far a class wanders, it neither falls below nothing nor more than doubles.
    both = from_drivers + from_drift
    bounded = np.tanh(both)
    kept = np.divide(bounded, both, out=np.ones(both.shape), where=both != 0)
    from_equations = np.maximum(options.equations * _equation_errors(point, exposures, draws), -1 - bounded)
    shares = {"equations": from_equations, "drivers": kept * from_drivers, "drift": kept * from_drift}
    changes = {name: Change.of_classes(point, share) for name, share in shares.items()}
    load_factor = draws.wander("load factor", "", 0, point.steps, 0) * options.load_factor_drift * options.drift
    changes["drift"].peak_mw += point.class_peak_mw.sum(axis=0)[:, None] * np.tanh(load_factor)[point.year_of_month]
    return changes


def _equation_errors(point: Point, exposures: list[Exposure], draws: Draws) -> np.ndarray:
    """The classes' misses and trends are right or wrong together, so that one's gain from another cancels."""
    monthly_mwh = np.array(
        [[each.missed_mwh, each.trend_mwh, each.lasting_mwh, each.passing_mwh**2] for each in exposures]
    )
    yearly_mwh = point.by_year(monthly_mwh).transpose(1, 0, 2)
    yearly_mwh[-1] **= 0.5
    missed, trend, lasting, passing = ratio(yearly_mwh, point.regression_mwh)[..., None]
    together, years = drift.CLASS_CORRELATION, len(point.years)
    errors = passing * [draws.correlated("passing", fold(name), together, years) for name in point.classes]
    if yearly_mwh[:-1].any():
        errors += lasting * [draws.correlated("lasting", fold(name), together) for name in point.classes]
        errors += missed * draws.normal("missed") + drift.TREND_DOUBT * trend * draws.normal("trend")
    return errors


def _driver_errors(
    point: Point, exposures: list[Exposure], draws: Draws, options: RangeSettings
) -> tuple[np.ndarray, np.ndarray]:
    """By class and year: the draws, and the variance that they would have with no `driver_sd`."""
    memory, together = drift.DRIVER_MEMORY_YEARS, drift.DRIVER_CORRELATION
    errors, usual = np.zeros((*point.regression_mwh.shape, draws.count)), np.zeros(point.regression_mwh.shape)
    for at, exposure in enumerate(exposures):
        sizes = [np.zeros(len(point.years))]
        for name, (slope_mwh, usual_sd) in sorted(exposure.drivers.items()):
            elasticity, stated = (
                ratio(point.by_year(slope_mwh), point.regression_mwh[at]),
                lookup(options.driver_sd, name),
            )
            sd = usual_sd if stated is None else stated / wander_sd((1.0,) * 10, memory)[-1]
            errors[at] += sd * elasticity[:, None] * draws.wander("driver", name, together, point.steps, memory)
            sizes.append(usual_sd * elasticity)
        usual[at] = together * np.sum(sizes, axis=0) ** 2 + (1 - together) * np.square(sizes).sum(axis=0)
    return errors, usual * wander_sd(point.steps, memory) ** 2


def _drift(point: Point, exposures: list[Exposure], draws: Draws, driver_variance: np.ndarray) -> np.ndarray:
    """Past forecasts' errors include those of their drivers, so the drivers' usual variance is taken out."""
    histories_mwh = [each.normalised_mwh for each in exposures]
    last_year_mwh = point.load.months.billed_mwh[:, : point.load.months.history][:, -12:]
    sectors = [sector_of(point.layers.classes.system.settings, name) for name in point.classes]
    level_sd, growth_sd = drift.drift_sizes(histories_mwh, sectors, 12 * last_year_mwh.sum(axis=0).mean())
    steps, memory, together = point.steps, drift.GROWTH_MEMORY_YEARS, drift.CLASS_CORRELATION
    variance = np.outer(level_sd, wander_sd(steps, 0)) ** 2 + np.outer(growth_sd, wander_sd(steps, memory)) ** 2
    left = np.sqrt(np.maximum(1 - driver_variance / variance, LEAST_DRIFT))
    errors = [
        level_sd[at] * draws.wander("level", fold(name), together, steps, 0)
        + growth_sd[at] * draws.wander("growth", fold(name), together, steps, memory)
        for at, name in enumerate(point.classes)
    ]
    return left[..., None] * errors
