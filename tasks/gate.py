"""The last gate: a forecast that cannot follow from its history is not published."""

from ..common.errors import InputError
from ..common.names import BASE_SCENARIO, DEFAULT_TERRITORY
from ..project.settings.checks import CheckSettings
from ..warehouse.releases import WAREHOUSE
from ..warehouse.schema import statement
from ..warehouse.store import Tables

CODE = "forecast_breaks_from_history"
SHOWN_BREAKS = 5


def refuse_absurd_forecast(built: Tables, checks: CheckSettings) -> None:
    """`sql/tables/forecast_continuity.sql` has judged each territory and scenario, and written its warning."""
    from ..warehouse.connect import connect

    with connect(built.store.path(built.digests[WAREHOUSE])) as connection:
        absurd = connection.execute(statement("absurd_forecasts")).fetchall()
    if not absurd or CODE in checks.accept:
        return
    lines = ["The forecast is over twice, or under half, of recent sales, so nothing was published."]
    for territory, scenario, message, evidence, warnings in absurd[:SHOWN_BREAKS]:
        places = [f"Territory {territory}"] * (territory != DEFAULT_TERRITORY)
        places += [f"Scenario {scenario}"] * (scenario != BASE_SCENARIO)
        lines += [". ".join([*places, message]), *(f"  {line}" for line in (evidence, *warnings))]
    if more := absurd[SHOWN_BREAKS:]:
        lines.append(f"There are {len(more)} more, in {', '.join(dict.fromkeys(row[0] for row in more))}.")
    lines.append(
        "`loadbook fit` shows a class's equation. "
        f"If the forecast is right, add `checks: {{accept: [{CODE}]}}` to loadbook.yaml."
    )
    raise InputError("\n".join(lines))
