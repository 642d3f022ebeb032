"""The part of the settings that each task is given, so that a change reruns only the tasks that can see it."""

from collections.abc import Iterable
from typing import Any

from ..common.names import fold
from ..project.settings import ForecastSettings
from ..project.settings.classes import ClassSettings, SeriesSettings

PLACE = ("timezone", "latitude", "longitude", "holidays")


def only(settings: ForecastSettings, *sections: str, **narrowed: Any) -> ForecastSettings:
    """`settings` without the other sections. A step that reads one of those fails, and so cannot go stale."""
    kept = {name: getattr(settings, name) for name in (*PLACE, *sections)} | narrowed
    part = settings.model_copy()
    vars(part).clear()
    vars(part).update(kept)
    part.model_fields_set.update(narrowed)
    return part


def for_checks(settings: ForecastSettings) -> ForecastSettings:
    return only(settings, "checks")


def for_prepare(settings: ForecastSettings, has_queue: bool = False) -> ForecastSettings:
    of_classes = _of_classes(settings, "weather", "schedule", *["sector"] * has_queue)
    return only(settings, "weather", "billing", "drivers", "modifiers", *["large_loads"] * has_queue, **of_classes)


def _of_classes(settings: ForecastSettings, *keys: str) -> dict[str, Any]:
    """`class_defaults` and `classes`, with only these keys."""

    def given(series: SeriesSettings) -> dict[str, Any]:
        kept = {key: getattr(series, key) for key in keys if key in series.model_fields_set}
        own = series.regions if isinstance(series, ClassSettings) else {}
        regions = {name: regional for name, region in own.items() if (regional := given(region))}
        return kept | {"regions": regions} if regions else kept

    classes = {name: ClassSettings(**kept) for name, own in settings.classes.items() if (kept := given(own))}
    return {"class_defaults": SeriesSettings(**given(settings.class_defaults)), "classes": classes}


def for_load_model(settings: ForecastSettings) -> ForecastSettings:
    return only(settings, "peak", "hourly", "weather", **_of_classes(settings, "sector"))


def for_classes(settings: ForecastSettings, classes: Iterable[str], equations: Iterable[str]) -> ForecastSettings:
    wanted = {fold(name) for name in classes}
    return only(
        settings,
        "class_defaults",
        classes={name: own for name, own in settings.classes.items() if fold(name) in wanted},
        equations={name: settings.equations[name] for name in equations if name in settings.equations},
    )


def for_system(settings: ForecastSettings) -> ForecastSettings:
    return only(
        settings,
        "losses",
        "peak",
        "hourly",
        "weather",
        "modifiers",
        "large_loads",
        "departing",
        "ranges",
        "fiscal_year_start",
        **_of_classes(settings, "sector"),
    )
