"""Classes' shapes from load research."""

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding
from ...common.horizon import Horizon
from ...common.names import lookup, suggest
from ...models.calendar.clock import Clock
from ...models.load.class_shapes import LEAST_DAYS_IN_MONTH, ClassShape, researched_shape
from ...models.load.hourly_regression import Weather
from ...project.settings import ForecastSettings
from ..calendar import calendar_of
from ..weather.hourly import Temperatures
from .history import on_clock
from .usual_shapes import usual_shape_of

RESEARCH_YEARS = 5
USUAL_MILD_F = 62.0


def researched_shapes(
    settings: ForecastSettings,
    horizon: Horizon,
    class_load: pd.DataFrame,
    classes: list[str],
    record: Temperatures | None,
    mild_f: float | None,
    findings: list[Finding],
) -> dict[str, ClassShape]:
    """By class, as the sales spell it. Only hours before the horizon are used."""
    shapes = {}
    for spelled, rows in class_load.groupby("customer_class", observed=True):
        name = lookup({name: name for name in classes}, str(spelled))
        if name is None:
            raise InputError(
                f"class_load: there is no class `{spelled}` in the sales. {suggest(str(spelled), classes)} Give it the "
                "sales' name under `inputs.class_load.rename`, or leave it out with `inputs.class_load.select`."
            )
        local = pd.DatetimeIndex(rows["hour_start"]).tz_convert(settings.timezone).tz_localize(None)
        local = local[local < horizon.start]
        if len(local) < 24 * LEAST_DAYS_IN_MONTH or not rows["load_mw"].mean() > 0:
            message = "It has under two weeks of load before the forecast, or none above zero, so its shape is assumed."
            findings.append(Finding("class_load_short", message, name))
            continue
        end = local.max().normalize() + pd.Timedelta(days=1)
        first = max(local.min().normalize(), end - pd.DateOffset(years=RESEARCH_YEARS))
        clock = Clock.between(first, end, settings.timezone)
        load, degrees_f = clock.to_grid(on_clock(rows, "load_mw", clock)), None
        if record is not None and first >= record.days[0] and (is_known := record.on(clock.days)[1]).mean() > 0.5:
            excess_f = Weather.of(clock.days, record.on(clock.days)[0]).felt_f - (mild_f or USUAL_MILD_F)
            load, degrees_f = np.where(is_known[:, None], load, np.nan), np.maximum([-excess_f, excess_f], 0)
        usual = usual_shape_of(settings, name)
        shapes[name] = researched_shape(load, calendar_of(settings, clock.days), degrees_f, usual)
        message = f"Its hours are learned from `class_load`, {first:%Y-%m-%d} to {clock.days[-1]:%Y-%m-%d}."
        if missing := int((~shapes[name].is_measured).sum()):
            message += f" That leaves {missing} months of the year without two weeks, and their shape is assumed."
        findings.append(Finding("class_shape_researched", message, name, severity="warning" if missing else "note"))
    return shapes
