"""Settings that are valid, but are probably not what was meant."""

import math
from collections.abc import Iterator
from typing import Any

from ..common.findings import Finding
from ..common.names import BASE_SCENARIO, fold, lookup, suggest
from ..common.section import Section, holds_named_sections
from .settings import Settings
from .settings.drivers import Extension

LEAST_LIKELY_PCT = {"growth_pct": 0.1, "extra_growth_pct": 0.1, "escalation_pct": 0.1, "percent": 0.5}
LIKELY = {
    "kwh_per_mile": (0.1, 2.5, "A car takes about 0.3, and a heavy truck 2. Is it miles per kWh?"),
    "system_kw": (0.3, math.inf, "A home's system has about 7. Is it in MW?"),
    "market_per_customer": (0, 5, "It is units for each customer, so a third of them is 0.33. Is it a percent?"),
}
"""The least and the most that a key is likely to hold, and what to ask otherwise."""

Keys = tuple[str, ...]


def doubts(settings: Settings) -> list[Finding]:
    return [*_removals_of_nothing(settings), *_unused_growth(settings), *_unlikely_values(settings.given(), ())]


def _unused_growth(settings: Settings) -> Iterator[Finding]:
    """Only where it is written: a scenario that changes the rule inherits a `growth_pct` that it does not mean."""
    scopes = [("", settings.given(), "", BASE_SCENARIO)]
    scopes += [(f"territories.{name}.", own, name, BASE_SCENARIO) for name, own in settings.territories.items()]
    scopes += [(f"scenarios.{name}.", own, "", name) for name, own in settings.scenarios.items()]
    for prefix, given, territory, scenario in scopes:
        if not (written := given.get("drivers")):
            continue
        drivers = settings.resolve(territory, scenario).drivers
        rules: list[tuple[str, Any, Extension | None]] = [("drivers", written, drivers)]
        rules += [
            (f"drivers.series.{name}", own, lookup(drivers.series, str(name)))
            for name, own in (written.get("series") or {}).items()
        ]
        for place, own, rule in rules:
            if rule and rule.extend != "growth" and (own or {}).get("growth_pct") is not None:
                message = (
                    f"`{prefix}{place}.growth_pct` is not used, since the rule there is `{rule.extend}`. Put "
                    "`extend: growth` beside it, or use a series' `extra_growth_pct` to add to its growth."
                )
                yield Finding("growth_not_used", message, prefix + place)


def _removals_of_nothing(settings: Settings) -> Iterator[Finding]:
    """A scenario may remove what only some territories have."""
    overlays = [("territories", name, own) for name, own in settings.territories.items()]
    overlays += [("scenarios", name, own) for name, own in settings.scenarios.items()]
    for group, name, overlay in overlays:
        if not (nulls := list(_nulls(overlay, ()))):
            continue
        territories = ["", *settings.territories] if group == "scenarios" else [""]
        bases = [settings.resolve(territory) for territory in territories]
        for *within, removed in nulls:
            known = [key for base in bases for key in _held_at(base, within)]
            if known and fold(removed) not in map(fold, known):
                message = (
                    f"`{'.'.join([group, name, *within, removed])}: null` removes nothing, since `{within[-1]}` has "
                    f"no `{removed}`. {suggest(removed, known)}"
                )
                yield Finding("nothing_removed", message, name)


def _nulls(overlay: dict[Any, Any], at: Keys) -> Iterator[Keys]:
    for key, value in overlay.items():
        if value is None:
            yield (*at, str(key))
        elif isinstance(value, dict):
            yield from _nulls(value, (*at, str(key)))


def _held_at(held: Any, path: list[str]) -> dict[str, Section]:
    """The named sections at `path`, if that is what it leads to."""
    for key in path:
        named = vars(held) if isinstance(held, Section) else held if isinstance(held, dict) else {}
        held = next((value for name, value in named.items() if fold(str(name)) == fold(key)), None)
    return held if holds_named_sections(held) else {}


def _unlikely_values(given: dict[Any, Any], at: Keys) -> Iterator[Finding]:
    for key, value in given.items():
        place = ".".join((*at, str(key)))
        if key == "phases" and isinstance(value, dict) and _look_like_steps(list(value.values())):
            message = (
                f"`{place}` add up to 1, but each is the share that has left so far, so only {max(value.values()):.0%} "
                "leaves in the end. If all of it does, end them at 1."
            )
            yield Finding("setting_doubtful", message, place)
        elif isinstance(value, dict):
            yield from _unlikely_values(value, (*at, str(key)))
        elif key in LIKELY and isinstance(value, int | float) and not LIKELY[key][0] <= value <= LIKELY[key][1]:
            yield Finding("setting_doubtful", f"`{place}` is {value:g}, and is used as given. {LIKELY[key][2]}", place)
        elif isinstance(value, float) and 0 < abs(value) < LEAST_LIKELY_PCT.get(key, 0):
            message = (
                f"`{place}` is in percent, so it is used as {value:g}%. "
                f"If you meant {100 * value:g}%, write {100 * value:g}."
            )
            yield Finding("percent_looks_like_fraction", message, key)


def _look_like_steps(shares: list[Any]) -> bool:
    return all(isinstance(share, float) and share < 1 for share in shares) and abs(sum(shares) - 1) < 0.011
