"""The first `loadbook.yaml` of a project. Examples are commented out with a bare `#`, and work once it is deleted."""

import textwrap
from typing import Any

from .init_survey import ShortDriver, Survey
from .settings import FORMAT_VERSION, Settings
from .settings.default_equations import starting_settings
from .yaml_writer import block, quoted

_MAX_LISTED = 30


def settings_yaml(
    name: str,
    timezone: str,
    timezone_remark: str,
    fiscal_year_start: int,
    inputs: dict[str, Any],
    found: Survey,
    databases: dict[str, Any],
) -> str:
    defaults = Settings()
    parts = [
        _comment(
            "The assumptions behind this forecast. Edit them, then `loadbook check` and `loadbook run`. Every key is "
            "in loadbook's docs/settings.md. To use an example, delete the # that starts each of its lines."
        ),
        [
            f"format_version: {FORMAT_VERSION}",
            f"name: {quoted(name)}",
            *_comment(timezone_remark),
            f"timezone: {quoted(timezone)}",
            f"horizon_months: {defaults.horizon_months}",
            f"fiscal_year_start: {fiscal_year_start}  # The month that starts it",
        ],
        block({"databases": databases}) if databases else [],
        [*_comment("How the inputs are read."), *_inputs(inputs)] if inputs else [],
        _weather(found, defaults),
        _drivers(found, defaults.horizon_months),
        _equations(found),
        _modifier(found),
        _scenarios(found),
    ]
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"


def listed(names: list[str]) -> str:
    more = f", and {len(names) - _MAX_LISTED:,} more" if len(names) > _MAX_LISTED else ""
    return ", ".join(map(quoted, names[:_MAX_LISTED])) + more


def _comment(text: str, depth: int = 0) -> list[str]:
    start = "  " * depth + "# "
    return textwrap.wrap(text, 110, initial_indent=start, subsequent_indent=start, break_on_hyphens=False)


def _example(mapping: dict[str, Any], depth: int = 0) -> list[str]:
    return [f"#{line}" for line in block(mapping, depth)]


def _inputs(inputs: dict[str, Any]) -> list[str]:
    """A query of several lines is written as it reads."""
    lines = ["inputs:"]
    for name, given in inputs.items():
        query = (given.get("query") or "").strip().expandtabs().splitlines()
        if len(query) > 1:
            others = {key: value for key, value in given.items() if key != "query"}
            lines += [f"  {name}:", *block(others, 2), "    query: |", *(f"      {line}" for line in query)]
        else:
            lines += block({name: given}, 1)
    return lines


def _weather(found: Survey, defaults: Settings) -> list[str]:
    if not found.has_weather:
        return _comment("No weather was found. Add a `weather` or `degree_days` file to inputs/.")
    normal = block({"normal": {"years": defaults.weather.normal.years}}, 1)
    if not found.stations:
        return [
            *_comment("Degree days are used as given. Normals are the mean of the last years."),
            "weather:",
            *normal,
        ]
    bases = defaults.weather.model_dump(include={"heating_base_f", "cooling_base_f"})
    lines = [*_comment(f"Stations: {listed(found.stations)}."), "weather:"]
    lines += [*block({key: round(value) for key, value in bases.items()}, 1), *normal]
    if 1 < len(found.stations) <= _MAX_LISTED:
        lines += _comment("Stations count equally until you give each its share of load, or its customers.", 1)
        lines += _example({"weights": dict.fromkeys(found.stations, round(1 / len(found.stations), 4))}, 1)
    return lines


def _drivers(found: Survey, horizon_months: int) -> list[str]:
    if not (found.outlooks or found.short_drivers):
        return []
    lines = ["drivers:"]
    if found.outlooks:
        lines += [f"  outlook: {quoted(found.outlooks[0])}  # One of: {listed(found.outlooks)}"]
    if found.short_drivers:
        lines += _comment(
            "How each series goes on after its last value: `recent_growth`, `hold`, back to `normal`, or `growth` "
            "with a `growth_pct`. These are guesses from its name and values; an outlook in the file is better.",
            1,
        )
        early = found.ending_within(horizon_months)
        lines += ["  series:", *map(_extension, early)]
        if later := [driver for driver in found.short_drivers if driver not in early]:
            lines += _comment("These last through the horizon, so their rules matter only to a longer one.", 2)
            lines += map(_extension, later)
    return lines


def _extension(driver: ShortDriver) -> str:
    return f"    {quoted(driver.name)}: {{extend: {driver.rule}}}  # Ends {driver.last_month}"


def _equations(found: Survey) -> list[str]:
    lines = _comment(f"Territories: {listed(found.territories)}.") if found.territories else []
    lines += _comment(f"Classes: {listed(found.classes)}.")
    lines += _comment(
        "These are their equations. Each class starts from `class_defaults`, and `classes` holds what differs. "
        "An `adaptive` equation is a regression that also finds outliers, level shifts and a fading trend; its "
        "`elasticities` say which drivers move it. `loadbook fit DIR CLASS` prints a class's estimates."
    )
    starting = starting_settings(found.classes, found.common_drivers)
    return lines + block({key: value for key, value in starting.items() if value})


def _modifier(found: Survey) -> list[str]:
    start = f"{found.last_month.year + 2}-01"
    project = {"kind": "project", "mw": 20, "start": start, "ramp_months": 24, "probability": 0.5}
    if not found.territories:
        project["customer_class"] = found.classes[0]
    return [
        *_comment("Load that history cannot show: projects, solar, vehicles, efficiency and others."),
        *_example({"modifiers": {"new_data_centre": project}}),
    ]


def _scenarios(found: Survey) -> list[str]:
    formula = "hdd + cdd + trend + months" if found.has_weather else "trend + months"
    equation = {"kind": "regression", "target": "sales_mwh", "formula": formula, "ar": [1]}
    lines = _comment("A scenario holds the keys that differ from those above, and is published beside the base.")
    lines += _example({"scenarios": {"recent_weather": {"weather": {"normal": {"years": 10}}}}})
    for outlook in found.outlooks[1:3]:
        lines += _example({f"{outlook} outlook": {"drivers": {"outlook": outlook}}}, 1)
    lines += _comment(
        "A second scenario tries a class's own equation. To adopt it, make it the class's `sales` above.", 1
    )
    return lines + _example({"own_equation": {"classes": {found.classes[0]: {"sales": equation}}}}, 1)
