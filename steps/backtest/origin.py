"""A forecast as it could have been made at a past origin: the inputs and settings with the future taken out."""

from collections.abc import Collection

import pandas as pd

from ...common.findings import Output
from ...common.frames import Frames, stacked
from ...common.horizon import Horizon
from ...common.names import BASE_SCENARIO, WHOLE_CLASS
from ...project.settings import Settings
from ..prepare.variables import prepare
from ..sales import SalesCase, class_groups, forecast_group, total_band

_SAE_KEYS = ("customer_class", "end_use")
_SAE_OUTLOOK = ("saturation", "efficiency", "uec_kwh", "shell_index", "floor_area_sqft")


def forecast_from(settings: Settings, horizon: Horizon, inputs: Frames, elsewhere: Collection[str] = ()) -> Output:
    """`class_forecast` and `total_band`, with the findings of the steps that made them."""
    known = known_at(horizon, inputs, settings.timezone)
    settings = _without_hindsight(settings, known)
    if "drivers" in inputs:  # The settings may name a series or an outlook that had not yet begun.
        named = (inputs["drivers"][column] for column in ("series", "scenario") if column in inputs["drivers"])
        elsewhere = {*elsewhere, *(name for column in named for name in column.unique())}
    prepared = prepare(settings, horizon, known, elsewhere)
    variables, findings = prepared.tables["variables"].assign(added_back_mwh=0.0), prepared.findings
    pairs = known["sales"].assign(region=known["sales"].get("region", WHOLE_CLASS))[["customer_class", "region"]]
    groups = class_groups({BASE_SCENARIO: settings}, sorted(set(pairs.itertuples(index=False, name=None))))
    top_down = None
    if "hourly_load" in known and any(group.needs_top_down for group in groups):
        from ..load_model.fit import fit_load_model

        top_down = fit_load_model(settings, horizon, known, prepared.tables.get("daily_weather")).tables["top_down"]
    done: dict[str, Frames] = {}
    for group in groups:
        case = SalesCase(
            settings=settings,
            variables=variables[variables["customer_class"].isin(group.classes)],
            drivers=prepared.tables["drivers"],
            drivers_extended=prepared.tables["drivers_extended"],
            inputs=known,
            upstream=[done[name]["series_values"] for name in group.needs],
            top_down=top_down,
            elsewhere=elsewhere,
        )
        output = forecast_group(group, horizon, {BASE_SCENARIO: case})[BASE_SCENARIO]
        done[group.name] = output.tables
        findings.extend(output.findings)
    classes = stacked(list(done.values()), "class_forecast")
    band = total_band(classes, stacked(list(done.values()), "residuals"))
    return Output({"class_forecast": classes.drop(columns="weather_share"), "total_band": band}, findings)


def known_at(horizon: Horizon, inputs: Frames, timezone: str) -> dict[str, pd.DataFrame]:
    """Only the inputs that the equations read. An input with no rows left is absent."""
    start, known = horizon.start, dict[str, pd.DataFrame]()
    for name, frame in inputs.items():
        if name in ("weather", "degree_days", "billing_cycles") and horizon.weather == "observed":
            known[name] = frame
        elif name in ("sales", "weather", "degree_days", "billing_cycles"):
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


def _without_hindsight(settings: Settings, known: Frames) -> Settings:
    """Modifiers are today's assumptions, so they go, but for the facilities' output that an equation may read."""
    kept = {name: spec for name, spec in settings.modifiers.items() if spec.kind == "self_generation"}
    drivers = settings.drivers.model_copy(update={"extend": settings.drivers.extend or "recent_growth"})
    return settings.model_copy(update={"modifiers": kept if "facilities" in known else {}, "drivers": drivers})
