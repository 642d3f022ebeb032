"""A high case may be filed as the base case, because its one setting reached no equation."""

from collections.abc import Iterable

from ..common.findings import Finding
from ..common.names import BASE_SCENARIO

_ASSUMPTIONS = ("drivers", "drivers_extended", "monthly_drivers", "modifier_layers")
"""Tables that may differ between two scenarios whose forecasts do not."""
_MESSAGE = (
    "Its settings change nothing: its forecast is that of the base. It may change a driver that no equation "
    "reads, a rule for a series that needs none, or something dated outside the forecast."
)


def idle_scenarios(scenarios: list[str], pieces: Iterable[tuple[str, str, str, str]]) -> dict[str, Finding]:
    """By scenario. Each of `pieces` is a stored table's name, territory, scenario and digest."""
    results: dict[str, set[tuple[str, str, str]]] = {name: set() for name in scenarios}
    for table, territory, scenario, digest in pieces:
        if table not in _ASSUMPTIONS:
            results[scenario].add((table, territory, digest))
    base = results.pop(BASE_SCENARIO)
    return {name: Finding("scenario_equals_base", _MESSAGE, name) for name, own in results.items() if own <= base}
