"""A forecast as it could have been made at a past origin: the inputs and settings with the future taken out."""

import pandas as pd

from ...common.frames import Frames
from ...common.horizon import Horizon
from ...common.names import DEFAULT_TERRITORY, WHOLE_CLASS
from ...project.settings import ForecastSettings
from ...project.settings.departing import DepartingSettings
from ..territories import Territory

_SAE_KEYS = ("customer_class", "end_use")
_SAE_OUTLOOK = ("saturation", "efficiency", "uec_kwh", "shell_index", "floor_area_sqft")


def as_known(
    settings: ForecastSettings, horizon: Horizon, inputs: Frames
) -> tuple[ForecastSettings, dict[str, pd.DataFrame], Territory]:
    """The settings, the inputs and the territory at the origin. The settings may use any of today's names in vain,
    since a class, a series or an outlook may not yet have begun."""
    known = known_at(horizon, inputs, settings.timezone)
    named = [inputs["sales"]["customer_class"]]
    named += [inputs["drivers"][column] for column in ("series", "scenario") if column in inputs.get("drivers", ())]
    pairs = known["sales"].assign(region=known["sales"].get("region", WHOLE_CLASS))[["customer_class", "region"]]
    territory = Territory(DEFAULT_TERRITORY, sorted(set(pairs.itertuples(index=False, name=None))), horizon.last_actual)
    return (
        _without_hindsight(settings, known).allowing(name for each in named for name in each.unique()),
        known,
        territory,
    )


def known_at(horizon: Horizon, inputs: Frames, timezone: str) -> dict[str, pd.DataFrame]:
    """Without the inputs of modifiers. An input with no rows left is absent."""
    start, known = horizon.start, dict[str, pd.DataFrame]()
    for name, frame in inputs.items():
        if name in ("weather", "degree_days", "billing_cycles") and horizon.weather == "observed":
            known[name] = frame
        elif name in ("sales", "weather", "degree_days", "billing_cycles", "monthly_peaks"):
            known[name] = frame[frame["date" if name == "weather" else "month"] < start]
        elif name == "drivers":
            months_ago = (
                12 * (start.year - frame["period_start"].dt.year) + start.month - frame["period_start"].dt.month
            )
            # A year's figure is published during the next one.
            known[name] = frame[months_ago >= frame["period_months"] + (frame["period_months"] == 12)]
        elif name == "hourly_load":
            is_past = frame["hour_start"] < horizon.hours(timezone)[0]
            hidden = {column: frame[column].where(is_past) for column in ("load_mw", "wholesale_mw") if column in frame}
            known[name] = frame.assign(**hidden) if horizon.weather == "observed" else frame[is_past]
        elif name == "class_load":
            known[name] = frame[frame["hour_start"] < horizon.hours(timezone)[0]]
        elif name == "facilities":
            known[name] = frame[frame["online_date"] < start]
            if "retired_date" in frame:
                known[name] = known[name].assign(
                    retired_date=frame["retired_date"].where(frame["retired_date"] < start)
                )
        elif name in ("end_uses", "dwellings"):
            known[name] = _held_after(frame, start.year - 1)
        elif name in ("monthly_multipliers", "shapes"):
            known[name] = frame
    return {name: frame.reset_index(drop=True) for name, frame in known.items() if len(frame)}


def _held_after(frame: pd.DataFrame, last_year: int) -> pd.DataFrame:
    """Equipment and dwellings stay as in the last whole year, or in the first one given if that is later."""
    frame = frame.sort_values("year", kind="stable")
    keys = [frame[key] for key in _SAE_KEYS if key in frame] or [pd.Series(0, frame.index)]
    is_known = (frame["year"] <= last_year) | (frame["year"] == frame["year"].groupby(keys).transform("min"))
    columns = [column for column in _SAE_OUTLOOK if column in frame]
    held = frame[columns].where(is_known, axis=0).groupby(keys).ffill()
    return frame.assign(**{column: frame[column].where(is_known, held[column]) for column in columns}).sort_index()


def _without_hindsight(settings: ForecastSettings, known: Frames) -> ForecastSettings:
    """Modifiers and departures are today's assumptions, so they go, but for the facilities' output that an equation
    may read."""
    generators = {name: spec for name, spec in settings.modifiers.items() if spec.kind == "self_generation"}
    kept = {name: spec.model_copy(update={"counting": "regressor", "scale": 1}) for name, spec in generators.items()}
    drivers = settings.drivers.model_copy(update={"extend": settings.drivers.extend or "recent_growth"})
    changed = {"modifiers": kept if "facilities" in known else {}, "drivers": drivers, "departing": DepartingSettings()}
    return settings.model_copy(update=changed | {"ranges": settings.ranges.model_copy(update={"modifier_sd": {}})})
